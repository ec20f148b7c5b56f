from typing import Any

from django.dispatch import receiver

from monitor.care.models import Schedule
from monitor.patients.models import Patient
from monitor.patients.signals import patient_moved


@receiver(patient_moved)
def follow_move(patient: Patient, **_: Any) -> None:
    """Check-ins are due for one stay, and a named nurse must be able to see their patient."""
    if patient.ward_id is None:
        Schedule.objects.filter(patient=patient).delete()
    named = Patient.objects.filter(pk=patient.pk, named_nurse__isnull=False)
    if (named.exclude(named_nurse__wards=patient.ward_id) if patient.ward_id else named).update(
        named_nurse=None
    ):
        patient.named_nurse = None
