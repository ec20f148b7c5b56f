"""Where a patient stands on the NEWS2 chart: the values that count, total, response and next observation."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import OuterRef, Subquery
from django.utils.functional import cached_property

from monitor.patients.models import Patient
from monitor.vitals import signs
from monitor.vitals.current import CurrentRate, current_rate
from monitor.vitals.exclusions import Exclusion, exclusion_of
from monitor.vitals.latest import Dispute, Latest, latest
from monitor.vitals.models import ChartedScore, Observation
from monitor.vitals.precedence import Origin, Value, counting, unreplaced
from monitor.vitals.responses import Response, response_to
from rrcore import news2

RECENT = timedelta(hours=1)
"""Older measurements are shown, but count towards no total."""

_KEEP_WATCHING = "An earlier score was higher, and holds until a nurse has taken a new full set."


class Part(NamedTuple):
    """One of the seven parameters. Only `name` is set if it has never been measured.

    Attributes:
        shown: The value that counts, or with none that is `recent`, the one that last did.
        latest: The latest from each origin, however old.
        contenders: Those of them from the hour in question.
        standing: The recent ones that only a worse value, if any, has outranked.
        lingering: A graver value that has merely grown old, with nothing since that may replace it.
    """

    name: str
    shown: Value | None = None
    recent: bool = False
    score: int | None = None
    latest: tuple[Value, ...] = ()
    contenders: tuple[Value, ...] = ()
    standing: tuple[Value, ...] = ()
    lingering: Value | None = None

    @property
    def label(self) -> str:
        return signs.SIGNS[self.name].label

    @property
    def value(self) -> Any:
        return self.shown and self.shown.value

    @property
    def text(self) -> str:
        return self.shown.text if self.shown else ""

    @property
    def origin(self) -> Origin | None:
        return self.shown.origin if self.shown else None

    @property
    def time(self) -> datetime | None:
        return self.shown.time if self.shown else None

    @property
    def caveat(self) -> str:
        return self.shown.caveat if self.shown else ""

    @property
    def outranked(self) -> list[Value]:
        """Those to show beside the one that counts."""
        beside = dict.fromkeys([*self.contenders, self.lingering])
        return [value for value in beside if value and value != self.shown]

    def latest_from(self, origin: Origin) -> Value | None:
        return next((value for value in self.latest if value.origin == origin), None)


@dataclass(frozen=True)
class Assessment:
    """One patient at one moment.

    Attributes:
        not_applicable: Why NEWS2 is not for this patient, or empty. With a reason, nothing is scored.
        disputes: The machines with which the last count that could be compared disagreed.
        charted: The latest complete score, however old.
        last_minute_at: The start of the watch's latest minute, readable or not.
    """

    now: datetime
    parts: tuple[Part, ...]
    current: CurrentRate | None
    spo2_scale: int
    not_applicable: str = ""
    disputes: tuple[Dispute, ...] = ()
    charted: ChartedScore | None = None
    last_minute_at: datetime | None = None

    @property
    def rr(self) -> Part:
        return self.parts[0]

    def is_recent(self, value: Value | Dispute) -> bool:
        return self.now - value.time <= RECENT

    @cached_property
    def values(self) -> list[Value]:
        """Those that count now."""
        return [part.shown for part in self.parts if part.shown and part.recent]

    @cached_property
    def lingering(self) -> list[Value]:
        return [part.lingering for part in self.parts if part.lingering]

    @cached_property
    def awaits_nurse(self) -> bool:
        """Whether a nurse found more than low risk, and only the patient has measured since."""
        if not self.is_self_reported:
            return False
        found = (value for value in (*self.values, *self.lingering) if value.origin == Origin.HAND)
        return news2.Score({value.name: value.weight for value in found}).least_risk != "low"

    @cached_property
    def is_self_reported(self) -> bool:
        """Whether any value that counts is the patient's own."""
        return any(value.origin == Origin.PATIENT for value in self.values)

    @cached_property
    def score(self) -> news2.Score:
        """The score of the recent parts."""
        return news2.Score({part.name: part.score if part.recent else None for part in self.parts})

    @cached_property
    def last_known(self) -> news2.Score:
        """The weights of the recent values, or of graver ones that linger."""
        return news2.Score({value.name: value.weight for value in (*self.values, *self.lingering)})

    @cached_property
    def unconfirmed(self) -> set[str]:
        """A value with a caveat adds what it scores, but completes no total that would reassure."""
        is_low = self.score.least_risk == "low"
        return {value.name for value in self.values if value.caveat and is_low}

    @property
    def known(self) -> int:
        """How many of the seven can be relied on for a total."""
        return len({name for name, part in self.score.parts.items() if part is not None} - self.unconfirmed)

    @cached_property
    def total(self) -> int | None:
        return None if self.unconfirmed else self.score.total

    @cached_property
    def risk(self) -> str | None:
        return None if self.total is None else self.score.risk

    @cached_property
    def lower_bound(self) -> int:
        return self.score.lower_bound

    @cached_property
    def concern(self) -> str | None:
        """The risk above low that the recent parts already prove, complete or not."""
        return None if self.score.least_risk == "low" else self.score.least_risk

    @cached_property
    def _strictest(self) -> Response:
        present = response_to(self.score)
        earlier = [self.last_known, *([self.charted.score] if self.charted else [])]
        strictest = min(map(response_to, earlier), key=lambda response: response.interval)
        if strictest.interval >= present.interval:
            return present
        return strictest._replace(advice=present.advice if self.concern else _KEEP_WATCHING)

    @property
    def response(self) -> Response | None:
        """What to do. None while an incomplete set proves no concern, since it must not reassure."""
        return self._strictest if self.total is not None or self.concern else None

    @cached_property
    def last_set_at(self) -> datetime | None:
        """When the last full set was taken, which a machine may have completed since."""
        times = [self.charted.time] if self.charted else []
        if self.total is not None and not self.awaits_nurse:
            times.append(min(value.time for value in self.values))
        return max(times, default=None)

    @cached_property
    def due_at(self) -> datetime | None:
        """When the next full set is due: now if there has never been one, and sooner once the score rises."""
        if self.not_applicable:
            return None
        return self.last_set_at + self._strictest.interval if self.last_set_at else self.now

    @property
    def due(self) -> bool:
        return self.due_at is not None and self.due_at <= self.now


