"""What a set of limits would have raised over the last week."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from math import ceil
from statistics import median

from monitor.alerts import history
from monitor.alerts.models import Threshold
from monitor.alerts.rules.episodes import Baseline, find_episodes
from monitor.alerts.rules.kinds import Kind
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.samples import Sample
from monitor.alerts.rules.scores import news2_severity
from monitor.alerts.rules.sign_limits import SIGN_LIMITS
from monitor.alerts.rules.timing import is_old
from monitor.alerts.thresholds import Levels, patients_under
from monitor.patients.models import Patient
from monitor.vitals.latest import WINDOW_MINUTES, usable_readings
from monitor.vitals.signs import FIELDS
from rrcore.news2 import Score, round_rate
from rrcore.reading import TRUSTED

WEEK = timedelta(days=7)
# Keeps a large site's preview within the time of a web request.
MOST_PATIENTS = 50
# Those that the limits bear on.
KINDS = (Kind.RR_HIGH, Kind.RR_LOW, Kind.RR_RISE, Kind.NEWS2, Kind.SIGN_LIMIT, Kind.STALE, Kind.COUNT_BY_HAND)


@dataclass
class Preview:
    """Alerts by kind under the stored limits and the proposed ones, for `replayed` of `patients`."""

    patients: int
    replayed: int
    stored: Counter[Kind] = field(default_factory=Counter)
    proposed: Counter[Kind] = field(default_factory=Counter)

    @property
    def rows(self) -> list[tuple[str, int, int]]:
        rows = [(kind.label, self.stored[kind], self.proposed[kind]) for kind in KINDS]
        return [*rows, ("All alerts", self.stored.total(), self.proposed.total())]


def preview(draft: Threshold, now: datetime) -> Preview:
    """Replay the week of the patients under an unsaved row. Nothing is stored."""
    patients = list(patients_under(draft))
    replayed = patients[:: ceil(len(patients) / MOST_PATIENTS) or 1]
    rows = list(Threshold.objects.all())
    stored, proposed = Levels(rows), Levels(rows, draft)
    result = Preview(len(patients), len(replayed))
    for patient in replayed:
        week = _Week.of(patient, now)
        result.stored += week.alerts(stored.of(patient))
        result.proposed += week.alerts(proposed.of(patient))
    return result


@dataclass
class _Week:
    samples: Sequence[Sample]
    baseline: Baseline
    scores: list[Score]
    usable_times: list[datetime]
    signs: dict[str, list[float]]

    @classmethod
    def of(cls, patient: Patient, now: datetime) -> "_Week":
        since = now - WEEK
        samples = history.samples_of(patient, since, now)
        charted = patient.charted_scores.filter(time__range=(since, now)).order_by("time")
        usable = [
            sample.time for sample in samples if sample.confidence is None or sample.confidence >= TRUSTED
        ]
        watched_from = max(since, patient.admitted_at)
        times = [watched_from, *(time for time in usable if time > watched_from), now]
        baseline, scores = history.baseline_of(patient, since, now), [one.score for one in charted]
        return cls(samples, baseline, scores, times, _signs(patient, since, now))

    def alerts(self, limits: Limits) -> Counter[Kind]:
        counts = Counter(episode.kind for episode in find_episodes(self.samples, limits, self.baseline))
        counts[Kind.STALE] = sum(is_old(last, later, limits) for last, later in pairwise(self.usable_times))
        spells = groupby(news2_severity(score, limits) is not None for score in self.scores)
        counts[Kind.NEWS2] = sum(raised for raised, _ in spells)
        for sign, values in self.signs.items():
            runs = groupby(limits.passed_by(sign, value) for value in values)
            counts[Kind.SIGN_LIMIT] += sum(passed is not None for passed, _ in runs)
        return counts


def _signs(patient: Patient, since: datetime, until: datetime) -> dict[str, list[float]]:
    """The values of each sign that can have a limit, in order. A machine's pulses give a median at a time."""
    entries = list(patient.observations.standing().filter(taken_at__range=(since, until)))
    timed = {
        sign: [(one.taken_at, value) for one in entries if (value := getattr(one, FIELDS[sign])) is not None]
        for sign in {limit.sign for limit in SIGN_LIMITS.values()}
    }
    for readings in usable_readings().values():
        pulses = readings.filter(patient=patient, time__range=(since, until), pulse__isnull=False)
        rows = pulses.order_by("time").values_list("time", "pulse")
        for _, window in groupby(rows, lambda row: row[0].timestamp() // (60 * WINDOW_MINUTES)):
            times, values = zip(*window, strict=True)
            if len(values) > 1:
                timed["pulse"].append((times[-1], round_rate(median(values))))
    return {sign: [value for _, value in sorted(values)] for sign, values in timed.items()}
