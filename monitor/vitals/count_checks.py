"""Every nurse's count that was made while a watch or device recorded is a check of that machine."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from operator import itemgetter
from statistics import median
from typing import Any

from django.db.models import QuerySet

from monitor.patients.compiled import compiled
from monitor.patients.models import Patient
from monitor.vitals.latest import usable_readings
from monitor.vitals.models import CountCheck, Observation
from monitor.vitals.precedence import Origin

SAME_TIME = timedelta(minutes=5)
"""A reading this close to a count describes the same breathing."""

# A reading's time is the start of its minute.
_MINUTE = timedelta(minutes=1)


def recheck(patient: Patient, since: datetime, until: datetime) -> datetime | None:
    """Pair afresh each count near the span. Gives the time of the first whose verdict changed, if any did."""
    span = (since - SAME_TIME, until + SAME_TIME + _MINUTE)
    counts = _counts(patient.pk, *span)
    if not counts:
        return None
    stored = patient.count_checks.filter(time__range=span)
    before = list(stored)
    wards = {check.observation_id: check.ward_id for check in before}
    checks = [
        check
        for count in counts
        if count.struck_at is None
        for check in _checks_of(count, wards.get(count.pk, patient.ward_id))
    ]
    stored.delete()
    CountCheck.objects.bulk_create(checks)
    changed = _verdicts(before) ^ _verdicts(checks)
    return min((time for time, *_ in changed), default=None)


def disputes(patient: Patient, until: datetime) -> Callable[[Origin, datetime], bool]:
    """Tells, for any time up to `until`, whether the last count to check that machine disagreed with it."""
    by_origin = defaultdict(list)
    for origin, time, counted, measured in _checks_until(patient.pk, until):
        by_origin[origin].append((time, not CountCheck.agree(counted, measured)))

    def in_dispute(origin: Origin, time: datetime) -> bool:
        passed = bisect_right(by_origin[origin], time, key=itemgetter(0))
        return passed > 0 and by_origin[origin][passed - 1][1]

    return in_dispute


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


@compiled
def _checks_until(patient_id: int, until: datetime) -> QuerySet[CountCheck, Any]:
    checks = CountCheck.objects.filter(patient=patient_id, time__lte=until).order_by("time", "observation_id")
    return checks.values_list("origin", "time", "counted", "measured")


@compiled
def _counts(patient_id: int, since: datetime, until: datetime) -> QuerySet[Observation]:
    return Observation.objects.by_nurses().filter(
        patient=patient_id, taken_at__range=(since, until), rr__isnull=False
    )
