"""What the rules are given: rates over time, with `rr` rounded as it is shown."""

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

from monitor.vitals.exertion import exerting
from rrcore.news2 import round_rate
from rrcore.quantiles import at
from rrcore.reading import Reason

MINUTE = timedelta(minutes=1)


class Measured(NamedTuple):
    """What the rules need of a reading."""

    time: datetime
    rr: float | None
    low: float | None
    high: float | None
    confidence: float | None
    quantiles: tuple[float, ...] | None
    motion: float | None
    reason: str | None


class Sample(NamedTuple):
    """A minute from a watch, a device's own spot rate (with no confidence), or a nurse's count.

    One that `reassures` can show a recovery. A machine's does not while a count disputes it.
    A minute that was too weak for a rate has the median of its distribution, and a `paused` one has 0.
    """

    time: datetime
    rr: int
    low: float
    high: float
    confidence: float | None = None
    by_hand: bool = False
    reassures: bool = True
    quantiles: tuple[float, ...] | None = None
    paused: bool = False
    exerting: bool = False

    @classmethod
    def read(
        cls,
        time: datetime,
        rr: float,
        low: float | None = None,
        high: float | None = None,
        confidence: float | None = None,
    ) -> "Sample":
        return cls(time, round_rate(rr), rr if low is None else low, rr if high is None else high, confidence)

    @classmethod
    def counted(cls, time: datetime, rr: int) -> "Sample":
        return cls(time, rr, rr, rr, by_hand=True)

    @property
    def end(self) -> datetime:
        return self.time if self.by_hand else self.time + MINUTE

    @property
    def from_device(self) -> bool:
        return self.confidence is None and not self.by_hand

    def is_reliable(self, min_confidence: float) -> bool:
        return self.by_hand or (self.confidence is not None and self.confidence >= min_confidence)


def samples_from(readings: Sequence[Measured]) -> Iterator[Sample]:
    """Those of the readings, given in order of time, that say anything of the rate."""
    in_exertion = exerting((one.time, one.motion) for one in readings)
    for time, rr, low, high, confidence, quantiles, _, reason in readings:
        if rr is None and quantiles:
            rr, low, high = (at(quantiles, level) for level in (0.5, 0.1, 0.9))
            confidence = 0
        if reason == Reason.PAUSES:
            yield Sample(time, 0, 0, 0, confidence=0, paused=True)
        elif rr is not None:
            sample = Sample.read(time, rr, low, high, confidence)
            yield sample._replace(quantiles=quantiles, exerting=time in in_exertion)
