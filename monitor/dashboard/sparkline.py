"""The last 24 hours of a patient's usable rates, as SVG paths for one row of the board."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from functools import cache
from typing import NamedTuple

from django.db.models import CharField
from django.db.models.functions import Cast

from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.vitals.models import Summary
from monitor.vitals.summaries import HOUR, hour_of
from rrcore.news2 import round_rate

HOURS = 24
# These match the viewBox and the marked bands in `cells.sparkline`: one unit is one breath a minute.
HOUR_WIDTH = 6
TOP_RATE = 40

Hours = dict[int, tuple[float, float, float]]


class Sparkline(NamedTuple):
    """`ranges` has a stroke from each hour's lowest to its highest rate; `medians` breaks at each gap."""

    ranges: str
    medians: str
    lowest: int
    highest: int


def sparklines(patients: Iterable[Patient], now: datetime) -> dict[int, Sparkline]:
    """By patient id, leaving out those with no usable rate in that time."""
    first = hour_of(now) - HOURS * HOUR
    summaries = Summary.objects.filter(
        patient__in=[patient.pk for patient in patients],
        hour__range=(first, now),
        source__in=[Reading.Source.PPG, Reading.Source.SPOT],
        usable__gt=0,
    )

    # Thousands of rows share 25 hours, so each is fetched as text and parsed once.
    @cache
    def slot_of(hour: str) -> int:
        return (datetime.fromisoformat(hour[:19]).replace(tzinfo=UTC) - first) // HOUR

    hours: dict[int, Hours] = defaultdict(dict)
    rows = summaries.values_list("patient", Cast("hour", CharField()), "rr_min", "rr_median", "rr_max")
    for pk, hour, low, median, high in rows:
        slot = slot_of(hour)
        if other := hours[pk].get(slot):
            low, median, high = min(low, other[0]), (median + other[1]) / 2, max(high, other[2])
        hours[pk][slot] = (low, median, high)
    return {pk: _draw(own) for pk, own in hours.items()}


def _draw(hours: Hours) -> Sparkline:
    ranges, medians = [], []
    for slot, (low, median, high) in sorted(hours.items()):
        x = slot * HOUR_WIDTH + HOUR_WIDTH // 2
        ranges.append(f"M{x} {_y(low)}V{_y(high)}")
        # The closing "h0" makes a lone hour show as a dot.
        medians.append(f"L{x} {_y(median)}" if slot - 1 in hours else f"M{x} {_y(median)}h0")
    lows, _, highs = zip(*hours.values(), strict=True)
    return Sparkline("".join(ranges), "".join(medians), round_rate(min(lows)), round_rate(max(highs)))


def _y(rate: float) -> int:
    return max(TOP_RATE - round_rate(rate), 1)
