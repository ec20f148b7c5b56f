from copy import deepcopy
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from monitor.accounts.encryption import EncryptedTextField
from monitor.alerts.evidence import describe
from monitor.alerts.rules import kinds
from monitor.alerts.rules.limits import LIMIT_NAMES
from monitor.patients.models import Patient, Ward

SEVERITIES = [(severity.value, severity.name.capitalize()) for severity in kinds.Severity]
TIERS = [(1, "First escalation"), (2, "Second escalation"), (3, "Third escalation")]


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


class Threshold(models.Model):
    """The values set for the site, one ward or one patient. An empty value is inherited."""

    class Level(models.TextChoices):
        SITE = "site"
        WARD = "ward"
        PATIENT = "patient"

    level = models.CharField(max_length=8, choices=Level, default=Level.SITE)
    ward = models.OneToOneField(Ward, models.CASCADE, null=True, blank=True, related_name="threshold")
    patient = models.OneToOneField(Patient, models.CASCADE, null=True, blank=True, related_name="threshold")

    rr_high = _limit("High limit", 12, 48, "Breaths per minute. Alerts at this rate or above.")
    rr_low = _limit("Low limit", 4, 20, "Breaths per minute. Alerts at this rate or below.")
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

    updated_at = models.DateTimeField(auto_now=True)
    updated_by = _actor()
    # False until the timer has held each patient's latest readings against the new values.
    applied = models.BooleanField(default=True)
    # Meanwhile, the id of the last patient whose have been.
    applied_up_to = models.BigIntegerField(default=0, editable=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["level"], condition=Q(level="site"), name="one_site_threshold"),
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

    Kind = kinds.Kind
    Severity = kinds.Severity

    class State(models.TextChoices):
        OPEN = "open"
        ACKNOWLEDGED = "acknowledged"
        RESOLVED = "resolved"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="alerts")
    ward = models.ForeignKey(Ward, models.SET_NULL, null=True, blank=True, related_name="+")
    kind = models.CharField(max_length=16, choices=[(kind.value, kind.label) for kind in kinds.Kind])
    state = models.CharField(max_length=12, choices=State, default=State.OPEN)
    severity = models.PositiveSmallIntegerField(choices=SEVERITIES, default=kinds.Severity.URGENT.value)

    started_at = models.DateTimeField()
    last_seen_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True, blank=True)
    retrospective = models.BooleanField(default=False)
    evidence = models.JSONField(default=dict, blank=True)
    # The worst rate or score so far, and the worst that the ward has been told of.
    peak = models.SmallIntegerField(null=True, blank=True)
    announced_peak = models.SmallIntegerField(null=True, blank=True)
    # Rises each time that it asks for attention again.
    version = models.PositiveIntegerField(default=0)
    # The evidence as it stood when the ward was last told, or a nurse last acted.
    announced = models.JSONField(default=dict, blank=True)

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

    class Meta:
        indexes = [
            models.Index(fields=["state", "patient"]),
            models.Index(fields=["patient", "last_seen_at"]),
            models.Index(fields=["raised_at"]),
            models.Index(
                fields=["kind", "last_seen_at"], condition=Q(ended_at=None), name="episodes_going_on"
            ),
        ]

    def __str__(self) -> str:
        return f"Alert {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("alerts:detail", args=[self.pk])

    @property
    def summary(self) -> str:
        """The evidence in words."""
        return describe(kinds.Kind(self.kind), self.evidence)

    @property
    def recovered(self) -> bool:
        """Whether the patient was seen to come back. Readings that merely stop do not show that."""
        return self.evidence.get("outcome") == "recovered"

    @property
    def is_live(self) -> bool:
        """Whether it speaks of the present. A past episode only needs review."""
        return not (self.retrospective or self.recovered)

    @property
    def is_urgent(self) -> bool:
        """What turns a row of the board Urgent, sounds, is sent at once and keeps escalating."""
        return self.is_live and self.severity >= kinds.Severity.URGENT

    @property
    def needs_reason(self) -> bool:
        """Whether the pages ask why it is resolved or snoozed."""
        return self.severity >= kinds.Severity.URGENT

    @property
    def tone(self) -> str:
        """Its colour in the design system, as in `badge-high`."""
        if kinds.Kind(self.kind).is_silence and not self.is_urgent:
            return "unknown"
        if self.severity >= kinds.Severity.URGENT:
            return "high"
        return "medium" if self.severity > kinds.Severity.ADVISORY else "low"

    @property
    def zone(self) -> ZoneInfo:
        return self.patient.ward.zone if self.patient.ward else self.patient.zone

    @property
    def snoozed(self) -> bool:
        return self.snoozed_at(timezone.now())

    def mark_announced(self) -> None:
        """Worsening is measured from here."""
        self.announced_peak = self.peak
        self.announced = {**deepcopy(self.evidence), "seen_at": self.last_seen_at.isoformat()}

    def snoozed_at(self, now: datetime) -> bool:
        return self.snoozed_until is not None and self.snoozed_until > now


