"""The rest of the site stores facts and asks for a review. It decides nothing."""

from datetime import datetime
from typing import Any

from django.dispatch import receiver
from django.utils import timezone

from monitor.alerts import thresholds, twins
from monitor.alerts.board import status_now
from monitor.alerts.facts import horizon_of
from monitor.alerts.models import Review
from monitor.alerts.review import ask_for, review
from monitor.alerts.rules.findings import counted
from monitor.patients.models import Patient, Ward
from monitor.patients.signals import facts_changed, leaving_ward, patient_moved
from monitor.uploads.jobs import FINISH
from monitor.uploads.models import WatchSession
from monitor.uploads.signals import upload_settled
from monitor.vitals.assessment import RECENT
from monitor.work.models import Job


@receiver(facts_changed)
def follow_facts(
    patient_id: int, since: datetime | None = None, is_new: bool = True, at_once: bool = True, **_: Any
) -> None:
    if not (at_once and is_new):
        ask_for(Review.objects.filter(pk=patient_id), since, is_new=is_new)
    if at_once:
        review(patient_id, since if is_new else None)


@receiver(upload_settled)
def follow_upload(session: WatchSession, **_: Any) -> None:
    for twin in twins.match(session):
        review(twin.patient_id, twin.started_at or twin.created_at)
    # Reprocessing reads a stream again hour by hour, and one review now and then serves many of those.
    is_new = session.status != WatchSession.Status.DONE
    # So it does when a device's hours are withdrawn together, of which the last brings the review.
    others = Job.objects.filter(kind=FINISH, patient=session.patient_id).exclude(subject=session.pk)
    at_once = is_new and not (session.stream_hour and others.exists())
    follow_facts(session.patient_id, session.started_at or session.created_at, is_new, at_once)


@receiver(patient_moved)
def follow_move(patient: Patient, **_: Any) -> None:
    """An admission brings in the week before it, and a ward's limits apply to the values that still count."""
    is_admission = patient.ward_id and patient.stays.filter(admitted_at=patient.admitted_at).count() == 1
    review(patient.pk, horizon_of(patient) if is_admission else timezone.now() - RECENT)


@receiver(leaving_ward)
def warn_of_open_alerts(patient: Patient, ward: Ward | None, **_: Any) -> str:
    alerts = list(patient.alerts.unresolved().urgent_first())
    if not alerts:
        status = status_now(patient)
        return f"This patient’s status is still {status.looks.label}." if status.is_urgent else ""
    kinds = dict.fromkeys(f"{one.finding.kind.label} ({one.finding.severity.name.lower()})" for one in alerts)
    them = "them" if len(alerts) > 1 else "it"
    closes = f"Discharge closes {them}, and nobody will follow {them} up."
    outcome = f"Hand {them} over to {ward}." if ward else closes
    return f"This patient has {counted(len(alerts), 'open alert')}: {', '.join(kinds)}. {outcome}"


@receiver(leaving_ward)
def warn_of_clashing_limits(patient: Patient, ward: Ward | None, **_: Any) -> str:
    return thresholds.what_gives_way(patient, ward.pk) if ward else ""
