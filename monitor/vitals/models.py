from typing import Any

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from monitor.patients.models import Patient, Ward
from monitor.vitals.striking import Strikable, StrikableQuerySet
from rrcore import news2

MEASUREMENTS = ("rr", "spo2", "on_oxygen", "systolic_bp", "pulse", "acvpu", "temperature_c")
"""The fields of an observation, in the order of `news2.PARAMETERS`."""

DEVICE_MEASUREMENTS = ("spo2", "systolic_bp", "pulse", "temperature_c")
"""Those that a device can give. Its respiratory rates are readings."""

UNRECORDABLE = 0
"""Stands for a pulse or pressure that a nurse tried to take and could not find.

It lies below every possible value, so each rule takes it for the gravest. It is never shown as a number.
"""
MAY_BE_UNRECORDABLE = ("systolic_bp", "pulse")

SHORTEST_DIP_S = 30
"""A device's dip or spike that was over sooner is charted, but not scored: a slipping sensor does as much."""


def is_brief(lasted_s: int | None) -> bool:
    return lasted_s is not None and lasted_s < SHORTEST_DIP_S


def _possible(low: float, high: float) -> list[Any]:
    message = f"That is not possible. Enter a value from {low} to {high}."
    return [MinValueValidator(low, message), MaxValueValidator(high, message)]


class Consciousness(models.TextChoices):
    ALERT = "A", "Alert"
    CONFUSION = "C", "New confusion"
    VOICE = "V", "Responds to voice"
    PAIN = "P", "Responds to pain"
    UNRESPONSIVE = "U", "Unresponsive"


class ObservationQuerySet(StrikableQuerySet["Observation"]):
    def counting(self) -> "ObservationQuerySet":
        return self.not_struck().exclude(lasted_s__lt=SHORTEST_DIP_S)

    def brief(self) -> "ObservationQuerySet":
        return self.not_struck().filter(lasted_s__lt=SHORTEST_DIP_S)

    def by_nurses(self) -> "ObservationQuerySet":
        return self.filter(origin=Observation.Origin.HAND)


class Observation(Strikable):
    """Vital signs from a nurse, the patient or a device. A mistake is struck out, never changed."""

    class Origin(models.TextChoices):
        HAND = "hand", "By hand"
        PATIENT = "patient", "Patient or carer"
        DEVICE = "device", "Device’s own value"

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="observations", db_index=False)
    taken_at = models.DateTimeField()
    entered_at = models.DateTimeField(auto_now_add=True)
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+")
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.HAND.value, editable=False)
    rr = models.SmallIntegerField("respiratory rate", null=True, blank=True, validators=_possible(0, 80))
    spo2 = models.SmallIntegerField("SpO2", null=True, blank=True, validators=_possible(30, 100))
    # The patient's scale when this was entered: a later change must not rewrite past scores.
    spo2_scale = models.SmallIntegerField(default=1, editable=False)
    on_oxygen = models.BooleanField("air or oxygen", null=True, blank=True)
    systolic_bp = models.SmallIntegerField(
        "systolic BP", null=True, blank=True, validators=_possible(30, 300)
    )
    # Recorded and shown, but no part of NEWS2.
    diastolic_bp = models.SmallIntegerField(
        "diastolic BP", null=True, blank=True, validators=_possible(10, 200)
    )
    pulse = models.SmallIntegerField(null=True, blank=True, validators=_possible(10, 300))
    acvpu = models.CharField(  # noqa: DJ001 (null means not taken, as for the other six)
        "consciousness", max_length=1, choices=Consciousness, null=True, blank=True
    )
    temperature_c = models.FloatField("temperature", null=True, blank=True, validators=_possible(20, 45))
    device = models.ForeignKey(
        "live.Device", models.CASCADE, null=True, blank=True, editable=False, related_name="observations"
    )
    # For how many seconds of its minute and the two beside it a device's value was as bad, if that is known.
    lasted_s = models.PositiveSmallIntegerField(null=True, blank=True, editable=False)
    # That of the form that it came from, by which the same form is known if it is sent again.
    form_key = models.UUIDField(null=True, blank=True, editable=False)

    objects = ObservationQuerySet.as_manager()

    class Meta:
        ordering = ["-taken_at", "-id"]
        indexes = [
            models.Index(fields=["patient", "taken_at", "id"], name="observation_patient_time"),
            # A phone may send one sign every minute, which must not lengthen the search for another.
            *(
                models.Index(
                    fields=["patient", "origin", "taken_at", "id"],
                    condition=models.Q(**{f"{field}__isnull": False}),
                    name=f"observation_{field}",
                )
                for field in MEASUREMENTS
            ),
        ]

    def __str__(self) -> str:
        return f"Observation {self.pk}"

    @property
    def is_brief(self) -> bool:
        return is_brief(self.lasted_s)

    @property
    def unrecordable(self) -> list[str]:
        return [field for field in MAY_BE_UNRECORDABLE if getattr(self, field) == UNRECORDABLE]


