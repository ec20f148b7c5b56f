"""A rate as the rules take it, rounded as it is shown, and where it stands against a limit."""

from collections.abc import Collection
from datetime import datetime, timedelta
from enum import Enum, auto
from typing import NamedTuple

from monitor.alerts.rules.catalogue import Severity
from monitor.alerts.rules.findings import Source
from monitor.alerts.rules.limits import HIGH_MARGIN, LOW_MARGIN, Limits
from monitor.uploads.sampling_check import is_in_doubt
from monitor.vitals.exertion import WORKOUT
from monitor.vitals.precedence import Origin, Value
from monitor.vitals.window import Minute
from rrcore.news2 import round_rate
from rrcore.quantiles import at, chance_below
from rrcore.reading import Reason

MINUTE = timedelta(minutes=1)
CRITICAL_ABOVE, CRITICAL_BELOW = 10, 3
# A longer wait for the next breach restarts any count of them.
MAX_GAP = timedelta(minutes=10)


class Sample(NamedTuple):
    """A minute from a watch, a device's own spot rate, or a person's count.

    A minute that was too weak for a rate has the median of its distribution, and a `paused` one has 0.

    Attributes:
        reliable: Whether it is a count, or a minute with at least the minimum confidence.
        reassures: Whether it can show a recovery. A patient's own count cannot, nor a machine in dispute.
    """

    time: datetime
    rr: int
    origin: Origin
    source: Source
    reliable: bool
    reassures: bool
    low: float | None = None
    high: float | None = None
    confidence: float = 0
    quantiles: tuple[float, ...] | None = None
    paused: bool = False
    exerting: bool = False

    @property
    def end(self) -> datetime:
        return self.time if self.origin.is_person else self.time + MINUTE


def from_count(count: Value) -> Sample:
    source = Source(False, count.source_id)
    return Sample(count.time, count.value, count.origin, source, True, count.origin == Origin.HAND)


def from_minute(
    minute: Minute, limits: Limits, disputed: Collection[Origin], exerting: bool
) -> Sample | None:
    """None if it says nothing of the rate at rest."""
    time, rr, low, high, confidence, quantiles = minute[:6]
    origin, source = Origin.DEVICE if minute.from_device else Origin.WATCH, Source(True, minute.session_id)
    if minute.reason == Reason.PAUSES:
        return Sample(time, 0, origin, source, reliable=False, reassures=False, paused=True)
    if rr is None and quantiles:
        rr, low, high, confidence = at(quantiles, 0.5), at(quantiles, 0.1), at(quantiles, 0.9), 0
    if rr is None or minute.reason == WORKOUT:
        return None
    reassures = origin not in disputed and not is_in_doubt(minute.sampling_check)
    trust = (confidence or 0) >= limits.min_confidence, reassures
    return Sample(
        time, round_rate(rr), origin, source, *trust, low, high, confidence or 0, quantiles, False, exerting
    )


class Verdict(Enum):
    BREACH = auto()
    ECHO = auto()  # Doubtful, but beyond the limit too. It counts only between two breaches.
    NEAR = auto()  # Inside the limit, but not by the margin.
    CLEAR = auto()


class Bound(NamedTuple):
    """A limit on the rate, with `side` 1 if a breach lies above it and -1 if below."""

    limit: int
    side: int
    margin: int
    critical: int | None = None

    def excess(self, rr: int) -> int:
        return self.side * (rr - self.limit)

    def is_beyond(self, sample: Sample) -> bool:
        """Whether the sample's whole interval is."""
        nearest = sample.low if self.side > 0 else sample.high
        return self.excess(sample.rr) >= 0 and (nearest is None or self.excess(round_rate(nearest)) >= 0)

    def chance(self, quantiles: tuple[float, ...]) -> float:
        """That the true rate, rounded, is at the limit or past it."""
        below = chance_below(quantiles, self.limit - self.side / 2)
        return 1 - below if self.side > 0 else below

    def judge(self, rr: int) -> Verdict:
        if (excess := self.excess(rr)) >= 0:
            return Verdict.BREACH
        return Verdict.CLEAR if excess <= -self.margin else Verdict.NEAR

    def severity(self, rr: int) -> Severity:
        return Severity.CRITICAL if self.critical and self.excess(rr) >= self.critical else Severity.URGENT


def bounds(limits: Limits) -> tuple[Bound, Bound]:
    high = Bound(limits.rr_high, 1, HIGH_MARGIN, CRITICAL_ABOVE)
    return high, Bound(limits.rr_low, -1, LOW_MARGIN, CRITICAL_BELOW)
