"""The one validation of vital signs, for the nurse's page, the check-in and the API."""

from copy import copy
from datetime import UTC, timedelta, tzinfo
from typing import Any

from django import forms
from django.utils import timezone

from monitor.patients.forms.numbers import plain
from monitor.patients.models import Patient
from monitor.vitals import signs
from monitor.vitals.assessment import RECENT
from monitor.vitals.fields import FormKey, Measurement, TakenAt, Temperature
from monitor.vitals.models import MEASUREMENTS, UNRECORDABLE, Consciousness, Observation
from monitor.vitals.observations import VALUES

# Beyond these, a slip of the finger or a swapped field is likelier than the value itself.
LIKELY = {
    "rr": (4, 54),
    "spo2": (60, 100),
    "systolic_bp": (50, 259),
    "pulse": (30, 200),
    "temperature": (31, 42),
}
# For this long after the clocks go back, the nurse's form asks which of the two hours is meant.
CLOCK_CHANGE_ASKED_FOR = timedelta(days=2)


class VitalSignsForm(forms.Form):
    """Any of the seven vital signs. A time without an offset is read in `zone`."""

    rr = Measurement("rr", "RR by hand, /min", ("/min",))
    spo2 = Measurement("spo2", "SpO2, %", ("%",))
    on_oxygen = forms.TypedChoiceField(
        label="Air or oxygen",
        required=False,
        choices=[("", "Not taken"), ("False", "Air"), ("True", "Oxygen")],
        coerce=lambda choice: choice == "True",
        empty_value=None,
    )
    systolic_bp = Measurement("systolic_bp", "Systolic BP, mmHg", ("mmhg",))
    diastolic_bp = Measurement("diastolic_bp", "Diastolic BP, mmHg", ("mmhg",))
    pulse = Measurement("pulse", "Pulse, /min", ("/min", "bpm"))
    acvpu = forms.TypedChoiceField(
        label="Consciousness",
        required=False,
        choices=[("", "Not taken"), *Consciousness.choices],
        empty_value=None,
    )
    temperature_c = Temperature("Temperature, °C")
    taken_at = TakenAt(label="Taken at", required=False, help_text="Empty means just now.")

    def __init__(self, *args: Any, zone: tzinfo = UTC, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.zone = zone

    def full_clean(self) -> None:
        # People type a whole pressure into the first box, as they would write it.
        top, _, bottom = plain(self.data.get("systolic_bp", "")).partition("/")
        if bottom and not self.data.get("diastolic_bp"):
            self.data = data = copy(self.data)
            data["systolic_bp"], data["diastolic_bp"] = top, bottom  # type: ignore[index]
        with timezone.override(self.zone):
            super().full_clean()

    def clean(self) -> None:
        """Either number of a pressure may be the wrong one, so they stand or fall together."""
        systolic, diastolic = (self.cleaned_data.get(name) for name in ("systolic_bp", "diastolic_bp"))
        if diastolic is not None and "systolic_bp" not in self.errors and (systolic or 0) <= diastolic:
            problem = "The bottom number needs a top number that is higher. Check both."
            self.add_error("diastolic_bp", forms.ValidationError(problem, code="pressure"))
        if "systolic_bp" in self.errors or any(
            self.has_error("diastolic_bp", code) for code in ("pressure", "max_value")
        ):
            self.cleaned_data.pop("systolic_bp", None)
            self.cleaned_data.pop("diastolic_bp", None)

    @property
    def values(self) -> dict[str, Any]:
        """The fields of an observation that were given, and are sound."""
        given = {name: self.cleaned_data.get(name) for name in (*VALUES, "taken_at")}
        return {name: value for name, value in given.items() if value is not None}


class ObservationForm(VitalSignsForm):
    """A nurse's."""

    unrecordable = forms.MultipleChoiceField(
        label="Tried, but unrecordable",
        required=False,
        choices=[("systolic_bp", "Blood pressure"), ("pulse", "Pulse")],
        widget=forms.CheckboxSelectMultiple,
        help_text="This raises a critical alert.",
    )

    def clean(self) -> None:
        super().clean()
        for name in set(self.cleaned_data.get("unrecordable", ())):
            if name in self.values:
                self.add_error(name, "It is also marked as unrecordable. Give one or the other.")
            else:
                self.cleaned_data[name] = UNRECORDABLE
        if not self.errors and self.values.keys().isdisjoint(MEASUREMENTS):
            raise forms.ValidationError("Enter at least one measurement.")


class BedsideForm(ObservationForm):
    """For a person at a keyboard: a value that is possible but unlikely is saved only once it is confirmed.

    The confirmation names the values, so it does not carry over to a second slip.
    """

    is_first_pass = forms.BooleanField(label="Taken before the clocks went back", required=False)
    form_key = FormKey()

    to_confirm = ""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["taken_at"].is_first_pass = bool(self["is_first_pass"].data)  # type: ignore[attr-defined]
        now = timezone.now()
        earlier, present = (one.astimezone(self.zone) for one in (now - CLOCK_CHANGE_ASKED_FOR, now))
        if (earlier.utcoffset() or timedelta()) <= (present.utcoffset() or timedelta()):
            del self.fields["is_first_pass"]

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        unlikely = {
            name: value
            for name, (lowest, highest) in LIKELY.items()
            if (value := self.cleaned_data[signs.FIELDS[name]]) is not None
            and not (lowest <= value <= highest or signs.is_unrecordable(name, value))
        }
        words = " and ".join(signs.brief(name, value) for name, value in unlikely.items())
        if unlikely and self.data.get("confirmed") != words:
            self.to_confirm = words
            for name in unlikely:
                self.add_error(signs.FIELDS[name], "Is this right?")

    def saved_before(self, patient: Patient) -> Observation | None:
        """What this same form has stored, with the same values, within an hour of their time.

        The times need not be equal: a form whose answer was lost is dated before it is sent again.
        """
        if not (key := self.cleaned_data["form_key"]):
            return None
        taken_at = self.values.get("taken_at") or timezone.now()
        near = (taken_at - RECENT, taken_at + RECENT)
        same = patient.observations.not_struck().filter(form_key=key, taken_at__range=near)
        return same.filter(**{name: self.values.get(name) for name in VALUES}).first()


class StrikeForm(forms.Form):
    reason = forms.CharField(label="Why is it wrong?", max_length=200)
