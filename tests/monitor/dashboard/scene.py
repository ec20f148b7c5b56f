"""Readings, observations and alerts for the pages to show."""

import html
import re
from datetime import UTC, datetime, timedelta

from monitor.alerts import steps
from monitor.alerts.models import Alert
from monitor.alerts.review import review
from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.findings import Finding
from monitor.patients.models import Bed, Patient
from monitor.uploads.models import Reading, WatchSession
from monitor.vitals import observations, summaries

NOW = datetime(2025, 6, 10, 12, 0, tzinfo=UTC)
MINUTE, HOUR, DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
WELL = {"spo2": 98, "on_oxygen": False, "systolic_bp": 120, "pulse": 70, "acvpu": "A", "temperature_c": 37.0}


def admit(ward, name, bed=None, **fields):
    bed = bed and Bed.objects.create(ward=ward, label=bed)
    return Patient.objects.create(mrn=f"N{Patient.objects.count()}", name=name, ward=ward, bed=bed, **fields)


def record_minutes(patient, rates, until=NOW, **fields):
    """One upload with a reading a minute, the last of which ends at `until`."""
    start = until - len(rates) * MINUTE
    session = WatchSession.objects.create(
        patient=patient, status="done", started_at=start, ended_at=until, created_at=NOW
    )
    fields = {"confidence": 0.93, "agreement": 0.87, "csr": 0.8, "pulse": 72, "motion": 0.02} | fields
    Reading.objects.bulk_create(
        Reading(
            patient=patient,
            session=session,
            time=start + minute * MINUTE,
            rr=rr,
            low=rr and rr - 1,
            high=rr and rr + 1,
            **fields,
        )
        for minute, rr in enumerate(rates)
    )
    summaries.refresh(patient, start, until)
    review(patient.pk, start)
    return session


def observe(patient, nurse, at=NOW, **values):
    return observations.record(patient, nurse, taken_at=at, **values)


def alert(patient, kind="rr_high", at=NOW - 10 * MINUTE, severity=Severity.URGENT, finding=None, **fields):
    """An alert with no measurements behind it. `finding` has any further fields of its finding."""
    span = {"start": at, "breached_at": at, "last_seen": at}
    made = Alert(patient=patient, ward=patient.ward, **fields)
    made.describe(
        Finding(kind=Kind(kind), severity=Severity(severity), **{"summary": "", **span, **(finding or {})})
    )
    made.save()
    made.steps = []
    steps.add(made, "raised" if made.state == "open" else made.state, made.raised_at)
    review(patient.pk)
    return made


def words_of(response):
    assert response.status_code == 200
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())
