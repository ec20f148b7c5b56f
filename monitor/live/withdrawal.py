"""Takes back what a device sent while somebody else was wearing it."""

from datetime import datetime

from monitor.live import devices
from monitor.live.models import Device
from monitor.live.streams import minutes, pieces
from monitor.live.streams.jobs import STREAM
from monitor.patients.locks import locked
from monitor.patients.models import User
from monitor.uploads import withdrawal
from monitor.work.models import Job


def withdraw(device: Device, since: datetime, by: User) -> None:
    """Remove the device, and its readings and samples from the hour `since` on."""
    devices.revoke(device, by)
    with locked(device.patient_id):
        # This ends the claim of any worker that is reading those hours. The timer queues what is left.
        Job.objects.filter(kind=STREAM, subject=device.pk).delete()
        current = Device.objects.select_for_update(no_key=True).get(pk=device.pk)
        current.unread = minutes.before(
            minutes.union(current.unread + current.taken), minutes.completed_by(since)
        )
        current.taken = []
        current.save(update_fields=["unread", "taken"])
        current.batches.filter(start_s__gte=since.timestamp()).delete()
    sessions = pieces.sessions_of(device).filter(stream_hour__gte=since).order_by("-stream_hour")
    withdrawal.withdraw_all(list(sessions), by, f"{device} was worn by somebody else")
