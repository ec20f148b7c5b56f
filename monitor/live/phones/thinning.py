"""Turns a phone's records into the values that are charted.

A watch may give a pulse and an SpO2 every second. Of each minute, its middle value is kept, and any dip or
spike beside it, with how long that lasted. Whether it lasted long enough to matter is for the rules.
"""

from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from monitor.vitals import signs
from monitor.vitals.models import SHORTEST_DIP_S, is_brief
from rrcore import news2
from rrcore.live.phone_apps import DIASTOLIC, HIGHEST, LOWEST, TIME, VALUE
from rrcore.signals import Array

DENSE = ("pulse", "spo2")
# After a longer wait for the next record, nobody knows how long the last value held.
LONGEST_GAP_S = 300


class Value(NamedTuple):
    """`field` is that of an observation, and so is `lasted_s`."""

    seconds: int
    field: str
    level: float
    diastolic: float | None = None
    lasted_s: int | None = None

    @property
    def time(self) -> datetime:
        return datetime.fromtimestamp(self.seconds, UTC)

    @property
    def is_brief(self) -> bool:
        return is_brief(self.lasted_s)


@cache
def band(field: str, level: float) -> int:
    measured: dict[str, Any] = {field: level}
    return news2.score(**measured).lower_bound


def gravity(field: str, level: float) -> tuple[int, float]:
    """Greater for the worse of two values."""
    return band(field, level), -level if field == "spo2" else abs(level - signs.SIGNS[field].usual)


def charted(field: str, table: Array) -> Iterator[Value]:
    """`table` has one source's possible values of one sign, rounded."""
    if field in DENSE:
        yield from _thinned(field, _worst_of_each_second(field, table))
        yield from _extremes(field, table)
    else:
        for seconds, level, diastolic in table[:, [TIME, VALUE, DIASTOLIC]].tolist():
            yield Value(int(seconds), field, level, diastolic if diastolic > 0 else None)


def _worst_of_each_second(field: str, table: Array) -> Array:
    levels, where = np.unique(table[:, VALUE], return_inverse=True)
    ranks = np.argsort(sorted(range(len(levels)), key=lambda index: gravity(field, levels[index])))
    ordered = table[np.lexsort((-ranks[where], table[:, TIME]))]
    return ordered[np.unique(ordered[:, TIME], return_index=True)[1]]


def _thinned(field: str, table: Array) -> Iterator[Value]:
    """Brief values are ranked apart, so that a deep one cannot hide a shallower one that lasted."""
    rows = np.column_stack([table[:, TIME], table[:, VALUE], _lasted(field, table)])
    are_brief = rows[:, -1] < SHORTEST_DIP_S
    lasting, brief = _ranked(field, rows[~are_brief]), _ranked(field, rows[are_brief])
    for minute, (_, *middles, _) in (brief | lasting).items():
        middle = max(middles, key=lambda one: gravity(field, one.level))
        ends = (each[minute][end] for each in (lasting, brief) if minute in each for end in (0, -1))
        yield from (middle, *(one for one in ends if _stands_out(field, one.level, middle.level)))


def _ranked(field: str, rows: Array) -> dict[int, list[Value]]:
    """For each minute: its lowest value, its two middle ones and its highest."""
    rising = np.lexsort((rows[:, 1], rows[:, 0] // 60))
    minutes, first, count = np.unique(rows[:, 0] // 60, return_index=True, return_counts=True)
    places = np.stack([first, first + (count - 1) // 2, first + count // 2, first + count - 1], axis=1)
    return {
        minute: [Value(int(at), field, level, None, None if isnan(s) else int(s)) for at, level, s in four]
        for minute, four in zip(minutes.tolist(), rows[rising[places]].tolist(), strict=True)
    }


def _stands_out(field: str, level: float, middle: float) -> bool:
    steps = signs.steps_worse(field, level, middle)
    is_further = band(field, level) > band(field, middle) or steps is None or steps >= 1
    return bool(band(field, level)) and is_further


def _lasted(field: str, table: Array) -> Array:
    """For each value that scores, the seconds that were at least as bad in its minute and the two beside it.

    They are added up, so that a value which flickers or keeps dipping is not taken for a brief one.
    NaN for a value that scores nothing, or whose end nobody saw.
    """
    times, levels = table[:, TIME], table[:, VALUE]
    held_s = np.diff(times, append=np.inf)
    is_open = held_s > LONGEST_GAP_S
    lasted = np.full(len(table), np.nan)
    for level in (one for one in np.unique(levels).tolist() if band(field, one)):
        is_low = field == "spo2" or level < signs.SIGNS[field].usual
        as_bad, at = np.flatnonzero(levels <= level if is_low else levels >= level), levels == level
        first, end = (np.searchsorted(times[as_bad], (times[at] // 60 + step) * 60) for step in (-1, 2))
        sums = (np.cumsum(np.append(0, each[as_bad])) for each in (np.where(is_open, 0, held_s), is_open))
        seconds, unknown = (each[end] - each[first] for each in sums)
        lasted[at] = np.where(unknown, np.nan, seconds)
    return lasted


def _extremes(field: str, table: Array) -> Iterator[Value]:
    """An app that sends averages gives their extremes too, but neither when they were nor for how long."""
    for column in (LOWEST, HIGHEST):
        for seconds, average, level in table[table[:, column] > 0][:, [TIME, VALUE, column]].tolist():
            if _stands_out(field, level, average):
                yield Value(int(seconds), field, level, None, 0)
