"""A break, for a shower or the charger, during which a silence raises no alert."""

from datetime import timedelta

from django.utils import timezone

from monitor.live.errors import Refused
from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.patients.signals import facts_changed

LONGEST_MINUTES = 120


def announce(patient: Patient, minutes: int, by: User | None) -> None:
    """From now, for all the patient's devices. 0 minutes ends a break, and so does the signal's return."""
    if not 0 <= minutes <= LONGEST_MINUTES:
        raise Refused(f"A break can last up to {LONGEST_MINUTES} minutes.")
    now = timezone.now()
    span = (now, now + timedelta(minutes=minutes)) if minutes else (None, None)
    with locked(patient.pk):
        patient.devices.active().update(break_from=span[0], break_until=span[1])
        if minutes:
            audit.record(by, "announced a break", patient, f"{minutes} minutes")
        else:
            audit.record(by, "ended a break", patient)
        facts_changed.send(Patient, patient_id=patient.pk)
