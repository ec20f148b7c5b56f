"""Every nurse's count that was made while a watch or device recorded is a check of that machine."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from statistics import median

from monitor.patients.models import Patient
from monitor.vitals.loading import usable_readings
from monitor.vitals.models import CountCheck, Observation

SAME_TIME = timedelta(minutes=5)
"""A reading this close to a count describes the same breathing."""

# A reading's time is the start of its minute.
_MINUTE = timedelta(minutes=1)


def recheck(patient: Patient, since: datetime, until: datetime) -> datetime | None:
    """Pair afresh each count near the span. Gives the time of the first whose verdict changed, if any did."""
    span = (since - SAME_TIME, until + SAME_TIME + _MINUTE)
    counts = patient.observations.by_nurses().filter(taken_at__range=span, rr__isnull=False)
    if not counts:
        return None
    stored = patient.count_checks.filter(time__range=span)
    before = list(stored)
    wards = {check.observation_id: check.ward_id for check in before}
    checks = [
        check
        for count in counts
        if count.struck_at is None
        for check in _checks_of(count, wards.get(count.pk) or patient.ward_at(count.taken_at))
    ]
    stored.delete()
    CountCheck.objects.bulk_create(checks)
    changed = _verdicts(before) ^ _verdicts(checks)
    return min((time for time, *_ in changed), default=None)


def _checks_of(count: Observation, ward_id: int | None) -> Iterator[CountCheck]:
    near = (count.taken_at - SAME_TIME - _MINUTE, count.taken_at + SAME_TIME)
    for origin, readings in usable_readings().items():
        found = readings.filter(patient=count.patient_id, time__range=near).order_by("time")
        if rows := list(found.values_list("rr", "session__format")):
            rates, formats = zip(*rows, strict=True)
            yield CountCheck(
                observation=count,
                patient_id=count.patient_id,
                ward_id=ward_id,
                time=count.taken_at,
                origin=origin,
                device=formats[-1],
                counted=count.rr or 0,
                measured=round(median(rates), 9),
            )


def _verdicts(checks: list[CountCheck]) -> set[tuple[datetime, int, str, bool]]:
    return {(check.time, check.observation_id, check.origin, check.agrees) for check in checks}
