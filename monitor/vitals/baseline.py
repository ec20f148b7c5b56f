"""A patient's own usual respiratory rate."""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from monitor.patients.models import Patient
from monitor.vitals.models import Summary
from monitor.vitals.summaries import hour_of

LOOK_BACK = timedelta(hours=72)
# The last hours are left out, so that a rise is not compared with itself.
SET_ASIDE = timedelta(hours=2)
FEWEST_MINUTES = 60


class Hour(NamedTuple):
    start: datetime
    median: float
    minutes: int


class History:
    """Hours of trusted minutes, from which the baseline at many moments follows without more queries."""

    def __init__(self, hours: Iterable[Hour]) -> None:
        self._hours = sorted(hours)
        self._starts = [hour.start for hour in self._hours]

    @classmethod
    def load(cls, patient: Patient, since: datetime, until: datetime) -> "History":
        """Enough for any moment from `since` to `until`."""
        span = (hour_of(since) - SET_ASIDE - LOOK_BACK, until)
        hours = Summary.objects.filter(patient=patient.pk, source="ppg", usable__gt=0, hour__range=span)
        return cls(map(Hour._make, hours.values_list("hour", "rr_median", "usable")))

    def baseline(self, at: datetime) -> float | None:
        """The median of three days of hourly medians, each weighted by its trusted minutes."""
        end = hour_of(at) - SET_ASIDE
        hours = self._hours[bisect_left(self._starts, end - LOOK_BACK) : bisect_left(self._starts, end)]
        minutes = sum(hour.minutes for hour in hours)
        if minutes < FEWEST_MINUTES:
            return None
        passed = 0
        for hour in sorted(hours, key=lambda hour: hour.median):
            passed += hour.minutes
            if 2 * passed >= minutes:
                break
        return hour.median


def baseline(patient: Patient, at: datetime) -> float | None:
    """The usual rate before `at`, or None until there is an hour of trusted minutes to tell it from."""
    return History.load(patient, at, at).baseline(at)
