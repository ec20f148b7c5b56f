"""When a stream needs a worker. It has one job at most, so its reading and its packing never overlap."""

import contextlib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from django.db.models import Q
from django.utils import timezone

from monitor.live.models import Device
from monitor.work import queue
from monitor.work.models import Job

STREAM = "stream"
# After so long without a newer sample, the minutes that the tracker would look ahead to are not coming.
QUIET = timedelta(minutes=3)
# Hours are packed from this long after their end, spread over the devices so that no crowd forms.
PACK_AFTER = timedelta(minutes=10)
PACK_SPREAD_S = 40 * 60


def time_to_pack(device: Device, sample_s: float, now: datetime) -> datetime:
    """When the hour that holds this sample is unlikely to get any more."""
    ends = datetime.fromtimestamp((sample_s // 3600 + 1) * 3600, UTC)
    return max(ends + PACK_AFTER + timedelta(seconds=device.pk * 997 % PACK_SPREAD_S), now + QUIET)


def queue_reading(device: Device) -> None:
    queue.hurry(STREAM, device.pk)
    queue.add(_job(device, timezone.now()))


def queue_due() -> None:
    """The streams that have fallen quiet, and those with an hour to pack."""
    now = timezone.now()
    due = Device.objects.filter(Q(read_at__lte=now) | Q(pack_at__lte=now)).only("patient", "read_at")
    queue.add(*(_job(device, now if is_due(device.read_at, now) else now + queue.YIELD) for device in due))


def _job(device: Device, turn: datetime) -> Job:
    return Job(kind=STREAM, subject=device.pk, patient_id=device.patient_id, turn=turn)


def is_due(time: datetime | None, now: datetime) -> bool:
    return time is not None and time <= now


def locked_device(job: Job) -> Device:
    """Call it in a transaction. It keeps the device's batches out until that ends."""
    if device := Device.objects.select_for_update(no_key=True).filter(pk=job.subject).first():
        return device
    raise queue.ClaimLost


@contextlib.contextmanager
def holding(job: Job) -> Iterator[Device]:
    """`queue.holding`, with the device as it is stored now."""
    with queue.holding(job):
        yield locked_device(job)


def hand_back(job: Job, device: Device, *, has_news: bool = False) -> None:
    """Call it inside `holding`. Only what came during this job keeps its place ahead of backlogs."""
    now = timezone.now()
    if has_news:
        queue.go_on(job, turn=now)
    elif is_due(device.read_at, now) or is_due(device.pack_at, now):
        queue.go_on(job)
    else:
        queue.end(job)
