"""Accepts samples: once `store` returns, they are in the database and their reading is on record."""

import math
import zlib
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from django.utils import timezone
from numpy.typing import ArrayLike

from monitor.live import devices
from monitor.live.errors import Refused
from monitor.live.models import Batch, Device
from monitor.live.streams import jobs, limits, minutes, timing
from monitor.live.streams.joining import JOINED_WITHIN_S
from rrcore.chunks import MARGIN_MINUTES
from rrcore.pipeline import MIN_FS
from rrcore.signals import Array

HOUR_S = 3600
RATES_HZ = {Batch.Sensor.PPG: (MIN_FS, timing.HIGHEST_FS), Batch.Sensor.ACC: (1.0, timing.HIGHEST_FS)}
# A clock that is further ahead would hide a silence for as long.
AHEAD = timedelta(minutes=2)
OLDEST = timedelta(days=30)
LARGEST_VALUE = 1e30


class Samples(NamedTuple):
    """Evenly spaced from `start`: a pulse signal, or acceleration in g as rows of three. NaN is missing."""

    start: datetime
    fs: float
    values: ArrayLike


def store(
    device: Device, ppg: Sequence[Samples], acc: Sequence[Samples] = (), battery: int | None = None
) -> None:
    """Store all that one call brought, or none of it. Samples may be late, repeated or out of order.

    Raises:
        Refused: Nothing was kept, and the message says why.
    """
    now = timezone.now()
    sent = [(Batch.Sensor.PPG, one) for one in ppg] + [(Batch.Sensor.ACC, one) for one in acc]
    batches = [batch for sensor, samples in sent for batch in _by_hour(device, sensor, samples, now)]
    with limits.refusing_when_full(), devices.calling(device, battery, now) as current:
        was_complete = minutes.completed_by(current.sampled_until)
        if batches := batches and limits.admit(current, batches, now):
            Batch.objects.bulk_create(batches, ignore_conflicts=True)
            _note_samples(current, batches, now)
    # Should this process die first, the timer queues it.
    if current.read_at == now or minutes.completed_by(current.sampled_until) > was_complete:
        jobs.queue_reading(device)


def _note_samples(device: Device, batches: list[Batch], now: datetime) -> None:
    """Note which minutes to read, and when."""
    was_complete = minutes.completed_by(device.sampled_until)
    spans = [minutes.touched(batch.start_s, batch.end_s) for batch in batches]
    # Acceleration that merely trails the pulse signal can wait for the next minute.
    is_late = any(
        first < was_complete - (batch.sensor == Batch.Sensor.ACC)
        for batch, (first, _) in zip(batches, spans, strict=True)
    )
    if pulse := [batch for batch in batches if batch.sensor == Batch.Sensor.PPG]:
        start_s, end_s = min(one.start_s for one in pulse), max(one.end_s for one in pulse)
        spans += _retimed(device, start_s, end_s)
        spans += _extend(device, start_s, end_s, now)
    # A sample bears on the minutes around its own.
    widened = [(first - MARGIN_MINUTES, end + MARGIN_MINUTES) for first, end in spans]
    device.unread = minutes.union([*device.unread, *widened])
    is_due = is_late or minutes.completed_by(device.sampled_until) > was_complete
    read_at = now if is_due else now + jobs.QUIET
    device.read_at = min(read_at, device.read_at or read_at)
    pack_at = jobs.time_to_pack(device, min(batch.start_s for batch in batches), now)
    device.pack_at = min(pack_at, device.pack_at or pack_at)


def _retimed(device: Device, start_s: float, end_s: float) -> list[tuple[int, int]]:
    """The minutes before a long batch that misses the stream's end: it may show that their rate was wrong."""
    length_s = end_s - start_s
    missed_s = abs(start_s - device.sampled_until.timestamp()) if device.sampled_until else 0
    if length_s > timing.LONG_BATCH_S and JOINED_WITHIN_S < missed_s < 2 * length_s:
        return [minutes.touched(start_s - timing.NEIGHBOURS * length_s, start_s)]
    return []


def _extend(device: Device, start_s: float, end_s: float, now: datetime) -> list[tuple[int, int]]:
    """Gives the minutes at which the stream no longer ends: they were read with nothing beyond them."""
    start, end = (datetime.fromtimestamp(seconds, UTC) for seconds in (start_s, end_s))
    former_ends = []
    if device.sampled_from is None or start < device.sampled_from:
        former_ends.append(device.sampled_from)
        device.sampled_from = start
    if device.sampled_until is None or end > device.sampled_until:
        former_ends.append(device.sampled_until)
        device.sampled_until, device.grew_at = end, now
    return [(minute, minute + 1) for minute in map(minutes.completed_by, filter(None, former_ends))]


def _by_hour(device: Device, sensor: Batch.Sensor, samples: Samples, now: datetime) -> Iterator[Batch]:
    values, fs = _checked(sensor, samples, now), float(samples.fs)
    values = _narrowed(values)
    start_s = samples.start.timestamp()
    in_first_hour = max(math.ceil((HOUR_S - start_s % HOUR_S) * fs - 1e-3), 1)
    for first, part in ((0, values[:in_first_hour]), (in_first_hour, values[in_first_hour:])):
        if len(part):
            yield Batch(
                device_id=device.pk,
                sensor=sensor,
                start_s=max(start_s + first / fs, math.ceil(start_s / HOUR_S) * HOUR_S if first else 0),
                end_s=start_s + (first + len(part)) / fs,
                fs=fs,
                width=part.itemsize,
                values=part.tobytes(),
                checksum=zlib.crc32(part.tobytes()),
            )


def _checked(sensor: Batch.Sensor, samples: Samples, now: datetime) -> Array:
    lowest, highest = RATES_HZ[sensor]
    if not lowest <= samples.fs <= highest:
        raise Refused(f"{sensor}_fs must be from {lowest:g} to {highest:g} Hz, but it is {samples.fs:g}.")
    columns, shape = ((), "numbers") if sensor == Batch.Sensor.PPG else ((3,), "rows of three numbers")
    try:
        values = np.array(samples.values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise Refused(f"{sensor} must be a list of {shape}.") from None
    if values.ndim == 0 or values.shape[1:] != columns or not len(values):
        raise Refused(f"{sensor} must be a list of {shape}, with at least one.")
    if (np.abs(values) > LARGEST_VALUE).any():
        raise Refused(f"{sensor} holds a number that no sensor gives. Send null for a missing sample.")
    duration = timedelta(seconds=len(values) / samples.fs)
    if duration.total_seconds() > HOUR_S:
        raise Refused(f"{sensor} is too long: a batch may hold up to an hour. Send it in parts.", 413)
    clock = f"Check the sender's clock and time zone: here it is {now:%Y-%m-%dT%H:%M:%SZ}."
    if samples.start > now + AHEAD - duration:
        raise Refused(f"By its start, the batch would end in the future. {clock}")
    if samples.start < now - OLDEST:
        raise Refused(f"The batch's start is over {OLDEST.days} days ago. {clock}")
    return values


def _narrowed(values: Array) -> Array:
    """Four bytes a number, unless the signal is too small beside its offset to survive that."""
    narrow, known = values.astype("<f4"), values[np.isfinite(values)]
    if known.size and np.abs(known).max() > 1e4 * np.ptp(known) and (known.astype("<f4") != known).any():
        return values.astype("<f8")
    return narrow
