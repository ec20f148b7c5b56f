"""A check-in. A slip in one part of it holds back that part only."""

import re
from typing import Any

from django import forms

from monitor.care.check_ins import ANSWERS
from monitor.care.models import CheckIn
from monitor.patients.forms.numbers import plain
from monitor.vitals.fields import FormKey, Temperature
from monitor.vitals.forms import VitalSignsForm
from monitor.vitals.observations import VALUES

UNANSWERED = {"required": "Please choose an answer."}
_PRESSURES = ("systolic_bp", "diastolic_bp")
_NUMBERS = ("rr", "spo2", "pulse", "temperature_c", *_PRESSURES)


class CheckInForm(VitalSignsForm):
    feeling = forms.ChoiceField(choices=CheckIn.Feeling.choices)
    breathless = forms.ChoiceField(choices=CheckIn.Breathless.choices, required=False)
    chest_pain: forms.Field = forms.NullBooleanField()
    confusion: forms.Field = forms.NullBooleanField()
    confirm_no_breaths = forms.BooleanField(label="Yes, there were no breaths", required=False)
    form_key = FormKey()

    no_breaths_question = "0 means not breathing. If so, send confirm_no_breaths. If not counted, omit it."

    def clean(self) -> None:
        super().clean()
        # People type 0 for what they did not count.
        if self.cleaned_data.get("rr") == 0 and not self.cleaned_data.get("confirm_no_breaths"):
            self.add_error("rr", forms.ValidationError(self.no_breaths_question, code="confirm"))
        if "taken_at" in self.errors:
            # Without their time, old values could pass for new ones. Drowsiness cannot wait.
            for name in VALUES:
                if name != "acvpu" or self.cleaned_data.get(name) == "A":
                    self.cleaned_data.pop(name, None)

    @property
    def asks_about_breaths(self) -> bool:
        return self.has_error("rr", "confirm")

    @property
    def answers(self) -> dict[str, Any]:
        given = {name: self.cleaned_data.get(name) for name in ANSWERS}
        return {name: answer for name, answer in given.items() if answer not in (None, "")}

    @property
    def doubts(self) -> dict[str, str]:
        """What waits for its correction, as `CheckIn.doubts` holds it."""
        doubts = {name if name in self.fields else "misspelt": "" for name in self.errors}
        doubts |= {name: self._typed(name) for name in _NUMBERS if name not in self.cleaned_data}
        if "systolic_bp" in doubts:
            doubts["systolic_bp"] = "/".join(map(self._typed, _PRESSURES)).rstrip("/")
        return doubts | ({"rr": "0"} if self.asks_about_breaths else {})

    def _typed(self, name: str) -> str:
        """Only its figures, since a wall screen may show it."""
        typed = self.data.get(name)
        return "" if typed is None else re.sub(r"[^\d./ -]+", "?", plain(typed))[:10]

    @property
    def has_warning(self) -> bool:
        return bool(CheckIn(**self.answers).warnings) or self.values.get("acvpu", "A") != "A"

    @property
    def cannot_wait(self) -> bool:
        """Whether it has a warning or a value that may be true, and so must reach the nurses now."""
        may_be_true = (
            self.asks_about_breaths
            or self.has_error("diastolic_bp", "pressure")
            or any(typed and name not in self.errors for name, typed in self.doubts.items())
        )
        return self.has_warning or may_be_true or not self.values.keys().isdisjoint(VALUES)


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


class CheckInPageForm(CheckInForm):
    """In the patient's words, and with every question to be answered."""

    feeling = _choice("How do you feel, compared with last time?", CheckIn.Feeling.choices)
    breathless = _choice("Are you short of breath?", CheckIn.Breathless.choices)
    chest_pain = _yes_or_no("Do you have chest pain?")
    confusion = _yes_or_no("Are you newly confused, or hard to wake?")
    on_oxygen = _yes_or_no("Are you breathing extra oxygen from a tube or mask?", required=False)
    temperature_c = Temperature(
        "Temperature", either_scale=True, help_text="In °C or °F, as your thermometer shows it."
    )

    no_breaths_question = "0 means not breathing at all. If nobody counted, leave this empty."
    wording = (
        ("spo2", "Oxygen level", "From the clip on your finger, beside % or SpO2."),
        ("pulse", "Pulse", "Beats a minute, beside a heart or PR."),
        ("systolic_bp", "Blood pressure, top number", ""),
        ("diastolic_bp", "Blood pressure, bottom number", ""),
        ("rr", "Breaths in one minute", "Somebody else should count, while you rest."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["acvpu"]
        for name, label, help_text in self.wording:
            self.fields[name].label, self.fields[name].help_text = label, help_text
        self.order_fields([*ANSWERS, "spo2", "pulse", "on_oxygen", "temperature_c", *_PRESSURES, "rr"])

    @property
    def cannot_wait(self) -> bool:
        """Somebody who is very ill may give up at an error, so nurses see any number that was refused."""
        return super().cannot_wait or any(re.search(r"\d", typed) for typed in self.doubts.values())

    def clean(self) -> None:
        # The page fills in the time unseen, so nobody could correct it.
        self.errors.pop("taken_at", None)
        super().clean()
