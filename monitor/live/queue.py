"""Which stream to work on. As for uploads, the queue is in the database and a message only wakes a worker."""

from datetime import UTC, datetime, timedelta

from monitor.live.models import Device

# After so long without a call, the minutes that the tracker would look ahead to are not coming.
QUIET = timedelta(minutes=3)
# Hours are packed from this long after their end, spread over the devices so that no crowd forms.
PACK_AFTER = timedelta(minutes=10)
PACK_SPREAD_S = 40 * 60


def time_to_pack(device: Device, sample_s: float, now: datetime) -> datetime:
    """When the hour that holds this sample is unlikely to get any more."""
    ends = datetime.fromtimestamp((sample_s // 3600 + 1) * 3600, UTC)
    return max(ends + PACK_AFTER + timedelta(seconds=device.pk * 997 % PACK_SPREAD_S), now + QUIET)


def wake() -> None:
    pass
