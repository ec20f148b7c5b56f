"""What the rules are given: rates over time, with `rr` rounded as it is shown."""

from datetime import datetime, timedelta
from typing import NamedTuple

from rrcore.news2 import round_rate

MINUTE = timedelta(minutes=1)


class Sample(NamedTuple):
    """A minute from a watch, a device's own spot rate (with no confidence), or a nurse's count.

    One that `reassures` can show a recovery. A machine's does not while a count disputes it.
    """

    time: datetime
    rr: int
    low: float
    high: float
    confidence: float | None = None
    by_hand: bool = False
    reassures: bool = True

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
