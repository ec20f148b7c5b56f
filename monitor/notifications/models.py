from django.db import models
from django.utils import timezone

from monitor.accounts.encryption import EncryptedTextField
from monitor.alerts.models import SEVERITIES, Alert
from monitor.patients.models import Patient, Ward

TIERS = [(1, "First escalation"), (2, "Second escalation"), (3, "Third escalation")]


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
        "Least severity", choices=SEVERITIES, default=Alert.Severity.ADVISORY.value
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
    """One message in the outbox: about an alert to a channel, or a reminder to a patient."""

    class Occasion(models.TextChoices):
        RAISED = "raised", "New alert"
        RETROSPECTIVE = "retrospective", "Past episode to review"
        REOPENED = "reopened", "Alert needs another look"
        ESCALATED = "escalated", "Escalation: alert not acknowledged"
        REMINDER = "reminder", "Reminder to check in"

    class Status(models.TextChoices):
        PENDING = "pending"
        SENT = "sent"
        FAILED = "failed"
        CANCELLED = "cancelled"

    channel = models.ForeignKey(Channel, models.CASCADE, null=True, related_name="deliveries")
    alert = models.ForeignKey(Alert, models.CASCADE, null=True, related_name="deliveries")
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, related_name="+")
    occasion = models.CharField(max_length=16, choices=Occasion)
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField()
    due_at = models.DateTimeField()
    # When `due_at` was set.
    dated_at = models.DateTimeField(default=timezone.now)
    error = models.CharField(max_length=200, blank=True)
    # Digests of the addresses that a mail server has taken, so that a retry is for the others only.
    reached = models.JSONField(default=list, blank=True)

    class Meta:
        indexes = [models.Index(fields=["status", "due_at"], name="messages_due")]
        verbose_name_plural = "deliveries"

    def __str__(self) -> str:
        return f"Delivery {self.pk}"
