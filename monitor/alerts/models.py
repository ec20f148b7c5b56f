from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from monitor.alerts.fields import record_field
from monitor.alerts.rules import catalogue
from monitor.alerts.rules.findings import Finding, Outcome
from monitor.alerts.rules.limits import LIMIT_NAMES
from monitor.alerts.rules.status import Level, Status
from monitor.patients.models import Patient, Ward

SEVERITIES = [(severity.value, severity.name.capitalize()) for severity in catalogue.Severity]


def _limit(label: str, lowest: int, highest: int, help_text: str) -> Any:
    validators = [MinValueValidator(lowest), MaxValueValidator(highest)]
    return models.PositiveSmallIntegerField(
        label, null=True, blank=True, validators=validators, help_text=help_text
    )


def _temperature(label: str, lowest: int, highest: int, help_text: str) -> Any:
    validators = [MinValueValidator(lowest), MaxValueValidator(highest)]
    return models.FloatField(label, null=True, blank=True, validators=validators, help_text=help_text)


def _actor() -> Any:
    return models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, blank=True, related_name="+"
    )


class ThresholdQuerySet(models.QuerySet["Threshold"]):
    def current(self) -> "ThresholdQuerySet":
        return self.filter(until=None)


class Threshold(models.Model):
    """The values set for the site, one ward or one patient. An empty value is inherited.

    A change ends the row and begins another, so that the past is judged by what held then.
    """

    class Level(models.TextChoices):
        SITE = "site"
        WARD = "ward"
        PATIENT = "patient"

    level = models.CharField(max_length=8, choices=Level, default=Level.SITE)
    ward = models.ForeignKey(Ward, models.CASCADE, null=True, blank=True, related_name="+")
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, blank=True, related_name="+")

    rr_high = _limit("High limit", 12, 80, "Breaths per minute. Alerts at this rate or above.")
    rr_low = _limit("Low limit", 4, 30, "Breaths per minute. Alerts at this rate or below.")
    persistence_minutes = _limit("Persistence", 1, 60, "Measured minutes that a breach must last.")
    min_confidence = models.FloatField(
        "Minimum confidence",
        null=True,
        blank=True,
        validators=[MinValueValidator(0.5), MaxValueValidator(0.99)],
        help_text="A less certain minute closes no alert, and opens one only with others.",
    )
    rise = _limit("Rise over baseline", 4, 20, "Breaths per minute above the patient's own baseline.")
    news2_total = _limit("NEWS2 total", 1, 7, "Alerts at this total or above. A red score always alerts.")
    stale_minutes = _limit("Staleness", 5, 7 * 24 * 60, "Minutes without a usable rate before an alert.")
    escalate_minutes = _limit("Escalation", 1, 24 * 60, "Minutes that an alert may stay unacknowledged.")
    silence_minutes = _limit("Silence", 3, 24 * 60, "Minutes that a live device may be silent or not worn.")

    spo2_low = _limit("Low SpO2", 70, 97, "Per cent. Alerts at this or below.")
    pulse_low = _limit("Low pulse", 30, 120, "Beats per minute. Alerts at this or below.")
    pulse_high = _limit("High pulse", 60, 220, "Beats per minute. Alerts at this or above.")
    systolic_low = _limit("Low systolic BP", 50, 140, "In mmHg. Alerts at this or below.")
    systolic_high = _limit("High systolic BP", 100, 260, "In mmHg. Alerts at this or above.")
    temperature_low = _temperature("Low temperature", 32, 37, "In °C. Alerts at this or below.")
    temperature_high = _temperature("High temperature", 37, 42, "In °C. Alerts at this or above.")

    since = models.DateTimeField(default=timezone.now)
    until = models.DateTimeField(null=True, blank=True)
    set_by = _actor()

    objects = ThresholdQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["level"], condition=Q(level="site", until=None), name="one_site_threshold"
            ),
            models.UniqueConstraint(fields=["ward"], condition=Q(until=None), name="one_ward_threshold"),
            models.UniqueConstraint(
                fields=["patient"], condition=Q(until=None), name="one_patient_threshold"
            ),
            models.CheckConstraint(
                name="threshold_has_one_owner",
                condition=Q(level="site", ward=None, patient=None)
                | Q(level="ward", ward__isnull=False, patient=None)
                | Q(level="patient", ward=None, patient__isnull=False),
            ),
        ]

    def __str__(self) -> str:
        return f"Threshold {self.pk} ({self.level})"

    @property
    def values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in LIMIT_NAMES}


