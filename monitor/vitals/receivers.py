"""Keeps what is derived from readings in step with them."""

from datetime import datetime
from typing import Any

from monitor.patients.models import Patient
from monitor.patients.signals import facts_changed
from monitor.uploads.sampling_check import Pulse
from monitor.vitals import charting, summaries
from monitor.vitals.models import UNRECORDABLE


def follow_readings(
    patient: Patient, since: datetime, until: datetime, is_new: bool = True, at_once: bool = True, **_: Any
) -> None:
    summaries.refresh(patient, since, until)
    charting.rechart(patient, since, until)
    facts_changed.send(Patient, patient_id=patient.pk, since=since, is_new=is_new, at_once=at_once)


def pulses_taken(patient: Patient, span: tuple[datetime, datetime], found: list[Pulse], **_: Any) -> None:
    taken = patient.observations.not_struck().filter(taken_at__range=span, pulse__gt=UNRECORDABLE)
    found += map(Pulse._make, taken.values_list("taken_at", "pulse"))
