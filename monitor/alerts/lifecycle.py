"""The steps of an alert's life. Each one is taken with its patient locked, and is kept as an event."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import transaction
from django.db.models import Max, QuerySet

from monitor.alerts.models import Alert, AlertEvent, Delivery, MergedAlert
from monitor.alerts.notifications import notify
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.patients.compiled import compiled
from monitor.patients.models import Patient, User

Action = AlertEvent.Action


@contextmanager
def locked(patient_id: int) -> Iterator[Patient | None]:
    """The patient as stored now, with every other change to their alerts held back. None once erased.

    PostgreSQL locks the row. On SQLite the transaction itself holds the only write lock.
    """
    with transaction.atomic():
        yield next(iter(_lock(patient_id)), None)


@compiled
def _lock(patient_id: int) -> QuerySet[Patient]:
    return Patient.objects.select_for_update(no_key=True).filter(pk=patient_id)


def log(alert: Alert, action: str, now: datetime, user: User | None = None, note: str = "") -> None:
    AlertEvent.objects.create(alert=alert, action=action, time=now, user=user, note=note)


def raise_alert(alert: Alert, now: datetime) -> None:
    """Store a new alert and tell the ward. A snooze on its direction holds it back until that expires."""
    alert.ward_id = alert.patient.ward_id
    alert.raised_at = alert.opened_at = now
    alert.mark_announced()
    # A snooze quietens a machine, and no further than the alert that was snoozed went.
    if alert.severity < Severity.CRITICAL and not alert.evidence.get("counts"):
        snoozed = alert.patient.alerts.filter(
            kind__in=Kind(alert.kind).direction, snoozed_until__gt=now, severity__gte=alert.severity
        )
        alert.snoozed_until = snoozed.aggregate(until=Max("snoozed_until"))["until"]
    alert.state = Alert.State.ACKNOWLEDGED if alert.snoozed_until else Alert.State.OPEN
    alert.save()
    log(alert, Action.RAISED, now, note="Held back by a snooze." if alert.snoozed_until else "")
    if alert.state == Alert.State.OPEN:
        notify(alert, Delivery.Occasion.RAISED, now)


def reopen(alert: Alert, now: datetime, why: str) -> None:
    """Ask for attention again. An alert that is still open keeps its place on the way to escalation."""
    if alert.state != Alert.State.OPEN:
        alert.opened_at = now
        alert.escalated_at, alert.last_escalated_at, alert.escalations = None, None, 0
    alert.state = Alert.State.OPEN
    alert.ward_id = alert.patient.ward_id
    alert.mark_announced()
    alert.snoozed_until = alert.resolved_at = alert.resolved_by = None
    alert.acknowledged_at = alert.acknowledged_by = None
    alert.withdrawn = False
    alert.version += 1
    alert.note = why
    alert.save()
    log(alert, Action.REOPENED, now, note=why)
    notify(alert, Delivery.Occasion.REOPENED, now)


def escalate(alert: Alert, now: datetime) -> None:
    alert.escalated_at, alert.last_escalated_at = alert.escalated_at or now, now
    alert.escalations += 1
    alert.save()
    again = f"Still unanswered: escalation {alert.escalations}." if alert.escalations > 1 else ""
    log(alert, Action.ESCALATED, now, note=again)
    notify(alert, Delivery.Occasion.ESCALATED, now)


def close(alert: Alert, now: datetime, note: str, user: User | None = None) -> None:
    alert.state = Alert.State.RESOLVED
    alert.resolved_at = now
    alert.resolved_by = user
    alert.mark_announced()
    alert.note = note or alert.note
    alert.save()
    log(alert, Action.RESOLVED, now, user, note)


def withdraw(alert: Alert, now: datetime, note: str) -> None:
    """Close an alert whose grounds have gone. It opens again if they come back."""
    alert.withdrawn = True
    alert.ended_at = alert.ended_at or alert.last_seen_at
    close(alert, now, note)


def merge(alert: Alert, twin: Alert, now: datetime) -> None:
    """Fold `twin` into `alert`, keeping what nurses wrote on either."""
    twin.events.update(alert=alert)
    twin.deliveries.update(alert=alert)
    twin.merged.update(into=alert)
    MergedAlert.objects.create(id=twin.pk, into=alert)
    log(alert, Action.MERGED, now, note=f"Alert {twin.pk} proved to be part of the same episode.")
    twin.delete()
