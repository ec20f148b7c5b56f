"""Old recordings that have only just been uploaded. Newer readings would otherwise hide them."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from monitor.patients.models import Patient
from monitor.uploads.models import WatchSession
from monitor.vitals.assessment import Assessment
from monitor.vitals.loading import assessment_at

DAY = timedelta(hours=24)


def late_uploads(patients: Iterable[Patient], now: datetime) -> dict[int, WatchSession]:
    """By patient id, the last upload of the past day that was already over a day old when it came."""
    late = WatchSession.objects.uploads().filter(
        patient__in=[patient.pk for patient in patients],
        created_at__gt=now - DAY,
        ended_at__lt=now - DAY,
        status=WatchSession.Status.DONE,
        withdrawn_at=None,
    )
    return {
        session.patient_id: session
        for session in late.order_by("created_at", "pk")
        if session.ended_at and session.created_at - session.ended_at > DAY
    }


def as_it_stood(patient: Patient, since: datetime, until: datetime) -> Assessment | None:
    """What the NEWS2 panel would have said at the end of a past span, if the span has a usable rate."""
    then = assessment_at(patient, until)
    return then if then.current and then.current.time >= since else None