class Workout(models.Model):
    """A spell of exercise, as a phone reported it."""

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="workouts", db_index=False)
    device = models.ForeignKey("live.Device", models.CASCADE, related_name="workouts", db_index=False)
    start = models.DateTimeField()
    end = models.DateTimeField()

    class Meta:
        indexes = [models.Index(fields=["patient", "start"], name="workouts_by_time")]
        constraints = [models.UniqueConstraint(fields=["device", "start", "end"], name="same_workout_once")]

    def __str__(self) -> str:
        return f"Workout {self.pk}"


class ChartedScore(models.Model):
    """The NEWS2 score as it stood when an observation completed the set of seven."""

    observation = models.OneToOneField(Observation, models.CASCADE, primary_key=True, related_name="charted")
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="charted_scores", db_index=False)
    time = models.DateTimeField()
    # When the oldest of its seven values was measured.
    set_at = models.DateTimeField()
    parts = models.JSONField()
    # For each parameter: its origin, the id of the observation or reading, and whether it is an observation.
    sources = models.JSONField()

    class Meta:
        indexes = [models.Index(fields=["patient", "time", "observation"], name="charted_patient_time")]

    def __str__(self) -> str:
        return f"NEWS2 at observation {self.pk}"

    @property
    def score(self) -> news2.Score:
        return news2.Score(self.parts)


class CountCheck(models.Model):
    """A count by hand, beside the median of what a watch or device read at the same time."""

    # A trusted minute is within 2/min of the truth, and a careful count does no better.
    LEAST_TOLERANCE, MOST_TOLERANCE = 2, 4

    observation = models.ForeignKey(Observation, models.CASCADE, related_name="checks")
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="count_checks", db_index=False)
    ward = models.ForeignKey(Ward, models.SET_NULL, null=True, related_name="+")
    time = models.DateTimeField()
    origin = models.CharField(max_length=10)
    # The format of the upload, which is all that is known of the device.
    device = models.CharField(max_length=40, blank=True)
    counted = models.SmallIntegerField()
    measured = models.FloatField()

    class Meta:
        indexes = [models.Index(fields=["patient", "origin", "time"], name="check_patient_time")]

    def __str__(self) -> str:
        return f"Check by observation {self.observation_id}"

    @classmethod
    def agree(cls, counted: int, measured: float) -> bool:
        """Within a quarter of the count: at 8/min, a difference of 4 is not a small one."""
        tolerance = min(max(counted / 4, cls.LEAST_TOLERANCE), cls.MOST_TOLERANCE)
        return abs(news2.round_rate(measured) - counted) <= tolerance

    @property
    def agrees(self) -> bool:
        return self.agree(self.counted, self.measured)


class Summary(models.Model):
    """One clock hour (UTC) of a patient's readings from one source, so that long ranges stay cheap.

    The rates cover the `usable` readings: the trusted ones from a pulse signal, and all of a device's own.
    """

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="summaries", db_index=False)
    source = models.CharField(max_length=10)
    hour = models.DateTimeField()
    readings = models.IntegerField()
    usable = models.IntegerField()
    rr_min = models.FloatField(null=True)
    rr_median = models.FloatField(null=True)
    rr_max = models.FloatField(null=True)
    doubtful_median = models.FloatField(null=True)
    pulse = models.FloatField(null=True)
    motion = models.FloatField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["patient", "hour", "source"], name="one_summary_an_hour")
        ]

    def __str__(self) -> str:
        return f"Summary {self.pk}"
