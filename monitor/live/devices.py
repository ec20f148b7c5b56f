"""A device's key: shown once, stored hashed, and good only for sending one patient's data."""

from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from monitor.accounts.digests import digest, new_secret
from monitor.accounts.tokens import RateLimited
from monitor.live import silence
from monitor.live.errors import Refused
from monitor.live.models import Device
from monitor.patients import audit
from monitor.patients.compiled import compiled, update
from monitor.patients.models import Patient, User
from monitor.uploads.jobs import locked

# Lets a secret scanner recognise a leaked key.
PREFIX = "bbd_"
MOST_PER_PATIENT = 20
NO_KEY = (
    "Send a device's key in the header 'Authorization: Bearer KEY'. "
    "A key ends when its device is removed or the patient is discharged."
)


def add(patient: Patient, name: str, by: User | None) -> tuple[Device, str]:
    """A new device and the only copy of its key."""
    key = PREFIX + new_secret()
    with locked(patient.pk):
        if Patient.objects.filter(pk=patient.pk, discharged_at__isnull=False).exists():
            raise Refused("The patient has been discharged, so nobody would watch this device.", 409)
        if patient.devices.active().count() >= MOST_PER_PATIENT:
            raise Refused(f"A patient can have {MOST_PER_PATIENT} devices. Remove one first.", 409)
        device = Device.objects.create(patient=patient, name=name, digest=digest(key), added_by=by)
        audit.record(by, "added a device", patient, f"{device}: {name}")
    return device, key


def revoke(device: Device, by: User | None) -> None:
    """What it has already sent is still read."""
    now = timezone.now()
    with locked(device.patient_id):
        if Device.objects.active().filter(pk=device.pk).update(revoked_at=now):
            audit.record(by, "removed a device", device.patient, f"{device}: {device.name}")
            silence.review(device.patient_id, now, removed_by_staff=bool(by and by.is_ward_staff))


def authenticate(key: str) -> Device | None:
    """The device whose key this is. Raises `RateLimited` once this minute's calls are used up."""
    if not (found := _with_key(digest(key))):
        return None
    [device] = found
    now = timezone.now()
    if _calls(device, now) >= settings.DEVICE_CALLS_PER_MINUTE:
        raise RateLimited(60 - now.second)
    return device


def heard(device: Device, battery: int | None = None) -> None:
    """Count a call that brought no samples."""
    with transaction.atomic():
        current = lock(device)
        update(current, note_call(current, battery, timezone.now()))


def lock(device: Device) -> Device:
    """The device as stored now, held until the transaction ends."""
    for current in _locked(device.pk):
        return current
    raise Refused(NO_KEY, 401)


def note_call(device: Device, battery: int | None, now: datetime) -> list[str]:
    """Gives the fields to save."""
    if battery is not None and not 0 <= battery <= 100:
        raise Refused("battery must be a percentage from 0 to 100.")
    device.calls_in_minute, device.heard_at = _calls(device, now) + 1, now
    device.battery = device.battery if battery is None else battery
    return ["calls_in_minute", "heard_at", "battery"]


@compiled
def _with_key(hashed: str) -> QuerySet[Device]:
    return Device.objects.active().filter(digest=hashed).only("patient", "heard_at", "calls_in_minute")


@compiled
def _locked(pk: int) -> QuerySet[Device]:
    return Device.objects.active().filter(pk=pk).select_for_update(no_key=True)


def _calls(device: Device, now: datetime) -> int:
    this_minute = device.heard_at and device.heard_at >= now.replace(second=0, microsecond=0)
    return device.calls_in_minute if this_minute else 0
