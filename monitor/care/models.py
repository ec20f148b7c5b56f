from collections.abc import Iterator
from datetime import UTC, datetime, time, timedelta
from itertools import compress, count

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from monitor.accounts.encryption import EncryptedTextField
from monitor.alerts.rules.symptoms import WARNINGS
from monitor.notifications.models import Channel
from monitor.patients.models import Patient
from monitor.vitals.models import Observation
from monitor.vitals.striking import Strikable, StrikableQuerySet


class CheckInQuerySet(StrikableQuerySet["CheckIn"]):
    pass


class CheckIn(Strikable):
    """How a patient says they are. What they measured is its observation. Blank or null is not answered."""

    class Feeling(models.TextChoices):
        BETTER = "better", "Better"
        SAME = "same", "The same"
        WORSE = "worse", "Worse"

    class Breathless(models.TextChoices):
        NO = "no", "No more than usual"
        MORE = "more", "More than usual"
        SEVERE = "severe", "So much that it is hard to speak"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="check_ins", db_index=False)
    time = models.DateTimeField(default=timezone.now)
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    feeling = models.CharField(max_length=6, choices=Feeling, blank=True)
    breathless = models.CharField(max_length=6, choices=Breathless, blank=True)
    chest_pain = models.BooleanField(null=True, blank=True)
    confusion = models.BooleanField(null=True, blank=True)
    observation = models.OneToOneField(Observation, models.SET_NULL, null=True, related_name="check_in")
    # Its earlier observations, of which a correction changed a value.
    replaced = models.ManyToManyField(Observation, related_name="+")
    # What waits for its correction, or null. By field, a value as it was typed, or "" for a missing answer.
    doubts = models.JSONField(null=True, blank=True)
    # That of the form that it came from, by which the same form is known if it is sent again.
    form_key = models.UUIDField(null=True, blank=True, editable=False)

    objects = CheckInQuerySet.as_manager()

    class Meta:
        ordering = ["-time", "-pk"]
        indexes = [models.Index(fields=["patient", "time"], name="check_in_patient_time")]

    def __str__(self) -> str:
        return f"Check-in {self.pk}"

    @property
    def warnings(self) -> list[str]:
        """Those of `WARNINGS` that it gives."""
        given = (
            self.chest_pain,
            self.breathless == self.Breathless.SEVERE,
            self.confusion,
            self.breathless == self.Breathless.MORE,
            self.feeling == self.Feeling.WORSE,
        )
        return list(compress(WARNINGS, given))


class Schedule(models.Model):
    """When a patient's check-ins are due, and how they are reminded."""

    patient = models.OneToOneField(Patient, models.CASCADE, primary_key=True, related_name="schedule")
    # Times of day as HH:MM, in order, on the patient's own clock.
    times = models.JSONField()
    grace_minutes = models.PositiveSmallIntegerField(
        default=60, validators=[MinValueValidator(15), MaxValueValidator(240)]
    )
    remind_by = models.CharField(max_length=8, choices=Channel.Kind, blank=True)
    # For email, empty means the address of their account.
    remind_to = EncryptedTextField(blank=True)
    reminder_error = models.CharField(max_length=200, blank=True)

    # The first time that no check-in has met.
    due_at = models.DateTimeField()
    remind_at = models.DateTimeField(null=True, db_index=True)
    # When `times` were set. They do not apply before it.
    changed_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Check-in times of patient {self.pk}"

    @property
    def grace(self) -> timedelta:
        return timedelta(minutes=self.grace_minutes)

    @property
    def address(self) -> str:
        """Where a reminder goes."""
        account = self.patient.user if self.remind_by == Channel.Kind.EMAIL else None
        return self.remind_to or (account.email if account else "")

    def moments(self, near: datetime) -> Iterator[datetime]:
        """Each of the times, from the day before `near` on."""
        zone = self.patient.zone
        for days in count(-1):
            day = near.astimezone(zone).date() + timedelta(days)
            for text in self.times:
                yield datetime.combine(day, time.fromisoformat(text), zone).astimezone(UTC)

    def next_after(self, moment: datetime) -> datetime:
        return next(one for one in self.moments(moment) if one > moment)

    def awaited(self, now: datetime) -> list[datetime]:
        """The times that no check-in has met, up to the first that is not yet late."""
        times = [self.due_at]
        while times[-1] + self.grace <= now:
            times.append(self.next_after(max(times[-1], self.changed_at)))
        return times

    def note_reminder(self, error: str) -> None:
        Schedule.objects.filter(pk=self.pk).update(reminder_error=error)


class NoteQuerySet(StrikableQuerySet["Note"]):
    pass


class Note(Strikable):
    """What a nurse wrote or, with an outcome, a call. A mistaken one is struck out, never changed."""

    class Outcome(models.TextChoices):
        ADVICE = "advice", "Spoke: staying at home, with advice"
        VISIT = "visit", "Spoke: visit arranged"
        DOCTOR = "doctor", "Spoke: doctor asked to review"
        HOSPITAL = "hospital", "Spoke: ambulance or hospital"
        MESSAGE = "message", "No answer: left a message"
        NO_ANSWER = "no_answer", "No answer"

    UNANSWERED = (Outcome.MESSAGE, Outcome.NO_ANSWER)

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="notes", db_index=False)
    time = models.DateTimeField(default=timezone.now)
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    outcome = models.CharField(max_length=10, choices=Outcome, blank=True)
    text = models.TextField(blank=True)

    objects = NoteQuerySet.as_manager()

    class Meta:
        ordering = ["-time", "-pk"]
        indexes = [models.Index(fields=["patient", "time", "id"], name="note_patient_time")]

    def __str__(self) -> str:
        return f"{'Call' if self.outcome else 'Note'} {self.pk}"

    @property
    def was_answered(self) -> bool:
        return bool(self.outcome) and self.outcome not in self.UNANSWERED
