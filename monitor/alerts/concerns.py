"""What in a patient's vital signs calls for an alert. The alerts and the board both ask here."""

from datetime import datetime
from typing import Any, NamedTuple

from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.scores import news2_severity
from monitor.alerts.rules.sign_limits import SIGN_LIMITS
from monitor.vitals.assessment import Assessment
from monitor.vitals.precedence import Origin, Value
from rrcore import news2


class Breach(NamedTuple):
    value: Value
    limit: float


class Concern(NamedTuple):
    """A raised NEWS2 score, a dangerous value where NEWS2 does not apply, or a value past its limit.

    Attributes:
        values: Those that count and score.
        taken: What people measured that scores or is past a limit, even where it is outranked.
        red: By sign, the values that are urgent on their own.
        breaches: By the name of the limit, the value that is furthest past it.
        seen_at: The time of the newest value that it depends on.
        observed_at: When a nurse last measured anything, whatever it scored.
        by_nurse: By sign, when a nurse last took it. Empty if any value that counts cannot reassure.
    """

    kind: Kind
    severity: Severity
    values: list[Value]
    taken: list[Value]
    red: dict[str, Any]
    breaches: dict[str, Breach]
    seen_at: datetime
    complete: bool
    observed_at: datetime | None
    by_nurse: dict[str, datetime]

    @property
    def total(self) -> int:
        return sum(value.weight for value in self.values)

    @property
    def entry(self) -> int:
        """The id of the last observation that was entered behind it, or 0."""
        return max((value.source_id for value in self.taken), default=0)

    @property
    def measured(self) -> dict[str, int]:
        """The signs that a machine supplied, each with the id of its latest reading, or 0 if it has none."""
        return {
            value.name: 0 if value.entered else value.source_id
            for value in (*self.values, *(breach.value for breach in self.breaches.values()))
            if not value.origin.is_person
        }


def concern_of(assessment: Assessment, limits: Limits) -> Concern | None:
    by_people = [value for part in assessment.parts for value in part.standing if value.origin.is_person]
    values = [value for value in assessment.values if value.weight and (by_people or not _is_fleeting(value))]
    taken = [value for value in by_people if value.weight or limits.passed_by(value.name, value.value)]
    # Breathing that exercise explains adds to what a person found wrong, and to nothing else.
    values = [value for value in values if taken or not value.exerting]
    # A rate past a limit has alerts of its own, which also judge whether a machine's has lasted.
    counts = [value for value in taken if value.name == "rr" and not limits.is_past(value.value)]
    reds = [*counts, *(value for value in values if value.name != "rr")]
    reds = [value for value in reds if value.weight == news2.RED]

    def severity_of(chosen: list[Value]) -> Severity | None:
        weights: dict[str, int | None] = {value.name: value.weight for value in chosen}
        red_rate = any(count in reds and count in chosen for count in counts)
        return news2_severity(news2.Score(weights), limits, red_rate=red_rate)

    breaches = _breaches(assessment, limits, with_fleeting=bool(by_people))
    decisive = [breach.value for breach in breaches.values()]
    kind, severity = Kind.SIGN_LIMIT, Severity.URGENT
    if scored := values and severity_of([*counts, *values]):
        by_machines = [value for value in values if not value.origin.is_person]
        decisive += values if severity_of(by_machines) or not severity_of(taken) else taken
        kind = Kind.DANGER if assessment.not_applicable else Kind.NEWS2
        severity = max(scored, severity) if breaches else scored
    elif not breaches:
        return None
    return Concern(
        kind=kind,
        severity=severity,
        values=values,
        taken=taken,
        red={value.name: value.value for value in reds},
        breaches=breaches,
        seen_at=max(value.time for value in (*decisive, *taken)),
        complete=assessment.total is not None,
        observed_at=max((value.time for value in by_people if value.origin == Origin.HAND), default=None),
        by_nurse={} if any(value.caveat for value in assessment.values) else taken_by_nurse(assessment),
    )


def taken_by_nurse(assessment: Assessment) -> dict[str, datetime]:
    return {part.name: value.time for part in assessment.parts if (value := part.latest_from(Origin.HAND))}


def _breaches(assessment: Assessment, limits: Limits, *, with_fleeting: bool) -> dict[str, Breach]:
    """A limit can lie inside a NEWS2 band, so the value that passes it need not be the one that counts."""
    found: dict[str, Breach] = {}
    for part in assessment.parts if limits.on_signs else ():
        for value in part.standing:
            name = limits.passed_by(value.name, value.value)
            if not name or (_is_fleeting(value) and not with_fleeting):
                continue
            if name not in found or SIGN_LIMITS[name].excess(value.value, found[name].value.value) > 0:
                found[name] = Breach(value, limits.on_signs[name])
    return found


def _is_fleeting(value: Value) -> bool:
    """One minute from a watch may add to what a person found, but alone it wakes nobody."""
    return value.origin == Origin.WATCH and value.samples == 1
