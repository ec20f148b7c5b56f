"""A device's nightly averages, each beside what was usual for that patient on that device until then.

Devices differ by more than a patient does from night to night, so their nights are never pooled.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from statistics import fmean, median, quantiles
from typing import NamedTuple
from zoneinfo import ZoneInfo

from monitor.patients.models import Patient
from monitor.uploads.models import Reading

RISE = 3
USUAL_FROM = timedelta(days=30)
FEWEST_NIGHTS = 3
# One night on the charger does not break a run.
RUNNING = timedelta(days=2)
LOADED = timedelta(days=90)
# A sleep belongs to the morning after, unless its middle comes before this long ahead of midnight.
_EVENING = timedelta(hours=9)
# Some devices give only a date, or the time of going to bed.
_MORNING = time(6)

_DEVICES = {
    "fitbit_takeout": "Fitbit",
    "garmin_sleep": "Garmin",
    "empatica_embraceplus_rates": "EmbracePlus",
    "rate_table": "Unnamed device",
    "": "Unnamed device",
}


class Sleep(NamedTuple):
    start: datetime
    seconds: float
    rr: float


class Usual(NamedTuple):
    """The median of earlier nights, and the range of the middle eight tenths."""

    rr: float
    low: float
    high: float

    @property
    def raised_from(self) -> float:
        """Inside the range nothing is raised, however wide that is."""
        return round(max(self.rr + RISE, self.high + 0.1), 1)


class Night(NamedTuple):
    """All that one device recorded for the night before the morning of `day`.

    Attributes:
        rr: The mean of its `sleeps` by their length, to one decimal.
        usual: None until there are enough earlier nights.
        follows_raised: Whether the night before was raised.
    """

    device: str
    day: date
    start: datetime
    end: datetime
    rr: float
    sleeps: tuple[float, ...]
    usual: Usual | None = None
    follows_raised: bool = False

    @property
    def device_name(self) -> str:
        return _DEVICES.get(self.device) or self.device.replace("_", " ").title()

    @property
    def is_raised(self) -> bool:
        return self.usual is not None and self.rr >= self.usual.raised_from


def nights_of(patient: Patient, now: datetime) -> dict[str, list[Night]]:
    """By device and oldest first, for the three months up to the latest."""
    stored = patient.readings.filter(source=Reading.Source.NIGHTLY, time__lte=now).order_by("time")
    if (last := stored.values_list("time", flat=True).last()) is None:
        return {}
    sleeps = defaultdict(list)
    rows = stored.filter(time__gt=last - LOADED).values_list("device", "time", "start_s", "end_s", "rr")
    for device, start, start_s, end_s, rr in rows:
        if rr is not None:
            sleeps[device].append(Sleep(start, max(end_s - start_s, 1), rr))
    return {device: compared(_nights(device, own, patient.zone)) for device, own in sleeps.items()}


def compared(nights: Iterable[Night]) -> list[Night]:
    """Raised nights are left out of what is usual, so that an illness does not become its own yardstick."""
    done: list[Night] = []
    for night in nights:
        ordinary = [one for one in done if not one.is_raised]
        # After a long break, the last nights that are known are still the best guide.
        earlier = [one.rr for one in ordinary if night.day - one.day <= USUAL_FROM]
        if len(earlier) < FEWEST_NIGHTS:
            earlier = [one.rr for one in ordinary[-2 * FEWEST_NIGHTS :]]
        follows = bool(done) and done[-1].is_raised and night.day - done[-1].day <= RUNNING
        done.append(night._replace(usual=_usual(earlier), follows_raised=follows))
    return done


def _usual(rates: list[float]) -> Usual | None:
    if len(rates) < FEWEST_NIGHTS:
        return None
    low, *_, high = quantiles(rates, n=10, method="inclusive")
    return Usual(round(median(rates), 1), round(low, 1), round(high, 1))


def _nights(device: str, sleeps: list[Sleep], zone: ZoneInfo) -> list[Night]:
    by_day = defaultdict(list)
    for sleep in sleeps:
        middle = (sleep.start + timedelta(seconds=sleep.seconds / 2)).astimezone(zone)
        by_day[(middle + _EVENING).date()].append(sleep)
    return [_night(device, day, own, zone) for day, own in sorted(by_day.items())]


def _night(device: str, day: date, sleeps: list[Sleep], zone: ZoneInfo) -> Night:
    rates, lengths = tuple(sleep.rr for sleep in sleeps), [sleep.seconds for sleep in sleeps]
    end = max(sleep.start + timedelta(seconds=sleep.seconds) for sleep in sleeps)
    if max(lengths) <= 60:
        end = max(end, datetime.combine(day, _MORNING, zone))
    return Night(device, day, sleeps[0].start, end, round(fmean(rates, lengths), 1), rates)
