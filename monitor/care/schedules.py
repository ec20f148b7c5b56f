"""When the next check-in is due, and its reminder."""

from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from django.utils import timezone

from monitor.care.models import Schedule
from monitor.notifications.models import Delivery
from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.patients.signals import facts_changed

# A check-in this long before its time counts for it, unless it is nearer to the time before.
EARLIEST = timedelta(hours=2)


def set_times(patient: Patient, user: User, times: list[str], **settings: Any) -> Schedule | None:
    """With no times, check-ins are no longer due."""
    with locked(patient.pk):
        current = Patient.objects.filter(pk=patient.pk, ward__isnull=False).first()
        stored, schedule = Schedule.objects.filter(patient=patient).first(), None
        if times and current:
            schedule, now = Schedule(patient=current, times=times, **settings), timezone.now()
            await_next(schedule, now)
            if stored and stored.due_at <= now:
                # Saving must not forgive a check-in that is late now.
                schedule.due_at = stored.due_at
                schedule.changed_at = stored.changed_at if stored.times == times else now
                schedule.save()
            reminder = schedule.remind_by or "none"
            detail = f"{', '.join(times)}; late after {schedule.grace_minutes} min; reminder: {reminder}"
            audit.record(user, "changed check-in times", patient, detail)
        elif stored:
            stored.delete()
            audit.record(user, "changed check-in times", patient, "None")
        facts_changed.send(Schedule, patient_id=patient.pk)
    return schedule


def await_next(schedule: Schedule, after: datetime) -> None:
    """Save the schedule as waiting for its first time after `after` that no check-in has met."""
    schedule.due_at = _first_unmet(schedule, after)
    schedule.remind_at = schedule.due_at if schedule.remind_by else None
    schedule.save()


def await_again(schedule: Schedule) -> None:
    """After a check-in is struck out, the times that only it had met are due again."""
    last = schedule.patient.check_ins.not_struck().filter(time__gt=schedule.changed_at).first()
    since = last.time if last else schedule.changed_at
    if _first_unmet(schedule, since) < schedule.due_at:
        await_next(schedule, since)


def _first_unmet(schedule: Schedule, after: datetime) -> datetime:
    last = schedule.patient.check_ins.not_struck().values_list("time", flat=True).first()
    return next(
        due_at
        for before, due_at in pairwise(schedule.moments(after))
        if due_at > after and (last is None or last < due_at - min(EARLIEST, (due_at - before) / 2))
    )


def queue_reminders() -> None:
    """Put those that are due in the outbox, in place of any earlier one that is still being tried."""
    now = timezone.now()
    due = Schedule.objects.filter(remind_at__lte=now)
    for patient_id in list(due.values_list("patient", flat=True)):
        with locked(patient_id):
            if schedule := due.filter(patient=patient_id).select_related("patient__ward").first():
                due.filter(patient=patient_id).update(remind_at=schedule.next_after(now))
                reminders = Delivery.objects.filter(patient=patient_id, status=Delivery.Status.PENDING)
                reminders.update(status=Delivery.Status.CANCELLED)
                occasion = Delivery.Occasion.REMINDER
                Delivery.objects.create(patient_id=patient_id, occasion=occasion, created_at=now, due_at=now)
