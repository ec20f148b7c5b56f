"""A patient's current respiratory rate. It may be old, so always show it with its age."""

from datetime import datetime
from typing import NamedTuple

from monitor.vitals.precedence import Origin, Value
from monitor.vitals.window import Window
from rrcore.reading import TRUSTED


class CurrentRate(NamedTuple):
    """`rr` is already rounded. Only a watch has the figures after `origin`, from `minutes` readings."""

    rr: int
    time: datetime
    origin: Origin
    confidence: float | None = None
    agreement: float | None = None
    csr: float | None = None
    pulse: float | None = None
    minutes: int = 0
    given_fs: float | None = None

    @property
    def trusted(self) -> bool:
        return (self.confidence or 0) >= TRUSTED


def current_rate(rate: Value | None, watch: Window) -> CurrentRate | None:
    """The rate that counts."""
    if rate is None:
        return None
    if rate.origin != Origin.WATCH:
        return CurrentRate(rate.value, rate.time, rate.origin)
    figures = {field: watch.median(field) for field in ("agreement", "csr", "pulse")}
    figures["confidence"] = watch.confidence(rate.value)
    return CurrentRate(
        rate.value, rate.time, rate.origin, **figures, minutes=len(watch.rows), given_fs=watch.given_fs
    )
