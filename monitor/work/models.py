from django.db import models
from django.db.models import Q
from django.utils import timezone


class Job(models.Model):
    """Something that a worker has yet to do. It is deleted in the transaction that saves its result."""

    kind = models.CharField(max_length=20)
    # The id of what it works on, such as an upload or a device, and of one piece of that.
    subject = models.BigIntegerField()
    part = models.BigIntegerField(default=0)
    patient = models.ForeignKey("patients.Patient", models.CASCADE, null=True, related_name="+")
    options = models.JSONField(default=dict)

    # Its place in the queue. The earliest goes first, and need not wait for that time.
    turn = models.DateTimeField(default=timezone.now)
    # The end of a pause after a failure.
    paused_until = models.DateTimeField(null=True)
    # Jobs that share this name run one at a time.
    series = models.CharField(max_length=40, blank=True)
    # A machine runs few large jobs at a time, which bounds its memory and keeps a process free.
    is_large = models.BooleanField(default=False)

    attempts = models.PositiveIntegerField(default=0)
    claimed_at = models.DateTimeField(null=True)
    # The end of its worker's lease, or None while it waits.
    held_until = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["turn", "id"], name="jobs_by_turn")]
        constraints = [
            models.UniqueConstraint(fields=["kind", "subject", "part"], name="same_job_once"),
            models.UniqueConstraint(
                fields=["series"],
                condition=Q(held_until__isnull=False) & ~Q(series=""),
                name="one_of_a_series",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} job {self.pk}"


class Heartbeat(models.Model):
    """A single row: when a worker last showed signs of life, and the last spell in which none did."""

    seen_at = models.DateTimeField()
    outage_from = models.DateTimeField(null=True)
    outage_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Worker seen at {self.seen_at}"
