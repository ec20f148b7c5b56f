"""One alert for each silence, going by when the last usable rate was measured, not when it arrived."""

from datetime import datetime

from django.db.models import QuerySet

from monitor.alerts import lifecycle
from monitor.alerts.models import Alert
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.timing import is_old
from monitor.patients.compiled import compiled
from monitor.patients.models import Patient
from monitor.vitals.latest import last_rate_times


def review(patient: Patient, limits: Limits, now: datetime, *, may_raise: bool = False) -> None:
    """Only the timer raises one: between the files of one upload, the data can be stale for a moment."""
    alert = next(iter(_unresolved(patient.pk)), None)
    if not (alert or may_raise):
        return
    measured_at = last_rate_times([patient], now).get(patient.pk)
    since = measured_at or patient.admitted_at
    stale = is_old(since, now, limits)
    evidence = {"limit": limits.stale_minutes, "measured": measured_at is not None}
    if alert:
        if stale:
            patient.alerts.filter(pk=alert.pk).update(started_at=since, evidence=evidence)
        else:
            alert.ended_at = alert.last_seen_at = max(since, alert.started_at)
            lifecycle.close(alert, now, "The data is no longer stale.")
    elif stale and not _was_just_dismissed(patient, limits, now):
        alert = Alert(patient=patient, kind=Kind.STALE, severity=Severity.ADVISORY, evidence=evidence)
        alert.started_at, alert.last_seen_at = since, now
        lifecycle.raise_alert(alert, now)


def _was_just_dismissed(patient: Patient, limits: Limits, now: datetime) -> bool:
    dismissed = patient.alerts.filter(kind=Kind.STALE, resolved_by__isnull=False)
    return dismissed.filter(resolved_at__gte=now - limits.stale_after).exists()


@compiled
def _unresolved(patient_id: int) -> QuerySet[Alert]:
    return Alert.objects.unresolved().filter(patient=patient_id, kind=Kind.STALE).order_by("pk")