class AlertQuerySet(models.QuerySet["Alert"]):
    def unresolved(self) -> "AlertQuerySet":
        # Naming the states lets the index skip a long history of resolved alerts.
        return self.filter(state__in=[Alert.State.OPEN, Alert.State.ACKNOWLEDGED])

    def urgent_first(self) -> "AlertQuerySet":
        rank = models.Case(*(models.When(state=state, then=n) for n, state in enumerate(Alert.State)))
        return self.order_by(rank, "retrospective", "-severity", "-started_at", "-pk")

    def for_cards(self) -> "AlertQuerySet":
        """With all that `alerts/_card.html` shows, so that a list takes one query."""
        return self.select_related("patient__ward", "patient__bed", "acknowledged_by", "resolved_by")


class Alert(models.Model):
    """One episode that needs a nurse's attention.

    `started_at`, `last_seen_at` and `ended_at` are times of measurement; the others say when the site or a
    nurse acted. `state` follows the nurse, not the patient: an episode can be over and its alert still open.
    """

    Kind = catalogue.Kind
    Severity = catalogue.Severity

    class State(models.TextChoices):
        OPEN = "open"
        ACKNOWLEDGED = "acknowledged"
        RESOLVED = "resolved"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="alerts")
    # The ward that it was raised on, which stays the same after a transfer.
    ward = models.ForeignKey(Ward, models.SET_NULL, null=True, blank=True, related_name="+")
    kind = models.CharField(max_length=16, choices=[(kind.value, kind.label) for kind in catalogue.Kind])
    state = models.CharField(max_length=12, choices=State, default=State.OPEN)
    severity = models.PositiveSmallIntegerField(choices=SEVERITIES, default=catalogue.Severity.URGENT.value)

    started_at = models.DateTimeField()
    last_seen_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True, blank=True)
    # The worst rate or score.
    peak = models.SmallIntegerField(null=True, blank=True)
    finding: Finding = record_field(Finding)
    retrospective = models.BooleanField(default=False)
    # The rules no longer find it, although its data is still there.
    unsupported = models.BooleanField(default=False)
    # Rises each time that it asks for attention again.
    version = models.PositiveIntegerField(default=0)

    raised_at = models.DateTimeField(default=timezone.now)
    opened_at = models.DateTimeField(default=timezone.now)
    escalated_at = models.DateTimeField(null=True, blank=True)
    last_escalated_at = models.DateTimeField(null=True, blank=True)
    escalations = models.PositiveIntegerField(default=0)
    snoozed_until = models.DateTimeField(null=True, blank=True)
    acknowledged_at = models.DateTimeField(null=True, blank=True)
    acknowledged_by = _actor()
    resolved_at = models.DateTimeField(null=True, blank=True)
    resolved_by = _actor()
    withdrawn = models.BooleanField(default=False)
    note = models.TextField(blank=True)

    objects = AlertQuerySet.as_manager()

    # Set by `steps.load`.
    steps: list["AlertEvent"]
    stored_steps: list["AlertEvent"]

    class Meta:
        indexes = [
            models.Index(fields=["state", "patient"]),
            models.Index(fields=["patient", "last_seen_at"]),
            models.Index(fields=["raised_at"]),
        ]

    def __str__(self) -> str:
        return f"Alert {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("alerts:detail", args=[self.pk])

    def describe(self, finding: Finding) -> None:
        """The columns repeat what lists, charts and the API search by."""
        self.finding, self.kind, self.severity = finding, finding.kind, finding.severity
        self.started_at, self.last_seen_at, self.peak = finding.start, finding.last_seen, finding.peak
        self.ended_at = finding.ended_at or (finding.last_seen if self.unsupported else None)

    @property
    def summary(self) -> str:
        """The evidence in words, and how it ended or what to do."""
        finding, said = self.finding, [self.finding.summary, self.finding.prompt]
        if self.unsupported:
            said[1] = "The readings or limits have changed since, and no longer show this."
        elif finding.recovered and finding.kind != catalogue.Kind.COUNT_BY_HAND:
            said.append("It was then measured inside the limit.")
        elif finding.outcome == Outcome.LAPSED and finding.family in ("rate", "rise"):
            stopped = "Usable readings stopped before any recovery was seen."
            said.append("No later count has shown a recovery." if finding.entry else stopped)
        return " ".join(filter(None, said))

    @property
    def is_open(self) -> bool:
        return self.state == Alert.State.OPEN

    @property
    def is_resolved(self) -> bool:
        return self.state == Alert.State.RESOLVED

    @property
    def closed_itself(self) -> bool:
        return self.is_resolved and self.resolved_by_id is None

    @property
    def is_live(self) -> bool:
        """Whether it speaks of the present. A past episode only needs review."""
        return not (self.retrospective or self.finding.recovered)

    @property
    def is_urgent(self) -> bool:
        """What turns a row of the board Urgent, sounds, is sent at once and keeps escalating."""
        return self.is_live and self.severity >= catalogue.Severity.URGENT

    @property
    def needs_reason(self) -> bool:
        """Whether the pages ask why it is resolved or snoozed."""
        return self.severity >= catalogue.Severity.URGENT

    @property
    def zone(self) -> ZoneInfo:
        return self.patient.ward.zone if self.patient.ward else self.patient.zone

    @property
    def snoozed(self) -> bool:
        return self.snoozed_until is not None and self.snoozed_until > timezone.now()


