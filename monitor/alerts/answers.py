"""What a nurse can do with an alert. Each answer is kept with the finding that she saw.

An answer refreshes the alert that it is given, and returns whether it changed its state. When two nurses
answer at once the first is recorded, and the second's note is kept beside it.
"""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django.db.models import Max, Q
from django.http import Http404
from django.utils import timezone

from monitor.alerts import steps
from monitor.alerts.models import Alert, AlertQuerySet, MergedAlert
from monitor.alerts.review import review
from monitor.alerts.rules.catalogue import Severity
from monitor.alerts.steps import Action
from monitor.patients import audit
from monitor.patients.access import patients_for
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.vitals.assessment import RECENT
from monitor.vitals.models import Observation

MAX_NOTE = 1000
MAX_SNOOZE_MINUTES = 8 * 60
# An acknowledgement only says that somebody is on their way, so something must be recorded within this long.
FOLLOW_UP = {Severity.CRITICAL: timedelta(minutes=15), Severity.URGENT: timedelta(minutes=60)}


class AlertChanged(Exception):
    def __init__(self) -> None:
        super().__init__("The alert has changed, so look at it again. Any note of yours is in its history.")


def alert_or_404(user: User, pk: int) -> Alert:
    """An alert of one of the user's patients, or the alert that it was merged into."""
    if alert := _by_id(pk).filter(patient__in=patients_for(user)).for_cards().first():
        return alert
    raise Http404("No such alert.")


def acknowledge(alert: Alert, user: User, note: str = "", version: int | None = None) -> bool:
    """Say that somebody is dealing with it. This stops escalation, but does not resolve it."""
    return _answer(alert, Action.ACKNOWLEDGED, user, note, version)


def snooze(alert: Alert, user: User, minutes: int, note: str = "", version: int | None = None) -> bool:
    """Mute this alert's direction for this patient for a while. The other directions stay armed."""
    if not 1 <= minutes <= MAX_SNOOZE_MINUTES:
        raise ValueError(f"A snooze lasts from 1 to {MAX_SNOOZE_MINUTES} minutes.")
    return _answer(alert, Action.SNOOZED, user, note, version, timedelta(minutes=minutes))


def resolve(alert: Alert, user: User, note: str = "", version: int | None = None) -> bool:
    """Close it, and end its snooze. It opens again if later values still call for it."""
    return _answer(alert, Action.RESOLVED, user, note, version)


def resolve_past(patient: Patient, user: User, note: str, shown: Mapping[int, int]) -> int:
    """Resolve together the retrospective alerts that a page showed, by id and version. Gives how many."""
    with locked(patient.pk):
        review(patient.pk)
        past = patient.alerts.unresolved().filter(retrospective=True)
        alerts = [alert for alert in past if shown.get(alert.pk) == alert.version]
        steps.load(alerts)
        for alert in alerts:
            _record(alert, Action.RESOLVED, user, note)
        review(patient.pk)
    return len(alerts)


def record_call(call: Any, user: User, shown: Mapping[int, int] | None) -> None:
    """Speaking to the patient answers the alerts that were `shown`, by id and version, or with None all.

    No answer opens again those that had been answered. Call it with the patient locked.
    """
    review(call.patient_id)
    resolved_lately = Q(resolved_by__isnull=False, ended_at=None, resolved_at__gte=timezone.now() - RECENT)
    alerts = list(call.patient.alerts.filter(Q(resolved_at=None) | resolved_lately, withdrawn=False))
    steps.load(alerts)
    note = f"Rang. {call.get_outcome_display()}."
    for alert in alerts:
        was_seen = shown is None or shown.get(alert.pk) == alert.version or alert.is_resolved
        if not call.was_answered:
            if not alert.is_open and alert.is_live:
                steps.add(alert, Action.UNANSWERED, call.time, user=user, call=call)
        elif was_seen and alert.is_open:
            _record(alert, Action.ACKNOWLEDGED, user, note, call=call)
        elif was_seen:
            steps.add(alert, Action.NOTED, call.time, note, user=user, call=call)
            # Earlier calls stay in the history, but must not crowd the last answer out of the steps.
            calls = [step.pk for step in alert.steps if step.action == Action.NOTED]
            alert.events.filter(pk__in=calls[: -steps.MOST_STEPS // 3]).update(seen=None)
    review(call.patient_id)


def _by_id(pk: int) -> AlertQuerySet:
    return Alert.objects.filter(Q(pk=pk) | Q(pk__in=MergedAlert.objects.filter(pk=pk).values("into")))


def _answer(
    alert: Alert, action: str, user: User, note: str, version: int | None, lasts: timedelta | None = None
) -> bool:
    with locked(alert.patient_id):
        # What has arrived but has not been reviewed yet, the nurse has not seen either.
        review(alert.patient_id)
        if (pk := _by_id(alert.pk).values_list("pk", flat=True).first()) is None:
            raise Http404("No such alert.")
        alert.pk = pk
        alert.refresh_from_db()
        has_changed = version is not None and version != alert.version
        is_repeat = action == Action.ACKNOWLEDGED and alert.acknowledged_at
        if not (has_changed or is_repeat or alert.is_resolved):
            steps.load([alert])
            _record(alert, action, user, note, **_deadline(alert, action, lasts))
            review(alert.patient_id)
            alert.refresh_from_db()
            return True
        if note and not alert.events.filter(user=user, note=note).exists():
            alert.events.create(action=Action.NOTED, time=timezone.now(), user=user, note=note)
            _audit(alert, Action.NOTED, user)
    if has_changed:
        raise AlertChanged
    return False


def _deadline(alert: Alert, action: str, lasts: timedelta | None) -> dict[str, datetime | int]:
    if action == Action.ACKNOWLEDGED and alert.is_urgent:
        last_entry = Observation.objects.aggregate(last=Max("pk"))["last"] or 0
        return {"until": timezone.now() + FOLLOW_UP[Severity(alert.severity)], "last_entry": last_entry}
    return {"until": timezone.now() + lasts} if lasts else {}


def _record(alert: Alert, action: str, user: User, note: str, **fields: object) -> None:
    """The alert is changed here and not by the review, so that an answer holds even if a rule fails."""
    steps.add(alert, action, timezone.now(), note, user=user, **fields)
    steps.show_answers(alert)
    alert.save()
    _audit(alert, action, user)


def _audit(alert: Alert, action: str, user: User) -> None:
    audit.record(user, f"{action} alert", alert.patient, f"Alert {alert.pk}: {alert.finding.kind.label}")
