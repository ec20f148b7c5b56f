"""What a nurse can do with an alert.

Each action refreshes the alert that it is given and returns whether it changed its state. When two nurses
act at once the first is recorded, and the second's note is kept beside it.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from django.db.models import Q
from django.http import Http404
from django.utils import timezone

from monitor.alerts import lifecycle
from monitor.alerts.lifecycle import Action
from monitor.alerts.models import Alert, MergedAlert
from monitor.alerts.rules.kinds import Kind
from monitor.patients import audit
from monitor.patients.access import patients_for
from monitor.patients.models import User

MAX_NOTE = 1000
MAX_SNOOZE_MINUTES = 8 * 60


def alert_or_404(user: User, pk: int) -> Alert:
    """An alert of one of the user's patients, or the alert that it was merged into."""
    alerts = Alert.objects.filter(patient__in=patients_for(user)).for_cards()
    alert = alerts.filter(Q(pk=pk) | Q(pk__in=MergedAlert.objects.filter(pk=pk).values("into"))).first()
    if alert is None:
        raise Http404("No such alert.")
    return alert


def acknowledge(alert: Alert, user: User, note: str = "") -> bool:
    """Say that somebody is dealing with it. This stops escalation, but does not resolve it."""
    with _current(alert) as now:
        if alert.state == Alert.State.RESOLVED or alert.acknowledged_at:
            return _too_late(alert, user, note, now)
        _take(alert, user, note, now)
        _record(alert, Action.ACKNOWLEDGED, user, note, now)
        return True


def snooze(alert: Alert, user: User, minutes: int, note: str = "") -> bool:
    """Mute this alert's direction for this patient for a while. The other directions stay armed."""
    if not 1 <= minutes <= MAX_SNOOZE_MINUTES:
        raise ValueError(f"A snooze lasts from 1 to {MAX_SNOOZE_MINUTES} minutes.")
    with _current(alert) as now:
        if alert.state == Alert.State.RESOLVED:
            return _too_late(alert, user, note, now)
        alert.snoozed_until = now + timedelta(minutes=minutes)
        _take(alert, user, note, now)
        _record(alert, Action.SNOOZED, user, f"For {minutes} min. {note}".strip(), now)
        return True


def resolve(alert: Alert, user: User, note: str = "") -> bool:
    """Close it, and end its snooze. It opens again if later readings still breach the limit."""
    with _current(alert) as now:
        if alert.state == Alert.State.RESOLVED:
            return _too_late(alert, user, note, now)
        alert.snoozed_until = None
        lifecycle.close(alert, now, note, user)
        _audit(alert, Action.RESOLVED, user)
        return True


def add_note(alert: Alert, user: User, note: str) -> None:
    with _current(alert) as now:
        _too_late(alert, user, note, now)


@contextmanager
def _current(alert: Alert) -> Iterator[datetime]:
    with lifecycle.locked(alert.patient_id) as patient:
        if patient is None:
            raise Http404("No such alert.")
        alert.pk = MergedAlert.objects.filter(pk=alert.pk).values_list("into", flat=True).first() or alert.pk
        alert.refresh_from_db()
        yield timezone.now()


def _take(alert: Alert, user: User, note: str, now: datetime) -> None:
    if alert.acknowledged_at is None:
        alert.acknowledged_at, alert.acknowledged_by = now, user
        alert.note = ""
    alert.state = Alert.State.ACKNOWLEDGED
    alert.mark_announced()
    alert.note = note or alert.note
    alert.save()


def _too_late(alert: Alert, user: User, note: str, now: datetime) -> bool:
    if note and not alert.events.filter(user=user, note=note).exists():
        _record(alert, Action.NOTED, user, note, now)
    return False


def _record(alert: Alert, action: str, user: User, note: str, now: datetime) -> None:
    lifecycle.log(alert, action, now, user, note)
    _audit(alert, action, user)


def _audit(alert: Alert, action: str, user: User) -> None:
    audit.record(user, f"{action} alert", alert.patient, f"Alert {alert.pk}: {Kind(alert.kind).label}")
