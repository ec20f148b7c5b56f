"""Which stream to work on. As for uploads, the queue is in the database and a message only wakes a worker.

A worker holds a device for a short lease. If it dies, what it had taken is taken again.
"""

import contextlib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from monitor.live.models import Device
from monitor.patients.locks import locked
from monitor.uploads import jobs
from monitor.uploads.runner import lease_kept

# After so long without a newer sample, the minutes that the tracker would look ahead to are not coming.
QUIET = timedelta(minutes=3)
# Hours are packed from this long after their end, spread over the devices so that no crowd forms.
PACK_AFTER = timedelta(minutes=10)
PACK_SPREAD_S = 40 * 60
CROWD = 5


def time_to_pack(device: Device, sample_s: float, now: datetime) -> datetime:
    """When the hour that holds this sample is unlikely to get any more."""
    ends = datetime.fromtimestamp((sample_s // 3600 + 1) * 3600, UTC)
    return max(ends + PACK_AFTER + timedelta(seconds=device.pk * 997 % PACK_SPREAD_S), now + QUIET)


def wake(workers: int = 1) -> None:
    jobs.wake(workers, "monitor.live.tasks.work")


def wake_unless_busy(now: datetime) -> None:
    """Every stream's minute ends together. Workers that are at it go on, and call in others as they need."""
    if len(due("read_at", now).values_list("pk")[:CROWD]) < CROWD:
        wake()


def due(field: str, now: datetime) -> QuerySet[Device]:
    """The devices that no worker holds and whose `read_at` or `pack_at` has come, longest waiting first."""
    free = Q(held_until=None) | Q(held_until__lte=now)
    return Device.objects.filter(free, **{f"{field}__lte": now}).order_by(field)


def first_due(field: str, now: datetime) -> Device | None:
    """Call it in a transaction, and set `held_until`: the device is then this worker's."""
    return due(field, now).select_for_update(skip_locked=True, no_key=True).first()


def _renew(device: Device) -> None:
    until = timezone.now() + jobs.LEASE
    if Device.objects.filter(pk=device.pk, held_until=device.held_until).update(held_until=until):
        device.held_until = until


def kept(device: Device) -> contextlib.AbstractContextManager[None]:
    """Renew the lease meanwhile. A slow method would otherwise lose it every time."""
    return lease_kept(lambda: _renew(device))


@contextlib.contextmanager
def holding(device: Device) -> Iterator[Device]:
    """The device as stored now, with it and its patient locked, as long as the claim stands."""
    with locked(device.patient_id):
        current = Device.objects.select_for_update(no_key=True).filter(pk=device.pk).first()
        if current is None or current.held_until != device.held_until:
            raise jobs.ClaimLost
        yield current
