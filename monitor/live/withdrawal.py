"""Takes back what a device sent while somebody else was wearing it."""

from datetime import datetime

from django.db.models import Min, Q
from django.utils import timezone

from monitor.live import devices
from monitor.live.models import Device
from monitor.live.phones.syncs import SYNC
from monitor.live.streams import minutes, pieces
from monitor.live.streams.jobs import STREAM
from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import User
from monitor.patients.signals import facts_changed
from monitor.uploads import withdrawal
from monitor.vitals import charting
from monitor.work.models import Job


def withdraw(device: Device, since: datetime, by: User) -> None:
    """Remove the device, and all that it sent from the hour `since` on. Its observations are struck out."""
    devices.revoke(device, by)
    reason = "Somebody else was wearing the device"
    with locked(device.patient_id):
        # A worker that has any of it in hand loses its claim, and starts again.
        Job.objects.filter(kind__in=(STREAM, SYNC), patient=device.patient_id).update(held_until=None)
        _drop_what_waits(device, since)
        changed_from = _strike_values(device, since, by, reason)
    if changed_from:
        facts_changed.send(Device, patient_id=device.patient_id, since=changed_from)
    sessions = pieces.sessions_of(device).filter(stream_hour__gte=since).order_by("-stream_hour")
    files = device.uploads.filter(Q(ended_at__gt=since) | Q(ended_at=None, created_at__gte=since))
    withdrawal.withdraw_all([*sessions, *files], by, reason)


def _drop_what_waits(device: Device, since: datetime) -> None:
    current = Device.objects.select_for_update(no_key=True).get(pk=device.pk)
    current.unread = minutes.before(
        minutes.union(current.unread + current.taken), minutes.completed_by(since)
    )
    current.taken, current.withdrawn_from = [], min(since, current.withdrawn_from or since)
    current.save(update_fields=["unread", "taken", "withdrawn_from"])
    current.batches.filter(start_s__gte=since.timestamp()).delete()


def _strike_values(device: Device, since: datetime, by: User, reason: str) -> datetime | None:
    """Gives the time of the earliest, if there were any."""
    values, workouts = (
        device.observations.not_struck().filter(taken_at__gte=since),
        device.workouts.filter(end__gte=since),
    )
    firsts = [
        values.aggregate(first=Min("taken_at"))["first"],
        workouts.aggregate(first=Min("start"))["first"],
    ]
    if first := min(filter(None, firsts), default=None):
        now = timezone.now()
        count = values.update(struck_at=now, struck_by=by, struck_reason=reason)
        workouts.delete()
        audit.record(by, "withdrew a device’s values", device.patient, f"{device}: {count} observations")
        charting.rechart(device.patient, first, now)
        facts_changed.send(Device, patient_id=device.patient_id, since=first, at_once=False)
    return first
