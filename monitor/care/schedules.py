"""When the next check-in is due, and the alert for one that does not come."""

from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from itertools import count, pairwise
from typing import Any

from django.utils import timezone

from monitor.alerts import lifecycle
from monitor.alerts.models import Alert
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.care.models import Schedule
from monitor.patients import audit
from monitor.patients.models import Patient, User

# A check-in this long before its time counts for it, unless it is nearer to the time before.
EARLIEST = timedelta(hours=2)


def set_times(patient: Patient, user: User, times: list[str], **settings: Any) -> Schedule | None:
    """With no times, check-ins are no longer due."""
    with lifecycle.locked(patient.pk) as current:
        stored = Schedule.objects.filter(patient=patient).first()
        if not (times and current and current.ward_id):
            if stored:
                stored.delete()
                audit.record(user, "changed check-in times", patient, "None")
            return None
        schedule, now = Schedule(patient=current, times=times, **settings), timezone.now()
        # Saving must not forgive a check-in that is late now.
        await_next(schedule, min(now, stored.due_at - timedelta(seconds=1)) if stored else now)
        reminder = schedule.remind_by or "none"
        detail = f"{', '.join(times)}; late after {schedule.grace_minutes} min; reminder: {reminder}"
        audit.record(user, "changed check-in times", patient, detail)
        return schedule


def await_next(schedule: Schedule, after: datetime) -> None:
    """Save the schedule as waiting for its first time after `after` that no check-in has met."""
    last = schedule.patient.check_ins.values_list("time", flat=True).first()
    schedule.due_at = next(
        due_at
        for before, due_at in pairwise(_moments(schedule, after))
        if due_at > after and (last is None or last < due_at - min(EARLIEST, (due_at - before) / 2))
    )
    schedule.remind_at = schedule.due_at if schedule.remind_by else None
    schedule.missed_at = schedule.due_at + schedule.grace
    schedule.save()


def _moments(schedule: Schedule, near: datetime) -> Iterator[datetime]:
    zone = schedule.patient.zone
    for days in count(-1):
        day = near.astimezone(zone).date() + timedelta(days)
        for text in schedule.times:
            yield datetime.combine(day, time.fromisoformat(text), zone).astimezone(UTC)


def note_check_in(patient: Patient, now: datetime) -> None:
    """Call it with the patient locked, once the check-in is stored."""
    for alert in patient.alerts.unresolved().filter(kind=Kind.MISSED_CHECK_IN):
        alert.ended_at = now
        lifecycle.close(alert, now, "The patient has checked in.")
    if schedule := Schedule.objects.filter(patient=patient).first():
        await_next(schedule, now)


def alert_on_missed(now: datetime) -> None:
    overdue = Schedule.objects.filter(missed_at__lte=now)
    for patient_id in list(overdue.values_list("patient", flat=True)):
        with lifecycle.locked(patient_id):
            if schedule := overdue.filter(patient=patient_id).select_related("patient__ward").first():
                _alert(schedule, now)
                # After an outage, the times that passed without a reminder count as one.
                await_next(schedule, max(schedule.due_at, now - schedule.grace))


def _alert(schedule: Schedule, now: datetime) -> None:
    """A second in a row is urgent, unless a nurse has resolved the first."""
    patient = schedule.patient
    earlier = patient.alerts.unresolved().filter(kind=Kind.MISSED_CHECK_IN).first()
    alert = earlier or Alert(patient=patient, kind=Kind.MISSED_CHECK_IN, started_at=schedule.due_at)
    alert.evidence = {
        "missed": alert.evidence.get("missed", 0) + 1,
        "grace": schedule.grace_minutes,
        "unreminded": schedule.remind_at is not None,
    }
    alert.severity, alert.last_seen_at = Severity.URGENT if earlier else Severity.WARNING, now
    if earlier:
        lifecycle.reopen(alert, now, "Another check-in was missed.")
    else:
        lifecycle.raise_alert(alert, now)
