"""An upload, and the readings that come of it."""

import uuid

from cryptography.fernet import InvalidToken
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

from monitor.patients.cipher import cipher
from monitor.uploads.fields import QuantilesField
from rrcore.reading import TRUSTED

_FILE_NAMES = "monitor.uploads.file_name"


def random_key() -> str:
    return uuid.uuid4().hex


class SessionQuerySet(models.QuerySet["WatchSession"]):
    def uploads(self) -> "SessionQuerySet":
        return self.filter(stream_hour=None)

    def listed(self) -> "SessionQuerySet":
        """Those that wait for an answer come first, so that no number of later ones hides them."""
        return self.uploads().order_by(
            models.Case(models.When(question={}, then=1), default=0), "-created_at", "-pk"
        )


class WatchSession(models.Model):
    """One upload, or one hour of a device's stream."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        PROCESSING = "processing"
        DONE = "done"
        FAILED = "failed"

    patient = models.ForeignKey("patients.Patient", models.CASCADE, related_name="sessions")
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    # The device that sent it as a file.
    sent_by = models.ForeignKey("live.Device", models.SET_NULL, null=True, related_name="uploads")
    created_at = models.DateTimeField(default=timezone.now)
    fingerprint = models.CharField(max_length=64, default=random_key)
    folder = models.CharField(max_length=32, default=random_key)
    size = models.BigIntegerField(default=0)
    files_removed_at = models.DateTimeField(null=True)
    # File names often hold a serial or a person's name, so this is encrypted, and goes with the files.
    sealed_name = models.TextField(blank=True)
    # Keyword arguments for rrcore.read.
    options = models.JSONField(default=dict)

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    progress = models.FloatField(default=0)
    error = models.TextField(blank=True)
    # When `error` is a question: the option that answers it and the choices.
    question = models.JSONField(default=dict)

    format = models.CharField(max_length=40, blank=True)
    started_at = models.DateTimeField(null=True)
    ended_at = models.DateTimeField(null=True)
    notes = models.JSONField(default=list)
    method = models.CharField(max_length=40, blank=True)
    method_version = models.CharField(max_length=40, blank=True)
    # The fields of outcome.Tally.
    tally = models.JSONField(default=dict)
    # Empty unless the sampling rate was given by somebody, or called into doubt. See sampling_check.py.
    sampling_check = models.JSONField(default=dict)
    rate_confirmed_at = models.DateTimeField(null=True)

    # The span in which the patient's readings have yet to follow this upload's published chunks.
    unmerged_since = models.DateTimeField(null=True)
    unmerged_until = models.DateTimeField(null=True)
    # The span of readings that changed and that `readings_changed` has yet to announce.
    unannounced_since = models.DateTimeField(null=True)
    unannounced_until = models.DateTimeField(null=True)

    withdrawn_at = models.DateTimeField(null=True)
    # Whether the same recording was also uploaded for another patient.
    has_twin = models.BooleanField(default=False, db_default=False)

    # A stream's hour has no originals: its one chunk's signals are the recording, once they are packed.
    stream_hour = models.DateTimeField(null=True)
    unpacked = models.BooleanField(default=False, db_default=False)

    objects = SessionQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at", "-pk"]
        indexes = [
            models.Index(fields=["patient", "created_at"], name="sessions_by_time"),
            models.Index(fields=["patient", "stream_hour"], name="sessions_by_hour"),
            models.Index(fields=["patient"], condition=Q(unpacked=True), name="unpacked_sessions"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["patient", "fingerprint"], condition=Q(withdrawn_at=None), name="same_content_once"
            )
        ]

    def __str__(self) -> str:
        return f"Upload {self.pk}"

    @property
    def file_name(self) -> str:
        """Empty once the files are gone, or under another secret key."""
        try:
            return cipher(_FILE_NAMES).decrypt(self.sealed_name.encode()).decode()
        except InvalidToken:
            return ""

    @file_name.setter
    def file_name(self, name: str) -> None:
        self.sealed_name = cipher(_FILE_NAMES).encrypt(name.encode()).decode()

    @property
    def is_in_doubt(self) -> bool:
        """Whether its pulse does not fit the patient's, so that its sampling rate may be wrong."""
        return self.status == self.Status.DONE and self.sampling_check.get("verdict") == "differs"

    @property
    def in_progress(self) -> bool:
        return self.status in (self.Status.QUEUED, self.Status.PROCESSING)


class Chunk(models.Model):
    """What one upload says about up to an hour, kept so that overlapping uploads can be merged again."""

    session = models.ForeignKey(WatchSession, models.CASCADE, related_name="chunks")
    published = models.BooleanField(default=False)
    recording_start = models.DateTimeField()
    since = models.DateTimeField()
    until = models.DateTimeField()
    # Blank where the recording is so short that reading the original again is as quick.
    signals_file = models.CharField(max_length=64, blank=True)
    method = models.CharField(max_length=40, blank=True)
    method_version = models.CharField(max_length=40, blank=True)
    # One list per reading, in the order of results.Row.
    rows = models.JSONField(default=list)
    provisional_from = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Chunk {self.pk}"


class ReadingQuerySet(models.QuerySet["Reading"]):
    def trusted(self) -> "ReadingQuerySet":
        return self.filter(rr__isnull=False, confidence__gte=TRUSTED)


class Reading(models.Model):
    """A minute read from the pulse signal, or a rate that a device worked out itself.

    A patient's `ppg` readings never overlap. The values mean what they do in `rrcore.Reading`.
    """

    class Source(models.TextChoices):
        PPG = "ppg", "Pulse signal"
        SPOT = "spot", "Device's own reading"
        NIGHTLY = "nightly", "Device's nightly average"
        EXERCISE = "exercise", "Device's rate during exercise"

    patient = models.ForeignKey("patients.Patient", models.CASCADE, related_name="readings", db_index=False)
    session = models.ForeignKey(WatchSession, models.CASCADE, related_name="readings")
    time = models.DateTimeField()
    start_s = models.FloatField(default=0)
    end_s = models.FloatField(default=60)
    rr = models.FloatField(null=True)
    low = models.FloatField(null=True)
    high = models.FloatField(null=True)
    confidence = models.FloatField(null=True)
    # What the method gave, while a doubt about the sampling rate takes it away.
    withheld_confidence = models.FloatField(null=True)
    agreement = models.FloatField(null=True)
    csr = models.FloatField(null=True)
    pulse = models.FloatField(null=True)
    motion = models.FloatField(null=True)
    reason = models.CharField(max_length=20, blank=True)
    quantiles = QuantilesField(null=True)
    # A stream's newest minutes are revised once those that follow them have come.
    provisional = models.BooleanField(default=False, db_default=False)
    source = models.CharField(max_length=8, choices=Source, default=Source.PPG)
    # The upload's format, for a nightly average only: each device has a usual level of its own.
    device = models.CharField(max_length=40, blank=True, default="", db_default="")
    method = models.CharField(max_length=40, blank=True)
    method_version = models.CharField(max_length=40, blank=True)

    objects = ReadingQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["patient", "source", "time", "device"], name="one_reading_per_time"
            )
        ]
        indexes = [
            models.Index(fields=["patient", "time"], name="readings_by_time"),
            models.Index(
                fields=["patient", "time"], condition=Q(confidence__gte=TRUSTED), name="trusted_by_time"
            ),
        ]

    def __str__(self) -> str:
        return f"Reading {self.pk}"

    @property
    def trusted(self) -> bool:
        return self.rr is not None and self.confidence is not None and self.confidence >= TRUSTED
