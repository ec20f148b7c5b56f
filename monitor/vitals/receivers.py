"""Keeps what is derived from readings in step with them."""

from datetime import datetime
from typing import Any

from monitor.patients.models import Patient
from monitor.patients.signals import facts_changed
from monitor.uploads.models import WatchSession
from monitor.vitals import charting, pulse_checks, summaries


def follow_readings(
    patient: Patient, since: datetime, until: datetime, is_new: bool = True, at_once: bool = True, **_: Any
) -> None:
    since, until = pulse_checks.recheck(patient, since, until)
    summaries.refresh(patient, since, until)
    charting.rechart(patient, since, until)
    facts_changed.send(Patient, patient_id=patient.pk, since=since, is_new=is_new, at_once=at_once)


def follow_upload(session: WatchSession, **_: Any) -> None:
    """An upload that is read again asks its question again, even if none of its readings changed."""
    if session.sampling_check and session.started_at:
        pulse_checks.recheck(session.patient, session.started_at, session.started_at)
