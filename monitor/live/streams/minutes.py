"""Sets of minutes of the clock, each counted from 1970, kept as sorted [first, end) ranges."""

import math
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

Ranges = list[list[int]]
# A batch's end is worked out from its rate, and so may fall just short of the minute that it fills.
_ROUNDING_S = 0.05


def completed_by(time: datetime | None) -> int:
    """The first minute that is not over at this time."""
    return math.floor((time.timestamp() + _ROUNDING_S) / 60) if time else 0


def touched(start_s: float, end_s: float) -> tuple[int, int]:
    first = math.floor((start_s + _ROUNDING_S) / 60)
    return first, max(math.ceil((end_s - _ROUNDING_S) / 60), first + 1)


def time_of(minute: int) -> datetime:
    return datetime.fromtimestamp(minute * 60, UTC)


def union(ranges: Iterable[Sequence[int]]) -> Ranges:
    joined: Ranges = []
    for first, end in sorted(map(tuple, ranges)):
        if joined and first <= joined[-1][1]:
            joined[-1][1] = max(joined[-1][1], end)
        elif first < end:
            joined.append([first, end])
    return joined


def before(ranges: Ranges, limit: int) -> Ranges:
    return [[first, min(end, limit)] for first, end in ranges if first < limit]


def without(ranges: Ranges, first: int, end: int) -> Ranges:
    return before(ranges, first) + [[max(start, end), stop] for start, stop in ranges if stop > end]
