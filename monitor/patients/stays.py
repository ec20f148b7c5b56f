"""Admission, transfer and discharge."""

from typing import NamedTuple

from django.db import IntegrityError, transaction
from django.utils import timezone

from monitor.patients import audit
from monitor.patients.access import active_nurses
from monitor.patients.models import Bed, Patient, User, Ward
from monitor.patients.signals import leaving_ward, patient_moved


class Place(NamedTuple):
    ward: Ward
    bed: Bed | None = None

    def __str__(self) -> str:
        return f"{self.ward}, bed {self.bed}" if self.bed else f"{self.ward}, no bed"


class Conflict(Exception):
    """Somebody else took the bed or the record number between the form's check and the save."""


def place_of(patient: Patient) -> Place | None:
    return Place(patient.ward, patient.bed) if patient.ward else None


def warnings(patient: Patient, ward: Ward | None) -> list[str]:
    """What somebody should know before moving the patient to `ward` or, with None, discharging them."""
    if patient.ward is None or patient.ward == ward:
        return []
    found = [text for _, text in leaving_ward.send(Patient, patient=patient, ward=ward) if text]
    if ward and not active_nurses().filter(wards=ward).exists():
        found.append(f"{ward} has no nurse, so no nurse would see this patient or their alerts.")
    return found


def move(patient: Patient, place: Place, by: User) -> None:
    """Admit a new or discharged patient to `place`, or transfer a current one there."""
    origin = place_of(patient)
    if origin == place:
        return
    if origin is None:
        patient.admitted_at, patient.discharged_at = timezone.now(), None
    patient.ward, patient.bed = place
    try:
        if origin is None:
            _save(patient, by, "admitted patient", f"To {place}")
        else:
            _save(patient, by, "transferred patient", f"From {origin} to {place}")
    except IntegrityError as error:
        raise Conflict(
            "That bed or record number has just been taken. Please check and try again."
        ) from error


def discharge(patient: Patient, by: User) -> None:
    origin = place_of(patient)
    if origin is None:
        return
    # With no ward to take it from, their files would otherwise be read as UTC.
    patient.timezone = patient.zone.key
    patient.ward = patient.bed = None
    patient.discharged_at = timezone.now()
    _save(patient, by, "discharged patient", f"From {origin}")


@transaction.atomic
def _save(patient: Patient, by: User, action: str, detail: str) -> None:
    if patient.pk is None:
        patient.save()
    else:
        patient.save(update_fields=["ward", "bed", "admitted_at", "discharged_at", "timezone"])
        _date_the_move(patient)
        patient_moved.send(Patient, patient=patient)
    audit.record(by, action, patient, detail)


def _date_the_move(patient: Patient) -> None:
    """A change of bed is no new stay."""
    current, now = patient.stays.filter(until=None), patient.discharged_at or timezone.now()
    current.exclude(ward=patient.ward_id or 0).update(until=now)
    if patient.ward and not current.exists():
        patient.stays.create(ward=patient.ward, admitted_at=patient.admitted_at, since=now)
