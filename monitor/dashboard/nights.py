"""The panel of a patient's nightly averages: a small drawing for each device."""

import math
from datetime import date, datetime, timedelta
from typing import NamedTuple

from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.nights import past_limit
from monitor.patients.models import Patient
from monitor.vitals.nights import Night, nights_of

DAYS_SHOWN = 30
# The drawing is as wide as its card. Heights are in pixels, and places across it in per cent.
HEIGHT, MARGIN = 110, 10


class Dot(NamedTuple):
    night: Night
    x: float
    y: float
    flag: str


class Drawing(NamedTuple):
    """`band` is the top and height of the usual range, and `ticks` are rates with their heights."""

    dots: list[Dot]
    band: tuple[float, float] | None
    raised_y: float | None
    ticks: list[tuple[int, float]]
    first_day: date

    @property
    def last(self) -> Dot:
        return self.dots[-1]


def drawings(patient: Patient, limits: Limits, now: datetime) -> list[Drawing]:
    """The device with the latest night first."""
    by_device = sorted(nights_of(patient, now).values(), key=lambda nights: nights[-1].end, reverse=True)
    return [_drawing(nights, limits) for nights in by_device]


def _drawing(nights: list[Night], limits: Limits) -> Drawing:
    first_day, usual = nights[-1].day - timedelta(days=DAYS_SHOWN - 1), nights[-1].usual
    shown = [night for night in nights if night.day >= first_day]
    rates = [night.rr for night in shown] + ([usual.low, usual.raised_from] if usual else [])
    lowest, highest = math.floor(min(rates) - 0.5), math.ceil(max(rates) + 0.5)

    def y(rate: float) -> float:
        return round(MARGIN + (HEIGHT - 2 * MARGIN) * (highest - rate) / (highest - lowest), 1)

    def x(day: date) -> float:
        return round(100 * ((day - first_day).days + 0.5) / DAYS_SHOWN, 1)

    return Drawing(
        [Dot(night, x(night.day), y(night.rr), _flag(night, limits)) for night in shown],
        (y(usual.high) - 1, round(y(usual.low) - y(usual.high) + 2, 1)) if usual else None,
        y(usual.raised_from) if usual else None,
        [(rate, y(rate)) for rate in range(lowest, highest + 1, math.ceil((highest - lowest) / 4))],
        first_day,
    )


def _flag(night: Night, limits: Limits) -> str:
    if past_limit(night, limits) is not None:
        return "Past a limit"
    return "Above usual" if night.is_raised else ""
