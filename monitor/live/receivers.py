from typing import Any

from django.dispatch import receiver

from monitor.live import devices
from monitor.patients.models import Patient
from monitor.patients.signals import patient_moved


@receiver(patient_moved)
def end_keys_on_discharge(patient: Patient, **_: Any) -> None:
    if patient.discharged_at:
        for device in patient.devices.active():
            devices.revoke(device, None)
