"""The one validation of bedside observations, for the page and the API."""

from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any

from django import forms
from django.utils import timezone

from monitor.vitals import signs
from monitor.vitals.models import MEASUREMENTS, Consciousness, Observation
from rrcore import news2

# A device's clock may run this far ahead of the server's.
CLOCK_SKEW = timedelta(minutes=2)
OLDEST = timedelta(days=365)
# Beyond these, a slip of the finger or a swapped field is likelier than the value itself.
LIKELY = {
    "rr": (4, 54),
    "spo2": (60, 100),
    "systolic_bp": (50, 259),
    "pulse": (30, 200),
    "temperature": (31, 42),
}


class ObservationForm(forms.ModelForm):
    """Any of the seven vital signs. A time without an offset is read in `zone`, and a blank one is now."""

    needs_measurement = True

    taken_at = forms.DateTimeField(
        label="Taken at",
        required=False,
        help_text="Empty means just now.",
        widget=forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M"),
    )
    on_oxygen = forms.TypedChoiceField(
        label="Air or oxygen",
        required=False,
        choices=[("", "Not taken"), ("False", "Air"), ("True", "Oxygen")],
        coerce=lambda choice: choice == "True",
        empty_value=None,
    )
    acvpu = forms.TypedChoiceField(
        label="Consciousness",
        required=False,
        choices=[("", "Not taken"), *Consciousness.choices],
        empty_value=None,
    )

    class Meta:
        model = Observation
        fields = [*MEASUREMENTS, "taken_at"]
        labels = {
            "rr": "RR by hand, /min",
            "spo2": "SpO2, %",
            "systolic_bp": "Systolic BP, mmHg",
            "pulse": "Pulse, /min",
            "temperature_c": "Temperature, °C",
        }

    def __init__(self, *args: Any, zone: tzinfo = UTC, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.zone = zone

    def full_clean(self) -> None:
        with timezone.override(self.zone):
            super().full_clean()

    def clean_taken_at(self) -> datetime:
        now = timezone.now()
        taken_at = self.cleaned_data["taken_at"] or now
        if taken_at > now + CLOCK_SKEW:
            raise forms.ValidationError("That time is in the future.")
        if taken_at < now - OLDEST:
            raise forms.ValidationError("That time is more than a year ago. Check the date.")
        return min(taken_at, now).astimezone(UTC)

    def clean_temperature_c(self) -> float | None:
        celsius = self.cleaned_data["temperature_c"]
        return None if celsius is None else news2.round_half_up(celsius, places=1)

    def clean(self) -> dict[str, Any]:
        if (
            self.needs_measurement
            and not self.errors
            and all(self.cleaned_data[name] is None for name in MEASUREMENTS)
        ):
            raise forms.ValidationError("Enter at least one measurement.")
        return self.cleaned_data


class FullObservationForm(ObservationForm):
    """With the diastolic pressure, which NEWS2 does not ask a nurse for."""

    class Meta(ObservationForm.Meta):
        fields = [*ObservationForm.Meta.fields, "diastolic_bp"]

    def clean_diastolic_bp(self) -> int | None:
        diastolic = self.cleaned_data["diastolic_bp"]
        if problem := pressure_problem(self.cleaned_data.get("systolic_bp"), diastolic):
            raise forms.ValidationError(problem)
        return diastolic


def pressure_problem(systolic: int | None, diastolic: int | None) -> str:
    if diastolic is None or (systolic is not None and diastolic < systolic):
        return ""
    return "The bottom number needs a top number that is higher. Check both."


class BedsideForm(ObservationForm):
    """For a person at a keyboard: a value that is possible but unlikely is saved only once it is confirmed.

    The confirmation names the values, so it does not carry over to a second slip.
    """

    to_confirm = ""

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.errors:
            return
        unlikely = {
            name: value
            for name, (lowest, highest) in LIKELY.items()
            if (value := self.cleaned_data[signs.FIELDS[name]]) is not None and not lowest <= value <= highest
        }
        words = " and ".join(signs.brief(name, value) for name, value in unlikely.items())
        if unlikely and self.data.get("confirmed") != words:
            self.to_confirm = words
            for name in unlikely:
                self.add_error(signs.FIELDS[name], "Is this right?")


class StrikeForm(forms.Form):
    reason = forms.CharField(label="Why is it wrong?", max_length=200)
