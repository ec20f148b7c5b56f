"""The steps of an alert's life that still count: each time that it asked, and each answer."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

from django.db.models import Prefetch, prefetch_related_objects

from monitor.alerts.models import Alert, AlertEvent, MergedAlert
from monitor.alerts.rules.catalogue import Severity
from monitor.alerts.rules.findings import Finding, Source
from monitor.patients.models import Patient
from monitor.uploads.models import WatchSession
from monitor.vitals.models import Observation

Action = AlertEvent.Action

ASKS = (Action.RAISED, Action.REOPENED, Action.MERGED)
# Only so many can matter, and an episode of a month has hundreds.
MOST_STEPS = 12


def load(alerts: Sequence[Alert]) -> set[Source]:
    """Set the `steps` of each alert, oldest first. Gives the sources behind them that were taken back."""
    if not alerts:
        return set()
    recent = AlertEvent.objects.exclude(seen=None).select_related("call").order_by("-pk")[:MOST_STEPS]
    for alert in alerts:
        vars(alert).pop("stored_steps", None)
    prefetch_related_objects(alerts, Prefetch("events", recent, "stored_steps"))
    stored = [alert.stored_steps[::-1] for alert in alerts]
    seen = [event.seen for events in stored for event in events]
    taken_back = _taken_back(alerts[0].patient, [*(alert.finding for alert in alerts), *seen])
    for alert, events in zip(alerts, stored, strict=True):
        alert.steps = [event for event in events if _still_counts(event, taken_back)]
        sound = None
        for step in alert.steps:
            if not rests_on(step.seen, taken_back):
                sound = step.seen
                continue
            # A mistyped value must not raise the bar for the true ones that follow.
            marks = (*(sound.marks if sound else ()), *step.seen.marks)
            severity = min(step.seen.severity, sound.severity if sound else Severity.URGENT)
            kept = tuple(mark for mark in marks if mark.source not in taken_back)
            step.seen = replace(step.seen, marks=kept, severity=severity)
    return taken_back


def rests_on(finding: Finding, sources: set[Source]) -> bool:
    return any(mark.side and mark.source in sources for mark in finding.marks)


def last_step(alert: Alert) -> AlertEvent | None:
    """A call about an alert that was answered already leaves that answer in force."""
    return next((step for step in reversed(alert.steps) if step.action != Action.NOTED), None)


def add(alert: Alert, action: str, now: datetime, note: str = "", **fields: object) -> None:
    """Keep a step, with the finding as it stands. With `seen=None` it is only for the history."""
    shared = {"seen": alert.finding, "ward_id": alert.patient.ward_id}
    event = alert.events.create(action=action, time=now, note=note, **shared | fields)
    alert.steps += [event] if event.seen else []


def merge(twin: Alert, alert: Alert, now: datetime) -> None:
    """Fold `twin` into `alert`, keeping what nurses wrote on either."""
    for rows, field in ((twin.events, "alert"), (twin.deliveries, "alert"), (twin.merged, "into")):
        rows.update(**{field: alert})
    MergedAlert.objects.create(id=twin.pk, into=alert)
    # The twin's answers must not quieten an alert that is still open.
    seen = last.seen if alert.is_open and (last := last_step(alert)) else None
    add(alert, Action.MERGED, now, f"Alert {twin.pk} proved to be part of the same episode.", seen=seen)
    alert.version = max(alert.version, twin.version) + 1
    alert.retrospective &= twin.retrospective
    twin.delete()
    alert.save()
    load([alert])


def show_answers(alert: Alert) -> None:
    """Set the alert's state, and who answered it, from the answers since it last asked."""
    answers: list[AlertEvent] = []
    for step in alert.steps:
        answers = [] if step.action in ASKS else [*answers, step]
    answers = [step for step in answers if step.action != Action.NOTED]
    taken = next((step for step in answers if step.action in (Action.ACKNOWLEDGED, Action.SNOOZED)), None)
    last = answers[-1]
    is_resolved = last.action == Action.RESOLVED
    alert.state = Alert.State.RESOLVED if is_resolved else Alert.State.ACKNOWLEDGED
    alert.acknowledged_at, alert.acknowledged_by_id = (taken.time, taken.user_id) if taken else (None, None)
    alert.resolved_at, alert.resolved_by_id = (last.time, last.user_id) if is_resolved else (None, None)
    alert.snoozed_until = last.until if last.action in (Action.SNOOZED, Action.HELD) else None
    alert.note = next((step.note for step in reversed(answers) if step.note), "")


def _still_counts(event: AlertEvent, taken_back: set[Source]) -> bool:
    if event.call and event.call.struck_at:
        return False
    return not (event.action == Action.REOPENED and rests_on(event.seen, taken_back))


def _taken_back(patient: Patient, findings: Iterable[Finding]) -> set[Source]:
    sources = {mark.source for finding in findings for mark in finding.marks}
    found = set()
    for is_upload, is_check_in, rows in (
        (False, False, Observation.objects.filter(struck_at__isnull=False)),
        (False, True, patient.check_ins.filter(struck_at__isnull=False)),
        (True, False, WatchSession.objects.filter(withdrawn_at__isnull=False)),
    ):
        own = {one.id: one for one in sources if (one.is_upload, one.is_check_in) == (is_upload, is_check_in)}
        found |= {own[pk] for pk in rows.filter(pk__in=own).values_list("pk", flat=True)}
    return found
