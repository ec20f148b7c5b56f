"""What a set of limits would have raised over the last week."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import groupby, pairwise
from math import ceil

from monitor.alerts import history
from monitor.alerts.models import Threshold
from monitor.alerts.rules.episodes import Baseline, find_episodes
from monitor.alerts.rules.kinds import Kind
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.samples import Sample
from monitor.alerts.rules.scores import news2_severity
from monitor.alerts.rules.timing import is_old
from monitor.alerts.thresholds import Levels, patients_under
from monitor.patients.models import Patient
from rrcore.news2 import Score
from rrcore.reading import TRUSTED

WEEK = timedelta(days=7)
# Keeps a large site's preview within the time of a web request.
MOST_PATIENTS = 50
# Those that the limits bear on.
KINDS = (Kind.RR_HIGH, Kind.RR_LOW, Kind.RR_RISE, Kind.NEWS2, Kind.STALE, Kind.COUNT_BY_HAND)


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
        return cls(samples, history.baseline_of(patient, since, now), [one.score for one in charted], times)

    def alerts(self, limits: Limits) -> Counter[Kind]:
        counts = Counter(episode.kind for episode in find_episodes(self.samples, limits, self.baseline))
        counts[Kind.STALE] = sum(is_old(last, later, limits) for last, later in pairwise(self.usable_times))
        spells = groupby(news2_severity(score, limits) is not None for score in self.scores)
        counts[Kind.NEWS2] = sum(raised for raised, _ in spells)
        return counts