class AlertEvent(models.Model):
    """One step in an alert's life. Without a user, the site took it."""

    class Action(models.TextChoices):
        RAISED = "raised"
        REOPENED = "reopened"
        ESCALATED = "escalated"
        ACKNOWLEDGED = "acknowledged"
        SNOOZED = "snoozed"
        RESOLVED = "resolved"
        NOTED = "noted", "Note added"
        MERGED = "merged"

    alert = models.ForeignKey(Alert, models.CASCADE, related_name="events")
    time = models.DateTimeField()
    action = models.CharField(max_length=12, choices=Action)
    user = _actor()
    note = models.TextField(blank=True)

    class Meta:
        ordering = ["time", "pk"]

    def __str__(self) -> str:
        return f"Alert {self.alert_id} {self.action}"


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


class Channel(models.Model):
    """Somewhere to send notifications."""

    class Kind(models.TextChoices):
        EMAIL = "email", "Email"
        APPRISE = "apprise", "Apprise (Teams, Slack, ntfy, webhook)"

    name = models.CharField(max_length=80)
    kind = models.CharField(max_length=8, choices=Kind, default=Kind.EMAIL)
    # Empty if another secret key encrypted it.
    target = EncryptedTextField()
    ward = models.ForeignKey(Ward, models.CASCADE, null=True, blank=True, related_name="+")
    min_severity = models.PositiveSmallIntegerField(
        "Least severity", choices=SEVERITIES, default=kinds.Severity.ADVISORY.value
    )
    escalations_only = models.BooleanField(default=False)
    # With `escalations_only`, the first escalation of an alert that it hears.
    tier = models.PositiveSmallIntegerField("Escalation tier", choices=TIERS, default=1)
    enabled = models.BooleanField(default=True)
    # Why the last message or test reached nobody, or empty if it did.
    last_error = models.CharField(max_length=200, blank=True)
    # Whether a test has been sent to its present target.
    tested = models.BooleanField(default=False)

    class Meta:
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    @property
    def public_target(self) -> str:
        """The target without secrets: any part of an Apprise URL can be a token."""
        if not self.target:
            return "Unreadable: enter it again"
        return self.target if self.kind == self.Kind.EMAIL else f"{self.target.partition('://')[0]}://…"


class Delivery(models.Model):
    """One notification to one channel. The row is the queue: it is due until it is sent or given up."""

    class Occasion(models.TextChoices):
        RAISED = "raised", "New alert"
        RETROSPECTIVE = "retrospective", "Past episode to review"
        REOPENED = "reopened", "Alert needs another look"
        ESCALATED = "escalated", "Escalation: alert not acknowledged"

    class Status(models.TextChoices):
        PENDING = "pending"
        SENT = "sent"
        FAILED = "failed"
        CANCELLED = "cancelled"

    channel = models.ForeignKey(Channel, models.CASCADE, related_name="deliveries")
    alert = models.ForeignKey(Alert, models.CASCADE, related_name="deliveries")
    occasion = models.CharField(max_length=16, choices=Occasion)
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField()
    due_at = models.DateTimeField()
    error = models.CharField(max_length=200, blank=True)
    # Digests of the addresses that a mail server has taken, so that a retry is for the others only.
    reached = models.JSONField(default=list, blank=True)

    class Meta:
        indexes = [models.Index(fields=["status", "due_at"])]
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return f"Delivery {self.pk}"
