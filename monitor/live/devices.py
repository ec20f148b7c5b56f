"""A device's key: shown once, stored hashed, and good only for sending one patient's data."""

import contextlib
from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from monitor.accounts.digests import digest, new_secret
from monitor.accounts.tokens import RateLimited
from monitor.live.changes import saving_changes
from monitor.live.errors import Refused
from monitor.live.models import Device
from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.patients.signals import facts_changed

# Lets a secret scanner recognise a leaked key.
PREFIX = "bbd_"
MOST_PER_PATIENT = 20
NO_KEY = (
    "Send a device's key in the header 'Authorization: Bearer KEY'. "
    "A key ends when its device is removed or the patient is discharged."
)
# Every batch runs these two queries, so they fetch only the columns that a call needs.
_CALL_FIELDS = ("heard_at", "calls_in_minute", "battery", "stored_on", "bytes_stored")
_STREAM_FIELDS = ("sampled_from", "sampled_until", "grew_at", "unread", "read_at", "pack_at")
_TO_AUTHENTICATE = Device.objects.active().only("patient", "heard_at", "calls_in_minute")
_TO_CHANGE = Device.objects.active().select_for_update(no_key=True).only(*_CALL_FIELDS, *_STREAM_FIELDS)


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
    ending = {"revoked_at": timezone.now(), "revoked_by_patient": by is not None and not by.is_ward_staff}
    with locked(device.patient_id):
        if Device.objects.active().filter(pk=device.pk).update(**ending):
            audit.record(by, "removed a device", device.patient, f"{device}: {device.name}")
            facts_changed.send(Device, patient_id=device.patient_id)


def authenticate(key: str) -> Device | None:
    """The device whose key this is. Raises `RateLimited` once this minute's calls are used up."""
    if not (found := _TO_AUTHENTICATE.filter(digest=digest(key))):
        return None
    [device] = found
    now = timezone.now()
    if _calls(device, now) >= settings.DEVICE_CALLS_PER_MINUTE:
        raise RateLimited(60 - now.second)
    return device


def heard(device: Device, battery: int | None = None) -> None:
    """Count a call that brought no samples."""
    with calling(device, battery, timezone.now()):
        pass


@contextlib.contextmanager
def calling(device: Device, battery: int | None, now: datetime) -> Iterator[Device]:
    """A transaction that counts one call. It locks the device as stored now, and saves what changes in it."""
    with transaction.atomic():
        if not (found := _TO_CHANGE.filter(pk=device.pk)):
            raise Refused(NO_KEY, 401)
        if battery is not None and not 0 <= battery <= 100:
            raise Refused("battery must be a percentage from 0 to 100.")
        [current] = found
        with saving_changes(current):
            current.calls_in_minute, current.heard_at = _calls(current, now) + 1, now
            current.battery = current.battery if battery is None else battery
            yield current


def _calls(device: Device, now: datetime) -> int:
    this_minute = device.heard_at and device.heard_at >= now.replace(second=0, microsecond=0)
    return device.calls_in_minute if this_minute else 0
