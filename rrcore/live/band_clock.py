"""Turns a band's own time into real time, by when its frames arrived.

A band's clock may be unset, local, fast or slow, and may be set while it streams. No frame arrives before it
was measured, so the offset between the two clocks is the line that lies closest under the recent lags
(Moon, Skelly and Towsley 1999, on clock skew in network delays).
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

# Of the recent frames, the quickest in every few seconds is remembered.
RECENT_S, ONE_IN_S = 120, 5
# A steeper line, or one over a shorter span, shows delays and not the clock.
MOST_DRIFT, LEAST_SPAN_S = 0.05, 8
# The offset follows the line smoothly, since a step would look like an early or late beat.
SETTLING_S, FASTEST_SLEW = 30, 0.02
# Further out than this, one of the two clocks was set.
STEP_S = 5


class Arrival(NamedTuple):
    """A frame's stamp in the band's seconds, and the Unix time of its arrival less that stamp."""

    stamp: float
    lag: float


@dataclass
class BandClock:
    offset: float | None = None
    recent: list[Arrival] = field(default_factory=list)

    def place(self, arrivals: Sequence[Arrival]) -> list[float]:
        """The real time of each stamp. The arrivals are in order, and follow those of the last call."""
        every, known = [*self.recent, *arrivals], len(self.recent)
        cuts = [n for n, pair in enumerate(pairwise(every), 1) if n >= known and _was_set(*pair)]
        times = []
        for first, end in pairwise([0, *cuts, len(every)] if arrivals else []):
            self.offset = None if first else self.offset
            times += self._follow(every[first:end], max(0, known - first))
        return times

    def _follow(self, run: list[Arrival], known: int) -> list[float]:
        anchor, drift = _line_under(run)
        latest = max(stamp for stamp, _ in run[: known or 1])
        times = []
        for stamp, _ in run[known:]:
            elapsed, latest = max(0, stamp - latest), max(latest, stamp)
            target = anchor.lag + drift * (latest - anchor.stamp)
            if self.offset is None or abs(target - self.offset) > STEP_S or elapsed > SETTLING_S:
                self.offset = target
            else:
                self.offset += drift * elapsed
                slew = (target - self.offset) / SETTLING_S
                self.offset += elapsed * min(max(slew, -FASTEST_SLEW), FASTEST_SLEW)
            times.append(stamp + self.offset + drift * (stamp - latest))
        slowest_first = sorted(run[:-1], key=lambda one: -one.lag)
        quickest = {one.stamp // ONE_IN_S: one for one in slowest_first if one.stamp > latest - RECENT_S}
        self.recent = [*sorted(quickest.values()), run[-1]]
        return times


def _was_set(before: Arrival, after: Arrival) -> bool:
    """The band's clock went back, or leapt ahead of the arrivals. A lag that only grows may be a delay."""
    return after.stamp < before.stamp - STEP_S or after.lag < before.lag - STEP_S


def _line_under(run: list[Arrival]) -> tuple[Arrival, float]:
    """A point on the line, and its slope: the edge of the lags' lower convex hull at their middle."""
    hull: list[Arrival] = []
    for point in sorted(run):
        if hull and point.stamp == hull[-1].stamp:
            continue
        while len(hull) > 1 and _slope(hull[-2], hull[-1]) >= _slope(hull[-1], point):
            hull.pop()
        hull.append(point)
    if hull[-1].stamp - hull[0].stamp >= LEAST_SPAN_S:
        middle = fmean((hull[0].stamp, hull[-1].stamp))
        left, right = next(edge for edge in pairwise(hull) if edge[1].stamp >= middle)
        if abs(_slope(left, right)) <= MOST_DRIFT:
            return left, _slope(left, right)
    return min(hull, key=lambda one: one.lag), 0


def _slope(left: Arrival, right: Arrival) -> float:
    return (right.lag - left.lag) / (right.stamp - left.stamp)
