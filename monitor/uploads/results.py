"""Readings as a chunk keeps them until, and after, they are merged into the patient's record."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

import rrcore
from monitor.uploads.fields import as_stored
from monitor.uploads.models import Chunk, Reading
from rrcore import news2
from rrcore.reading import TRUSTED
from rrcore.recording import DeviceRate

DEVICE_METHOD = "device"
RATES_PER_CHUNK = 1000
MISTIMED, MISTIMED_CONFIDENCE = "sender’s timing", 0.5
USUAL_PULSE = 70
USUAL_RATE = 16


class Row(NamedTuple):
    """Fields of `Reading`. Stored as a list, so a new field goes at the end with a default."""

    source: str
    start_s: float
    end_s: float
    rr: float | None
    low: float | None = None
    high: float | None = None
    confidence: float | None = None
    agreement: float | None = None
    csr: float | None = None
    pulse: float | None = None
    motion: float | None = None
    reason: str = ""
    quantiles: tuple[float, ...] | None = None

    @property
    def trusted(self) -> bool:
        return self.rr is not None and (self.confidence or 0) >= TRUSTED


def rate_gravity(rr: float | None) -> tuple[int, float]:
    """Greater for the worse of two rates."""
    return (news2.rr_score(rr) or 0, abs(rr - USUAL_RATE)) if rr is not None else (0, 0)


@cache
def pulse_band(pulse: int) -> int:
    return news2.score(pulse=pulse).lower_bound


def row_of(reading: rrcore.Reading) -> Row:
    numbers = (getattr(reading, name) for name in Row._fields[1:-2])
    finite = [None if value is None or not math.isfinite(value) else float(value) for value in numbers]
    quantiles = reading.quantiles and as_stored(reading.quantiles)
    return Row._make([Reading.Source.PPG.value, *finite, str(reading.reason or ""), quantiles])


def rows_of(chunk: Chunk) -> list[Row]:
    rows = (Row(*values) for values in chunk.rows)
    return [row._replace(quantiles=tuple(row.quantiles)) if row.quantiles else row for row in rows]


def mistimed(row: Row) -> Row:
    """The signal may have been squeezed or stretched in time, which the method cannot see."""
    return row._replace(confidence=MISTIMED_CONFIDENCE, reason=MISTIMED) if row.trusted else row


def device_chunks(rates: Sequence[DeviceRate], start: datetime) -> Iterator[Chunk]:
    rows = [Row(str(rate.kind), float(rate.start_s), float(rate.end_s), float(rate.rr)) for rate in rates]
    rows.sort(key=lambda row: row.start_s)
    for first in range(0, len(rows), RATES_PER_CHUNK):
        batch = rows[first : first + RATES_PER_CHUNK]
        yield Chunk(
            recording_start=start,
            since=start + timedelta(seconds=batch[0].start_s),
            until=start + timedelta(seconds=batch[-1].start_s + 1),
            method=DEVICE_METHOD,
            rows=[row[:4] for row in batch],
        )
