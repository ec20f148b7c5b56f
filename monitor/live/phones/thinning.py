"""Turns a phone's records into the values that are charted.

A watch may give a pulse and an SpO2 every second. Of each minute, its middle value is kept, and any dip or
spike beside it, with how long that lasted. Whether it lasted long enough to matter is for the rules.
"""

from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from monitor.vitals import signs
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


@cache
def band(field: str, level: float) -> int:
    measured: dict[str, Any] = {field: level}
    return news2.score(**measured).lower_bound


def gravity(field: str, level: float) -> tuple[int, float]:
    """Greater for the worse of two values."""
    return band(field, level), -level if field == "spo2" else abs(level - signs.SIGNS[field].usual)


@cache
def is_as_bad(field: str, level: float, other: float) -> bool:
    """Whether `level` lies on the side of `other`, and in its band or within a clear step of it."""
    side = -1 if field == "spo2" or other < signs.SIGNS[field].usual else 1
    is_near = side * (other - level) < signs.SIGNS[field].step(side)
    is_on_its_side = field == "spo2" or side * (level - signs.SIGNS[field].usual) >= 0
    return is_near or (is_on_its_side and band(field, level) >= band(field, other))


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
    times, levels = table[:, TIME], table[:, VALUE]
    rising = np.lexsort((levels, times // 60))
    _, first, count = np.unique(times // 60, return_index=True, return_counts=True)
    places = rising[
        np.stack([first, first + (count - 1) // 2, first + count // 2, first + count - 1], axis=1)
    ]
    kept: dict[float, list[float]] = {}
    for candidates in np.stack([levels[places], times[places]], axis=-1).tolist():
        lowest, *middles, highest = candidates
        middle = max(middles, key=lambda one: gravity(field, one[0]))
        apart = (one for one in (lowest, highest) if _stands_out(field, one[0], middle[0]))
        for level, time in (middle, *apart):
            kept.setdefault(level, []).append(time)
    for level, at in kept.items():
        spans = _lasted(field, level, np.array(at), table) if band(field, level) else [None] * len(at)
        yield from (Value(int(time), field, level, None, span) for time, span in zip(at, spans, strict=True))


def _stands_out(field: str, level: float, middle: float) -> bool:
    steps = signs.steps_worse(field, level, middle)
    is_further = band(field, level) > band(field, middle) or steps is None or steps >= 1
    return bool(band(field, level)) and is_further


def _lasted(field: str, level: float, at: Array, table: Array) -> list[int | None]:
    """For each of the times, the seconds that were as bad as `level` in its minute and the two beside it.

    They are added up, so that a value which flickers or keeps dipping is not taken for a brief one.
    """
    times = table[:, TIME]
    levels, where = np.unique(table[:, VALUE], return_inverse=True)
    is_bad = np.array([is_as_bad(field, one, level) for one in levels.tolist()])[where]
    held_s = np.diff(times, append=np.inf)
    is_open = held_s > LONGEST_GAP_S
    first, end = (np.searchsorted(times, (at // 60 + minutes) * 60) for minutes in (-1, 2))
    sums = (np.cumsum(np.append(0, each * is_bad)) for each in (np.where(is_open, 0, held_s), is_open))
    seconds, unknown = (each[end] - each[first] for each in sums)
    return [None if is_unknown else int(total) for total, is_unknown in zip(seconds, unknown, strict=True)]


def _extremes(field: str, table: Array) -> Iterator[Value]:
    """An app that sends averages gives their extremes too, but neither when they were nor for how long."""
    for column in (LOWEST, HIGHEST):
        for seconds, average, level in table[table[:, column] > 0][:, [TIME, VALUE, column]].tolist():
            if _stands_out(field, level, average) and not is_as_bad(field, average, level):
                yield Value(int(seconds), field, level, None, 0)