class AlertEvent(models.Model):
    """One step in an alert's life. Without a user, the site took it."""

    class Action(models.TextChoices):
        RAISED = "raised"
        REOPENED = "reopened"
        ESCALATED = "escalated"
        ACKNOWLEDGED = "acknowledged"
        SNOOZED = "snoozed"
        HELD = "held", "Held back by a snooze"
        RESOLVED = "resolved"
        NOTED = "noted", "Note added"
        UNANSWERED = "unanswered", "Call unanswered"
        RESTORED = "restored", "Answer restored"
        MERGED = "merged"

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="events")
    time = models.DateTimeField()
    action = models.CharField(max_length=12, choices=Action)
    user = _actor()
    note = models.TextField(blank=True)

    # Where it asked or was answered: the finding as it stood, and the ward that had the patient.
    seen: Finding = record_field(Finding, null=True)
    ward = models.ForeignKey(Ward, models.SET_NULL, null=True, related_name="+")
    # The end of a snooze, or the time by which an acknowledgement must be followed up.
    until = models.DateTimeField(null=True)
    # The id of the last observation before an acknowledgement. A nurse's next one follows it up.
    last_entry = models.BigIntegerField(default=0)
    call = models.ForeignKey("care.Note", models.SET_NULL, null=True, related_name="+")

    class Meta:
        ordering = ["time", "pk"]

    def __str__(self) -> str:
        return f"Alert {self.alert_id} {self.action}"

    @property
    def was_spoken_of(self) -> bool:
        return self.call is not None and self.call.was_answered


class Review(models.Model):
    """A patient's last review, and what the next one must take in.

    The status is worked out from the facts, so a migration may simply clear it and set `due_at`.
    """

    patient = models.OneToOneField(Patient, models.CASCADE, primary_key=True, related_name="review")
    status: Status | None = record_field(Status, null=True)
    level = models.PositiveSmallIntegerField(default=Level.OUT_OF_DATE.value)
    reviewed_at = models.DateTimeField(null=True, db_index=True)
    # When the status or an alert could next change with no new fact.
    due_at = models.DateTimeField(null=True, db_index=True)
    failed = models.BooleanField(default=False)
    # Rises with every review and every request for one.
    revision = models.PositiveIntegerField(default=0)
    # As in `reconcile.Occasion`.
    changed_from = models.DateTimeField(null=True)
    arrived_from = models.DateTimeField(null=True)
    # The time of the patient's newest checkpoint.
    checkpoint_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Review of patient {self.pk}"


class Checkpoint(models.Model):
    """Where the rules had got to at `time`. It is a cache: without it they start again from the horizon."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="checkpoints", db_index=False)
    time = models.DateTimeField()
    basis = models.CharField(max_length=80)
    progress = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["patient", "time"])]

    def __str__(self) -> str:
        return f"Checkpoint {self.pk}"


class Preview(models.Model):
    """Alerts by kind under the stored limits and under unsaved `values`, for `replayed` of `patients`."""

    created_at = models.DateTimeField(default=timezone.now)
    ward = models.ForeignKey(Ward, models.CASCADE, null=True, related_name="+")
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, related_name="+")
    values = models.JSONField()
    patients = models.PositiveIntegerField()
    replayed = models.PositiveIntegerField(default=0)
    # The ids of the patients who are still to be replayed.
    waiting = models.JSONField()
    stored = models.JSONField(default=dict)
    proposed = models.JSONField(default=dict)

    def __str__(self) -> str:
        return f"Preview {self.pk}"


class MergedAlert(models.Model):
    """The id of an alert that proved to be part of another, so that links and buttons to it still work."""

    id = models.BigIntegerField(primary_key=True)
    into = models.ForeignKey(Alert, models.CASCADE, related_name="merged")

    def __str__(self) -> str:
        return f"Alert {self.pk}, now {self.into_id}"


class RecordingDigest(models.Model):
    """Something by which an upload is known again, should it be sent for another patient."""

    session = models.ForeignKey("uploads.WatchSession", models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64, db_index=True)

    def __str__(self) -> str:
        return f"Digest of upload {self.session_id}"
