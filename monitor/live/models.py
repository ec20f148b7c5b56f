"""A device, and what it has sent that is not yet in the record: batches of samples, or a phone's posts."""

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils import timezone

LONGEST_NAME = 100


class DeviceQuerySet(models.QuerySet["Device"]):
    def active(self) -> "DeviceQuerySet":
        return self.filter(revoked_at=None)


class Device(models.Model):
    """Whatever holds one key: a band's page, a gateway, a phone app or any other program."""

    patient = models.ForeignKey("patients.Patient", models.CASCADE, related_name="devices")
    name = models.CharField(max_length=LONGEST_NAME)
    digest = models.CharField(max_length=64, unique=True)
    added_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)
    revoked_at = models.DateTimeField(null=True)
    revoked_by_patient = models.BooleanField(default=False, db_default=False)

    heard_at = models.DateTimeField(null=True)
    calls_in_minute = models.PositiveIntegerField(default=0)
    # What it stored on the last day that it sent anything. See streams/limits.py.
    stored_on = models.DateField(null=True)
    bytes_stored = models.PositiveBigIntegerField(default=0, db_default=0)
    battery = models.PositiveSmallIntegerField(null=True)
    # The span of all its pulse samples, and when the newest came.
    sampled_from = models.DateTimeField(null=True)
    sampled_until = models.DateTimeField(null=True)
    grew_at = models.DateTimeField(null=True)
    # The end of the newest minute read, and of the newest with a signal from the skin.
    read_until = models.DateTimeField(null=True)
    worn_until = models.DateTimeField(null=True)
    off_skin = models.BooleanField(default=False)
    break_from = models.DateTimeField(null=True)
    break_until = models.DateTimeField(null=True)
    # What was wrong with a phone's last post, in words.
    sync_problem = models.TextField(blank=True, default="", db_default="")
    # From then on somebody else was wearing it.
    withdrawn_from = models.DateTimeField(null=True)

    # The minutes that have yet to be read, and those that a worker has taken. See streams/minutes.py.
    unread = models.JSONField(default=list)
    taken = models.JSONField(default=list)
    # When it next has minutes to read, and an hour to pack.
    read_at = models.DateTimeField(null=True)
    pack_at = models.DateTimeField(null=True)

    objects = DeviceQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["read_at"], condition=Q(read_at__isnull=False), name="streams_to_read"),
            models.Index(fields=["pack_at"], condition=Q(pack_at__isnull=False), name="streams_to_pack"),
        ]

    def __str__(self) -> str:
        return f"Device {self.pk}"


class Batch(models.Model):
    """Evenly spaced samples of one sensor, within one hour of the clock. Times are Unix seconds."""

    class Sensor(models.TextChoices):
        PPG = "ppg"
        ACC = "acc"

    device = models.ForeignKey(Device, models.CASCADE, related_name="batches", db_index=False)
    sensor = models.CharField(max_length=3, choices=Sensor)
    start_s = models.FloatField()
    end_s = models.FloatField()
    fs = models.FloatField()
    # Little-endian floats of this many bytes each.
    width = models.PositiveSmallIntegerField()
    values = models.BinaryField()
    # Tells a resend from other samples for the same time, such as those that were null before.
    checksum = models.PositiveBigIntegerField(default=0, db_default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["device", "end_s", "sensor", "start_s", "checksum"], name="same_samples_once"
            )
        ]
        verbose_name_plural = "batches"

    def __str__(self) -> str:
        return f"Batch {self.pk}"


class Sync(models.Model):
    """One post from a phone app, until all its values are stored and reviewed."""

    class App(models.TextChoices):
        IPHONE = "iphone", "Health Auto Export"
        ANDROID = "android", "HC Webhook"

    device = models.ForeignKey(Device, models.CASCADE, related_name="syncs")
    received_at = models.DateTimeField(default=timezone.now)
    app = models.CharField(max_length=10, choices=App)
    # The header in which Health Auto Export says over how long it averages.
    aggregation = models.CharField(max_length=20, blank=True)
    # In gzip, or None once it has been cut into parts.
    body = models.BinaryField(null=True)
    # The span of what it has added to the record since the last review.
    news_since = models.DateTimeField(null=True)
    news_until = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Sync {self.pk}"


class SyncPart(models.Model):
    """Some hours of a sync's values, each a `thinning.Value`, that have yet to be stored."""

    sync = models.ForeignKey(Sync, models.CASCADE, related_name="parts")
    values = models.JSONField()

    def __str__(self) -> str:
        return f"Part {self.pk} of sync {self.sync_id}"