def assess(patients: Iterable[Patient], now: datetime) -> dict[int, Assessment]:
    """An assessment for each patient, by id, in at most three queries."""
    patients = list(patients)
    measured = latest(patients, now)
    charted = _last_charted(patients, now)
    return {
        patient.pk: _assessment_of(
            patient, measured[patient.pk], now, patient.spo2_scale, charted.get(patient.pk)
        )
        for patient in patients
        if patient.pk in measured  # One may have been erased meanwhile.
    }


def assessment_at(patient: Patient, moment: Observation | datetime) -> Assessment:
    """The values that counted then, without the charted score. An observation brings its own SpO2 scale."""
    time, scale = (
        (moment, patient.spo2_scale) if isinstance(moment, datetime) else (moment.taken_at, moment.spo2_scale)
    )
    return _assessment_of(patient, latest([patient], time)[patient.pk], time, scale)


def _assessment_of(
    patient: Patient, measured: Latest, now: datetime, spo2_scale: int, charted: ChartedScore | None = None
) -> Assessment:
    exclusion = exclusion_of(patient, now)
    chart = _Chart(now, spo2_scale, exclusion)
    oxygen = chart.part("oxygen", measured.values["oxygen"])
    parts = tuple(
        oxygen if name == "oxygen" else chart.part(name, measured.values[name], oxygen)
        for name in news2.PARAMETERS
    )
    current = current_rate(parts[0].shown, measured.watch)
    reason, charted = (exclusion.reason, None) if exclusion else ("", charted)
    last_minute_at = measured.watch.context[0]["time"] if measured.watch.context else None
    return Assessment(now, parts, current, spo2_scale, reason, measured.disputes, charted, last_minute_at)


class _Chart(NamedTuple):
    """How one patient's values are judged at one moment."""

    now: datetime
    spo2_scale: int
    exclusion: Exclusion | None

    def part(self, name: str, found: list[Value], oxygen: Part | None = None) -> Part:
        if not found:
            return Part(name)
        values = tuple(self._scored(value, oxygen) for value in found)
        newest = max(value.time for value in values)
        recent = self.now - newest <= RECENT
        hour_end = self.now if recent else newest
        contenders = tuple(value for value in values if hour_end - value.time <= RECENT)
        standing = tuple(unreplaced(contenders))
        shown = counting(standing)
        # A machine's mildly raised value is soon outdated. A person's stands until somebody looks again.
        last = shown if contenders == values else counting(values)
        lasts = last.weight == news2.RED or any(value.weight and value.origin.is_person for value in values)
        lingers = lasts and last.weight > (shown.weight if recent else 0)
        score = None if self.exclusion else shown.score
        return Part(
            name,
            shown,
            recent,
            score,
            values,
            contenders,
            standing if recent else (),
            last if lingers else None,
        )

    def _scored(self, value: Value, oxygen: Part | None) -> Value:
        # On scale 2, yesterday's oxygen must not decide today's SpO2 sub-score.
        applies = value.name == "spo2" and oxygen and (oxygen.recent or self.now - value.time > RECENT)
        score = _sub_score(
            value.name, value.value, self.spo2_scale, oxygen.value if oxygen and applies else None
        )
        if self.exclusion is None:
            return value._replace(score=score, weight=score or 0)
        is_dangerous = self.exclusion.is_dangerous(value.name, value.value, self.spo2_scale)
        return value._replace(score=score, weight=news2.RED * is_dangerous)


@lru_cache(maxsize=4096)
def _sub_score(name: str, value: Any, spo2_scale: int, on_oxygen: bool | None) -> int | None:
    inputs: dict[str, Any] = {"on_oxygen": on_oxygen, signs.FIELDS[name]: value}
    return news2.score(spo2_scale=spo2_scale, **inputs).parts[name]


def _last_charted(patients: list[Patient], now: datetime) -> dict[int, ChartedScore]:
    newest = ChartedScore.objects.filter(patient=OuterRef("pk"), time__lte=now).order_by("-time", "-pk")
    each = Patient.objects.filter(pk__in=[patient.pk for patient in patients])
    ids = each.values(charted=Subquery(newest.values("pk")[:1]))
    return {
        charted.patient_id: charted for charted in ChartedScore.objects.filter(pk__in=ids).defer("sources")
    }
