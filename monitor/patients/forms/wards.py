from django import forms

from monitor.patients.beds import parse_labels
from monitor.patients.forms import zone_choices
from monitor.patients.forms.editing import EditForm
from monitor.patients.models import Ward
from rrcore import methods


def _method_choices() -> list[tuple[str, str]]:
    return [(name, f"{name}: {method.summary}") for name, method in methods.available().items()]


class BedLabelsField(forms.CharField):
    def __init__(self, *, label: str, required: bool) -> None:
        help_text = "Separate them with commas. A range makes several: A1-A6, Side room."
        super().__init__(label=label, required=required, max_length=1000, help_text=help_text)

    def clean(self, value: str | None) -> list[str]:
        try:
            return parse_labels(super().clean(value))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error


class WardForm(EditForm, forms.ModelForm):
    timezone = forms.ChoiceField(
        choices=lambda: [("", "Choose a zone"), *zone_choices()],
        label="Time zone",
        help_text="The ward's charts and alerts show this time.",
    )
    method = forms.ChoiceField(
        choices=_method_choices,
        initial="auto",
        help_text="How new uploads become breathing rates. Keep auto unless you are comparing methods.",
    )

    class Meta:
        model = Ward
        fields = ["name", "phone", "emergency_phone", "timezone", "method"]
        widgets = {"phone": forms.TelInput, "emergency_phone": forms.TelInput}
        help_texts = {
            "phone": "Patients are told to call this number if they feel unwell.",
            "emergency_phone": "What they are told to call in an emergency, such as 999, 112 or 911.",
        }


class NewWardForm(WardForm):
    labels = BedLabelsField(label="Beds", required=False)


class BedsForm(forms.Form):
    labels = BedLabelsField(label="Add beds", required=True)
