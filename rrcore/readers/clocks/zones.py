"""Wall-clock times, which skip an hour in spring and repeat one in autumn."""

from datetime import datetime, timedelta, tzinfo

import numpy as np

from rrcore.readers.context import Context
from rrcore.signals import Array

EPOCH = datetime(1970, 1, 1)  # noqa: DTZ001
HOUR = 3600
# Zones change only on a quarter of an hour.
QUARTER_S = 900
# A step this long is a pause or a change of clock.
BREAK_S = 600
LATEST = 7.3e9


def to_utc(wall: Array, zone: tzinfo, context: Context) -> Array:
    """Each unbroken run keeps one offset, so a device that ignored a clock change is read rightly too."""
    known = np.flatnonzero((wall >= 0) & (wall < LATEST))
    utc = np.full_like(wall, np.nan)
    if not len(known):
        return utc
    if np.median(np.diff(wall[known[:1000]], prepend=wall[known[0]])) < 0:
        known = known[::-1]
    times = wall[known]
    starts = np.flatnonzero(np.abs(np.diff(times, prepend=-np.inf)) > BREAK_S)
    ends = np.append(starts[1:], len(times)) - 1
    offsets, reached = [], -np.inf
    for first, last in zip(times[starts], times[ends], strict=True):
        offset, later = _offsets(first, zone)
        if later < offset:
            left_the_hour = _offsets(last, zone)[0] == later
            if first - offset < reached or left_the_hour:
                offset = later
            elif ends[0] == len(times) - 1:
                context.note(
                    "The recording lies in the hour that the clocks repeated; the earlier was assumed."
                )
        offsets.append(offset)
        reached = last - offset
    utc[known] = times - np.repeat(offsets, ends - starts + 1)
    return utc


def each_to_utc(wall: Array, zone: tzinfo) -> Array:
    """For rows in any order, or days apart. In the repeated hour, a step back begins the second pass."""
    known = np.flatnonzero((wall >= 0) & (wall < LATEST))
    quarters, quarter_of = np.unique(wall[known] // QUARTER_S, return_inverse=True)
    offsets = np.array([_offsets(quarter * QUARTER_S, zone) for quarter in quarters.tolist()]).reshape(-1, 2)
    offset, later = offsets[quarter_of].T.copy()
    latest: dict[float, float] = {}
    oldest_first = len(known) < 2 or wall[known[0]] <= wall[known[-1]]
    for row in np.flatnonzero(later < offset)[:: 1 if oldest_first else -1]:
        time = wall[known[row]]
        night = time // (12 * HOUR)
        if time <= latest.get(night, -np.inf):
            offset[row], time = later[row], np.inf
        latest[night] = time
    utc = np.full(len(wall), np.nan)
    utc[known] = wall[known] - offset
    return utc


def without_repeat(wall: Array, context: Context) -> Array:
    """With no zone to consult, a clock that steps back by just an hour is taken to have changed."""
    known = np.isfinite(wall)
    changes = np.abs(np.diff(wall[known], prepend=np.nan) + HOUR) < 2
    if np.count_nonzero(changes) != 1:
        return wall
    context.note("The clock went back an hour during the recording; later times continue from before it.")
    wall[known] += HOUR * np.cumsum(changes)
    return wall


def _offsets(wall: float, zone: tzinfo) -> tuple[float, float]:
    """The zone's offset at a wall time, before and after any change at that time."""
    moment = EPOCH + timedelta(seconds=wall)
    before, after = (moment.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return before.total_seconds(), after.total_seconds()
