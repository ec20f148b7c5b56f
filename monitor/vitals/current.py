"""A patient's current respiratory rate. It may be old, so always show it with its age."""

from datetime import datetime
from typing import NamedTuple

from monitor.vitals.latest import Window
from monitor.vitals.precedence import Origin, Value


class CurrentRate(NamedTuple):
    """`rr` is already rounded. Only a watch has the figures after `origin`: medians of `minutes` readings."""

    rr: int
    time: datetime
    origin: Origin
    confidence: float | None = None
    agreement: float | None = None
    csr: float | None = None
    pulse: float | None = None
    minutes: int = 0
    given_fs: float | None = None


def current_rate(rate: Value | None, watch: Window) -> CurrentRate | None:
    """The rate that counts. A watch's is the median of the trusted minutes in the 10 up to its latest."""
    if rate is None:
        return None
    if rate.origin != Origin.WATCH:
        return CurrentRate(rate.value, rate.time, rate.origin)
    figures = {field: watch.median(field) for field in ("confidence", "agreement", "csr", "pulse")}
    return CurrentRate(
        rate.value, rate.time, rate.origin, **figures, minutes=len(watch.rows), given_fs=watch.given_fs
    )
