from datetime import datetime
from typing import Any, ClassVar
from zoneinfo import ZoneInfo

from django.conf import settings
from django.contrib.auth import models as auth
from django.db import models, transaction
from django.utils.timezone import now

from monitor.patients.beds import LONGEST_LABEL, natural_order
from monitor.patients.signals import patient_moved


class Ward(models.Model):
    name = models.CharField(max_length=100, unique=True)
    timezone = models.CharField("time zone", max_length=64, default="UTC")
    method = models.CharField(max_length=64, default="auto")
    phone = models.CharField(max_length=40, blank=True)
    emergency_phone = models.CharField("emergency number", max_length=40, blank=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)


class Bed(models.Model):
    ward = models.ForeignKey(Ward, models.CASCADE, related_name="beds")
    label = models.CharField(max_length=LONGEST_LABEL)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["ward", "label"], name="one_bed_per_label")]

    def __str__(self) -> str:
        return self.label


class Role(models.TextChoices):
    PATIENT = "patient"
    NURSE = "nurse"
    ADMIN = "admin"


class UserManager(auth.UserManager["User"]):
    def create_superuser(self, *args: Any, **fields: Any) -> "User":
        """Make `manage.py createsuperuser` give an admin: access follows the role alone."""
        return super().create_superuser(*args, **{"role": Role.ADMIN, **fields})


class User(auth.AbstractUser):
    role = models.CharField(max_length=10, choices=Role, default=Role.PATIENT)
    wards = models.ManyToManyField(Ward, blank=True, related_name="nurses")

    objects: ClassVar[UserManager] = UserManager()

    def __str__(self) -> str:
        return self.get_full_name() or self.username

    @property
    def is_ward_staff(self) -> bool:
        return self.role in (Role.NURSE, Role.ADMIN)


RECORD_FIELDS = (
    "phone",
    "address",
    "next_of_kin",
    "next_of_kin_phone",
    "reason",
    "allergies",
    "resuscitation",
)
"""What a nurse needs to know of a patient before ringing them."""


class Patient(models.Model):
    class Scale(models.IntegerChoices):
        ONE = 1, "Scale 1"
        TWO = 2, "Scale 2"

    class Resuscitation(models.TextChoices):
        FOR_CPR = "for_cpr", "For CPR"
        DNACPR = "dnacpr", "Do not attempt CPR"

    mrn = models.CharField("record number", max_length=64, unique=True)
    name = models.CharField(max_length=200)
    birth_date = models.DateField("date of birth", null=True, blank=True)
    pregnant = models.BooleanField(default=False)
    spo2_scale = models.PositiveSmallIntegerField("SpO₂ scale", choices=Scale, default=Scale.ONE)
    timezone = models.CharField("time zone", max_length=64, blank=True)
    simulated = models.BooleanField(default=False)
    user = models.OneToOneField(User, models.SET_NULL, null=True, blank=True, related_name="patient")
    ward = models.ForeignKey(Ward, models.PROTECT, null=True, blank=True, related_name="patients")
    bed = models.OneToOneField(Bed, models.SET_NULL, null=True, blank=True, related_name="patient")
    admitted_at = models.DateTimeField(default=now)
    discharged_at = models.DateTimeField(null=True, blank=True)

    # Blank means not recorded, never "none".
    phone = models.CharField(max_length=40, blank=True)
    address = models.CharField(max_length=300, blank=True)
    next_of_kin = models.CharField(max_length=200, blank=True)
    next_of_kin_phone = models.CharField("next of kin’s phone", max_length=40, blank=True)
    reason = models.CharField("reason for monitoring", max_length=300, blank=True)
    allergies = models.CharField(max_length=300, blank=True)
    resuscitation = models.CharField("resuscitation status", max_length=10, choices=Resuscitation, blank=True)
    named_nurse = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")

    def __str__(self) -> str:
        # No name here: this is what ends up in logs and tracebacks.
        return f"Patient {self.pk}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        """A patient who is created on a ward is admitted to it."""
        is_admission = self._state.adding and self.ward_id is not None
        with transaction.atomic():
            super().save(*args, **kwargs)
            if is_admission:
                self.stays.create(ward=self.ward, admitted_at=self.admitted_at, since=self.admitted_at)
                patient_moved.send(Patient, patient=self)

    def ward_at(self, time: datetime) -> int | None:
        """The id of the ward that had them then or, between stays, the next one that did."""
        left = self.stays.filter(until__gt=time).first()
        return left.ward_id if left else self.ward_id

    @property
    def bed_order(self) -> tuple[Any, ...]:
        """Ward by ward, with bed 2 before bed 10, and patients without a bed last."""
        label = self.bed.label if self.bed else ""
        return self.ward.name if self.ward else "", not label, natural_order(label), self.name, self.pk

    @property
    def has_used_account(self) -> bool:
        """Whether their account is anything more than an invitation that is still to be taken up."""
        user = self.user
        if user is None:
            return False
        return bool(user.last_login or user.has_usable_password() or user.is_ward_staff or not user.is_active)

    @property
    def zone(self) -> ZoneInfo:
        """The zone in which the patient's own files are read: theirs, or else their ward's."""
        return ZoneInfo(self.timezone or (self.ward.timezone if self.ward else settings.TIME_ZONE))


class Stay(models.Model):
    """A patient's time on one ward. A transfer begins another row, with the same `admitted_at`."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="stays")
    ward = models.ForeignKey(Ward, models.SET_NULL, null=True, related_name="+")
    admitted_at = models.DateTimeField()
    since = models.DateTimeField()
    until = models.DateTimeField(null=True)

    class Meta:
        ordering = ["since", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["patient"], condition=models.Q(until=None), name="one_open_stay")
        ]

    def __str__(self) -> str:
        return f"Stay {self.pk}"


class AuditEvent(models.Model):
    at = models.DateTimeField(default=now, db_index=True)
    user = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+")
    action = models.CharField(max_length=100, db_index=True)
    patient = models.ForeignKey(Patient, models.CASCADE, null=True, related_name="audit_events")
    detail = models.TextField(blank=True)

    class Meta:
        ordering = ["-at", "-id"]
        indexes = [models.Index(fields=["user", "at"])]

    def __str__(self) -> str:
        return self.action
