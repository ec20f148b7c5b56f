"""Sends a recording as if it were being measured now."""

import asyncio
import math
from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import groupby
from typing import Any

import numpy as np

from monitor.gateway.courier import BATCH_S, Courier
from rrcore import Recording
from rrcore.live import rate_file
from rrcore.signals import Array, Signals

# The time at which it is complete, route and body.
Batch = tuple[float, str, dict[str, Any]]


async def replay(courier: Courier, recording: Recording) -> None:
    start = courier.clock.now()
    signals = recording.signals
    # Batches end on the site's tens of seconds, so a minute is complete as soon as it can be.
    first_s = BATCH_S - courier.clock.on_site(start) % BATCH_S
    for due, route, body in _samples(signals, start, first_s) if signals else _rates(recording, start):
        while (wait := due - courier.clock.now()) > 0:
            courier.check()
            await asyncio.sleep(min(wait, BATCH_S))
        courier.add(route, body)


def _samples(signals: Signals, start: float, first_s: float) -> Iterator[Batch]:
    length_s = len(signals.ppg) / signals.fs
    for until in np.arange(first_s, length_s + BATCH_S, BATCH_S).tolist():
        first, end = (max(0, math.ceil(each * signals.fs)) for each in (until - BATCH_S, until))
        if not np.isfinite(ppg := signals.ppg[first:end]).any():
            continue
        since = first / signals.fs
        body = {"start": _moment(start + since).isoformat(), "ppg_fs": signals.fs, "ppg": _listed(ppg)}
        if signals.acc is not None and (fs := signals.acc_fs):
            acc = signals.acc[round(since * fs) : round(end / signals.fs * fs)]
            body |= {"acc_fs": fs, "acc": _listed(acc)}
        yield start + min(until, length_s), "samples", body


def _rates(recording: Recording, start: float) -> Iterator[Batch]:
    """A device's own rates go a minute at a time, as files."""
    rates = sorted(recording.device_rates, key=lambda rate: rate.start_s)
    for _, group in groupby(rates, key=lambda rate: rate.start_s // 60):
        timed = [(_moment(start + rate.start_s), rate.rr, rate.kind) for rate in group]
        yield timed[-1][0].timestamp(), "files", {"table": rate_file.write(timed).decode()}


def _listed(values: Array) -> list[Any]:
    return np.where(np.isfinite(values), values.astype(object), np.array(None)).tolist()


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)
