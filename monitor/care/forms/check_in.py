"""A check-in, as the patient's page words it."""

from typing import Any

from django import forms

from monitor.care.check_ins import ANSWERS
from monitor.care.models import CheckIn
from monitor.vitals.forms import pressure_problem
from monitor.vitals.models import MEASUREMENTS, Observation
from rrcore import news2

UNANSWERED = {"required": "Please choose an answer."}
# No body is this warm in °C, or this cold in °F.
FAHRENHEIT_FROM = 60


def _choice(label: str, choices: Any) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label, choices=choices, widget=forms.RadioSelect, error_messages=UNANSWERED
    )


def _yes_or_no(label: str, *, required: bool = True) -> forms.TypedChoiceField:
    return forms.TypedChoiceField(
        label=label,
        required=required,
        choices=[("no", "No"), ("yes", "Yes")],
        coerce=lambda choice: choice == "yes",
        empty_value=None,
        widget=forms.RadioSelect,
        error_messages=UNANSWERED,
    )


class _Number(forms.IntegerField):
    """Held to the range of the observation's field, and forgiving of a unit typed after it."""

    def __init__(self, field: str, label: str, help_text: str = "") -> None:
        super().__init__(
            label=label,
            help_text=help_text,
            required=False,
            validators=Observation._meta.get_field(field).validators[:2],  # type: ignore[union-attr]
            widget=forms.TextInput({"inputmode": "numeric", "maxlength": 8}),
            error_messages={"invalid": "Please type just the number."},
        )

    def to_python(self, value: Any) -> int | None:
        return super().to_python((value or "").strip("% "))


class _Temperature(forms.DecimalField):
    """In either scale, since their ranges do not meet. It cleans to °C."""

    def to_python(self, value: Any) -> Any:
        return super().to_python((value or "").replace(",", ".").strip("°CFcf "))

    def clean(self, value: Any) -> float | None:
        if (degrees := super().clean(value)) is None:
            return None
        if not (20 <= degrees <= 45 or 68 <= degrees <= 113):
            raise forms.ValidationError("That is not possible. It should look like 37.2 or 99.0.")
        celsius = (degrees - 32) * 5 / 9 if degrees >= FAHRENHEIT_FROM else degrees
        return news2.round_half_up(float(celsius), places=1)


class CheckInForm(forms.Form):
    feeling = _choice("How do you feel, compared with last time?", CheckIn.Feeling.choices)
    breathless = _choice("Are you short of breath?", CheckIn.Breathless.choices)
    chest_pain = _yes_or_no("Do you have chest pain?")
    confusion = _yes_or_no("Are you newly confused, or hard to wake?")

    spo2 = _Number("spo2", "Oxygen level", "From the clip on your finger, beside % or SpO2.")
    pulse = _Number("pulse", "Pulse", "Beats a minute, beside a heart or PR.")
    on_oxygen = _yes_or_no("Are you breathing extra oxygen from a tube or mask?", required=False)
    temperature_c = _Temperature(
        label="Temperature",
        required=False,
        help_text="In °C or °F, as your thermometer shows it.",
        widget=forms.TextInput({"inputmode": "decimal", "maxlength": 8}),
        error_messages={"invalid": "Please type just the number."},
    )
    systolic_bp = _Number("systolic_bp", "Blood pressure, top number")
    diastolic_bp = _Number("diastolic_bp", "Blood pressure, bottom number")
    rr = _Number("rr", "Breaths in one minute", "Somebody else should count, while you rest.")

    def clean(self) -> None:
        systolic, diastolic = (self.cleaned_data.get(name) for name in ("systolic_bp", "diastolic_bp"))
        if problem := pressure_problem(systolic, diastolic):
            self.add_error("diastolic_bp", problem)

    @property
    def cannot_wait(self) -> bool:
        """Whether the valid part must reach the nurses now, whatever is wrong with the rest."""
        given = self.cleaned_data
        answers = {name: given[name] for name in ANSWERS if name in given}
        return bool(CheckIn(**answers).warnings) or any(
            given.get(field) is not None for field in MEASUREMENTS
        )
