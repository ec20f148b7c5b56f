"""Writes a device's own rates as a table that the readers take, so that they go the way of any file."""

from collections.abc import Iterable
from datetime import datetime

from rrcore.recording import RateKind

NAME = "rates.csv"


def write(rates: Iterable[tuple[datetime, float, RateKind]]) -> bytes:
    rows = (f"{time.isoformat(timespec='milliseconds')},{rr:.2f},{kind}\n" for time, rr, kind in rates)
    return ("time,respiratory_rate,source\n" + "".join(rows)).encode()
