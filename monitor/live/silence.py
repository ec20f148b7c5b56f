"""One alert for each time that a patient's live signal is lost, whether it stops or leaves the skin."""

from datetime import datetime, timedelta

from django.db.models import Q

from monitor.alerts import lifecycle
from monitor.alerts.models import Alert, AlertQuerySet
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.rules.limits import Limits
from monitor.alerts.thresholds import limits_for, limits_of
from monitor.live import status
from monitor.live.models import Device
from monitor.live.status import State, Status
from monitor.patients.models import Patient

# A nurse who resolves the alert knows of the silence, but the next shift may not.
RAISED_AGAIN_AFTER = timedelta(hours=1)
AT_ONCE = 500


def is_lost(device: Device, now: datetime) -> bool:
    """Whether it may have an alert: no limit is shorter."""
    return device.worn_until is None or now - device.worn_until > status.LIVE_FOR


def watch(now: datetime) -> None:
    """Finds its work without a lock, and `review` checks again under one."""
    alerted = set(Alert.objects.unresolved().filter(kind=Kind.SILENT).values_list("patient", flat=True))
    lost = status.streaming().filter(Q(worn_until=None) | Q(worn_until__lt=now - status.LIVE_FOR))
    ids = sorted(alerted.union(lost.values_list("patient", flat=True)))
    for first in range(0, len(ids), AT_ONCE):
        patients = list(Patient.objects.filter(pk__in=ids[first : first + AT_ONCE], ward__isnull=False))
        found, limits = status.statuses(patients, now), limits_for(patients)
        for patient in patients:
            one = found.get(patient.pk)
            if one and _is_silent(one, limits[patient.pk], now) != (patient.pk in alerted):
                review(patient.pk, now, may_raise=True)


def review(
    patient_id: int, now: datetime, *, may_raise: bool = False, removed_by_staff: bool = False
) -> None:
    """Only the timer raises one: while a backlog is being read, the newest minute may be old for a moment."""
    with lifecycle.locked(patient_id) as patient:
        if not (patient and patient.ward_id):
            return
        alert = _alerts(patient).unresolved().first()
        if not (alert or may_raise):
            return
        found, limits = status.statuses([patient], now).get(patient.pk), limits_of(patient)
        if found and _is_silent(found, limits, now):
            if not (alert or _was_dismissed(patient, found, now)):
                _raise(patient, found, limits, now)
        # A device that the patient removed is still a signal lost, until a nurse has seen that.
        elif alert and (found or removed_by_staff):
            alert.ended_at = alert.last_seen_at = now
            lifecycle.close(alert, now, _why_over(found))


def _is_silent(found: Status, limits: Limits, now: datetime) -> bool:
    if found.state in (State.LIVE, State.BREAK):
        return False
    return now - found.signal_at > timedelta(minutes=limits.silence_minutes)


def _alerts(patient: Patient) -> AlertQuerySet:
    return patient.alerts.filter(kind=Kind.SILENT)


def _was_dismissed(patient: Patient, found: Status, now: datetime) -> bool:
    since = max(found.signal_at, now - RAISED_AGAIN_AFTER)
    return _alerts(patient).filter(resolved_by__isnull=False, resolved_at__gte=since).exists()


def _raise(patient: Patient, found: Status, limits: Limits, now: datetime) -> None:
    evidence = {
        "limit": limits.silence_minutes,
        "not_worn": found.state == State.NOT_WORN,
        "battery": found.battery,
    }
    alert = Alert(patient=patient, kind=Kind.SILENT, severity=Severity.WARNING, evidence=evidence)
    alert.started_at, alert.last_seen_at = found.signal_at, now
    lifecycle.raise_alert(alert, now)


def _why_over(found: Status | None) -> str:
    if found is None:
        return "The device was removed."
    return "A break was announced." if found.state == State.BREAK else "The signal is back."
