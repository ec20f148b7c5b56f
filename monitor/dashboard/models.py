from datetime import datetime, timedelta

from django.db import models
from django.utils import timezone

from monitor.uploads.models import random_key


class Export(models.Model):
    """The one copy of a patient's data that is being made, is ready, or could not be made."""

    KEPT_FOR = timedelta(hours=24)

    patient = models.OneToOneField("patients.Patient", models.CASCADE, related_name="+")
    key = models.CharField(max_length=32, default=random_key)
    asked_at = models.DateTimeField(default=timezone.now)
    # How many things had been withdrawn or struck out by then. One more, and it is out of date.
    corrections = models.PositiveIntegerField()

    # The ids of the uploads that it is to hold, and how many of them it does.
    sessions = models.JSONField()
    sessions_done = models.PositiveIntegerField(default=0)
    is_ready = models.BooleanField(default=False)
    error = models.TextField(blank=True)

    # The names of the stored parts in order, and the sums of their `zip_parts.Part`s.
    parts = models.JSONField(default=list)
    size = models.BigIntegerField(default=0)
    members = models.PositiveIntegerField(default=0)
    directory = models.BinaryField(default=b"")

    def __str__(self) -> str:
        return f"Export {self.pk}"

    @property
    def expires_at(self) -> datetime:
        return self.asked_at + self.KEPT_FOR

    @property
    def in_progress(self) -> bool:
        return not (self.is_ready or self.error)

    @property
    def percent(self) -> int:
        """The tables, which are in the first part, count as one upload."""
        return 100 * (self.sessions_done + bool(self.parts)) // (len(self.sessions) + 1)
