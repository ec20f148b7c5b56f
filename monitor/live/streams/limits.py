"""Bounds what one device can store, so that a faulty sender cannot fill the disk that alerts need."""

import contextlib
from collections.abc import Iterator
from datetime import datetime

from django import db

from monitor.live.errors import Refused
from monitor.live.models import Batch, Device
from monitor.uploads import receiving
from monitor.work.outages import out_of_space

# Enough for a day at the highest sampling rates, or for 30 days of a usual watch's backlog.
BYTES_A_DAY = 2 * 2**30
# What a batch's row and its index take, besides its samples.
ROW_BYTES = 100
# Resends that are cut differently, a gap filled late and a wrong sampling rate each store a moment again.
MOST_COPIES = 5
LONGEST_BATCH_S = 3600

DISK_FULL = (
    "The server has run out of disk space, so this was not stored. Keep it, tell the ward, and send it again."
)


def admit(device: Device, batches: list[Batch], now: datetime) -> list[Batch]:
    """Those that are not stored yet, counted against the device. Call it inside `devices.calling`.

    Raises:
        Refused: With 507 or 429 if they can be sent again later, and 422 if they would add nothing.
    """
    if not _is_mostly_new(device, batches):
        batches = _without_repeats(device, batches)
    charge(device, sum(len(batch.values) + ROW_BYTES for batch in batches), now)
    return batches


def charge(device: Device, size: int, now: datetime) -> None:
    """Count bytes against the device, which the caller has locked and then saves.

    Raises:
        Refused: The disk or the device's day has no room for them.
    """
    if size and not receiving.has_room_for(size):
        raise Refused(DISK_FULL, 507)
    stored = size + (device.bytes_stored if device.stored_on == now.date() else 0)
    if stored > BYTES_A_DAY:
        limit = f"{BYTES_A_DAY / 2**30:g} GB"
        raise Refused(f"A device may store {limit} a day. Keep the rest, and send it after 00:00 UTC.", 429)
    device.stored_on, device.bytes_stored = now.date(), stored


@contextlib.contextmanager
def refusing_when_full() -> Iterator[None]:
    """A database server may have a disk of its own, whose free space cannot be seen from here."""
    try:
        yield
    except db.Error as error:
        if out_of_space(error):
            raise Refused(DISK_FULL, 507) from error
        raise


def _is_mostly_new(device: Device, batches: list[Batch]) -> bool:
    """A call that takes the stream forward by half its length cannot pile up, so it needs no query."""
    reached_s = device.sampled_until.timestamp() if device.sampled_until else 0
    ends = (batch.end_s for batch in batches if batch.sensor == Batch.Sensor.PPG)
    gained_s = max(ends, default=0) - reached_s
    return all(
        sum(batch.end_s - batch.start_s for batch in batches if batch.sensor == sensor) <= 2 * gained_s
        for sensor in Batch.Sensor
    )


def _without_repeats(device: Device, batches: list[Batch]) -> list[Batch]:
    since_s, until_s = min(batch.start_s for batch in batches), max(batch.end_s for batch in batches)
    near = Batch.objects.filter(
        device=device.pk, end_s__range=(since_s, until_s + LONGEST_BATCH_S), start_s__lt=until_s
    )
    stored = set(near.values_list("sensor", "start_s", "end_s", "checksum"))
    new = [one for one in batches if (one.sensor, one.start_s, one.end_s, one.checksum) not in stored]
    for batch in new:
        overlaps = (
            min(end_s, batch.end_s) - max(start_s, batch.start_s)
            for sensor, start_s, end_s, _ in stored
            if sensor == batch.sensor
        )
        if sum(seconds for seconds in overlaps if seconds > 0) >= MOST_COPIES * (batch.end_s - batch.start_s):
            raise Refused(
                f"This time is already stored {MOST_COPIES} times over, in other batches. "
                "Check the sender's clock and sampling rate, and send each sample once."
            )
    return new
