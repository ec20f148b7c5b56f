"""Garmin FIT: the device's own respiratory rates, from an activity or from all-day monitoring."""

import io
import warnings
from datetime import datetime
from typing import Any

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.clocks.times import Clock
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.streams import rates
from rrcore.readers.tables.table import Head
from rrcore.recording import DeviceRate, RateKind, Recording

FORMAT = "garmin_fit"
FIELDS = {
    "record": (RateKind.EXERCISE, ("enhanced_respiration_rate", "respiration_rate")),
    "respiration_rate": (RateKind.SPOT, ("respiration_rate",)),
}
CHECKSUM_BYTES = 2
MISSING = "This Garmin file holds no respiratory rate; send an activity or wellness file that recorded it."
DAMAGED = "The Garmin file is damaged; export it again."

Sample = tuple[float, float, RateKind]
"""Unix seconds, the rate or else zero, and its kind."""


def recognises(head: Head) -> bool:
    return head.raw[8:12] == b".FIT"


def read(sources: list[Source], context: Context) -> Recording:
    samples = context.each(sources, _samples)
    found: list[DeviceRate] = [rate for sample in samples for rate in rates.rate(*sample)]
    during = [seconds for seconds, _, kind in samples if kind is RateKind.EXERCISE]
    span = (min(during), max(during)) if during else None
    return rates.recording(FORMAT, found, Clock.UTC, context, MISSING, span)


def _samples(source: Source, context: Context) -> list[Sample]:
    import fitdecode  # Slow to load, and seldom needed.

    limits.check_bytes(source.size, limits.MAX_FIT_BYTES, "A Garmin file")
    content = io.BytesIO(_without_padding(source.head(source.size)))
    samples: list[Sample] = []
    try:
        with warnings.catch_warnings(action="ignore"):
            for frame in fitdecode.FitReader(content, check_crc=fitdecode.CrcCheck.RAISE):
                if isinstance(frame, fitdecode.FitDataMessage) and frame.name in FIELDS:
                    samples += _sample(frame)
    except fitdecode.FitEOFError:
        context.note("A Garmin file was cut short; the records before the cut were read.")
    except Exception:  # A damaged file raises more than fitdecode's own errors.
        raise RefusedFile(DAMAGED) from None
    return samples


def _without_padding(content: bytes) -> bytes:
    """Files may be chained, each giving its length. A watch can leave other bytes after the last."""
    end = 0
    while content[end + 8 : end + 12] == b".FIT":
        end += content[end] + int.from_bytes(content[end + 4 : end + 8], "little") + CHECKSUM_BYTES
    return content[:end]


def _sample(message: Any) -> list[Sample]:
    kind, names = FIELDS[message.name]
    moment = message.get_value("timestamp", fallback=None)
    if not isinstance(moment, datetime):
        return []
    values = (message.get_value(name, fallback=None) for name in names)
    rr = next((value for value in values if isinstance(value, int | float)), 0)
    return [(moment.timestamp(), float(rr), kind)]
