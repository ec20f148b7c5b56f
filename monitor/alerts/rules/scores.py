"""When the vital signs of one moment call for an alert."""

from datetime import datetime
from typing import NamedTuple

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.limits import Limits
from monitor.vitals.assessment import Assessment
from monitor.vitals.precedence import Origin, Value
from rrcore import news2

# A red value is an emergency on its own at or below the first of these, or at or above the second.
GRAVE_BELOW = {"spo2": 85, "systolic_bp": 80, "pulse": 35}
GRAVE_ABOVE = {"pulse": 150}
ONE_READING = "One reading from a device: ask for another"


class Concern(NamedTuple):
    """A raised NEWS2 score, a dangerous value where NEWS2 does not apply, or a value past its limit.

    Attributes:
        values: Those that count and score.
        taken: What people measured that scores or is past a limit, even where it is outranked.
        breaches: Those past a limit that an admin has set.
        seen_at: The time of the newest value that it depends on.
        is_lone: Whether it would be urgent if a device's next pulse bore out its last.
    """

    kind: Kind
    severity: Severity
    values: list[Value]
    taken: list[Value]
    breaches: list[Value]
    seen_at: datetime
    is_lone: bool

    @property
    def total(self) -> int:
        return sum(value.weight for value in self.values)


def concern_of(assessment: Assessment, limits: Limits, is_going_on: bool = False) -> Concern | None:
    least = news2.RED if assessment.not_applicable else 1
    current = [value for part in assessment.parts for value in part.current]
    by_people = [value for value in current if value.origin.is_person]
    taken = [
        value for value in by_people if value.weight >= least or limits.passed_by(value.name, value.value)
    ]

    def counts(value: Value) -> bool:
        # One minute from a watch, or breathing that exercise explains, begins nothing by itself.
        is_fleeting = value.origin == Origin.WATCH and value.samples == 1
        return is_going_on or (bool(by_people or not is_fleeting) and bool(taken or not value.exerting))

    values = [value for value in assessment.values if value.weight >= least and counts(value)]
    # A limit can lie inside a NEWS2 band, so the value that passes it need not be the one that counts.
    breaches = [value for value in current if limits.passed_by(value.name, value.value) and counts(value)]
    # A person's value alerts even where it is outranked, since the worse one may be lone or from a workout.
    severity = _severity([*taken, *values], limits)
    is_urgent = any(map(_is_sure, breaches)) or (severity or 0) >= Severity.URGENT
    lone = [value for value in values if value.is_lone and value.weight == news2.RED]
    severity = severity or (Severity.WARNING if lone else None)
    if not (severity or breaches):
        return None
    kind, decisive = Kind.SIGN_LIMIT, [*breaches, *taken]
    if severity:
        kind = Kind.DANGER if assessment.not_applicable else Kind.NEWS2
        by_machines = [value for value in values if not value.origin.is_person]
        decisive += values if lone or _severity(by_machines, limits) or not _severity(taken, limits) else []
    severity = max(severity or Severity.WARNING, Severity.URGENT if is_urgent else Severity.WARNING)
    is_lone = not is_urgent and any(value.is_lone for value in (*lone, *breaches))
    return Concern(kind, severity, values, taken, breaches, max(value.time for value in decisive), is_lone)


def _is_sure(value: Value) -> bool:
    """One that is not adds to a total, but is not urgent by itself."""
    return not (value.is_lone or value.exerting)


def _severity(values: list[Value], limits: Limits) -> Severity | None:
    """An incomplete score alerts once its known parts are enough. A sign's last value counts."""
    score = news2.Score({value.name: value.weight for value in values})
    red = [value for value in values if value.weight == news2.RED and _alerts_here(value, limits)]
    if not red and score.lower_bound < limits.news2_total:
        return None
    if score.least_risk == "high" or any(map(_is_grave, red)):
        return Severity.CRITICAL
    return Severity.URGENT if red or score.least_risk == "medium" else Severity.WARNING


def _alerts_here(red: Value, limits: Limits) -> bool:
    """A rate has alerts of its own, which also judge whether a machine's has lasted."""
    return (red.origin.is_person and not limits.is_past(red.value)) if red.name == "rr" else _is_sure(red)


def _is_grave(red: Value) -> bool:
    if red.name in GRAVE_BELOW and red.value <= GRAVE_BELOW[red.name]:
        return True
    return red.name == "consciousness" or (red.name in GRAVE_ABOVE and red.value >= GRAVE_ABOVE[red.name])
