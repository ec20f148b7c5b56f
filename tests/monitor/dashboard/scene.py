"""Readings, observations and alerts for the pages to show."""

import html
import re
from datetime import UTC, datetime, timedelta

from monitor.alerts.models import Alert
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
    return session


def observe(patient, nurse, at=NOW, **values):
    return observations.record(patient, nurse, taken_at=at, **values)


def alert(patient, kind="rr_high", at=NOW - 10 * MINUTE, **fields):
    return Alert.objects.create(patient=patient, kind=kind, started_at=at, last_seen_at=at, **fields)


def words_of(response):
    assert response.status_code == 200
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())
