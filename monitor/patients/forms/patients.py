from datetime import date, timedelta
from typing import Any

from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone

from monitor.patients.beds import natural_order
from monitor.patients.forms import DateInput, zone_choices
from monitor.patients.forms.editing import EditForm
from monitor.patients.models import Bed, Patient, Ward
from monitor.patients.stays import Place

OLDEST = timedelta(days=125 * 365)


class FlagsForm(EditForm, forms.ModelForm):
    """The facts about a patient that change how NEWS2 is scored."""

    spo2_scale = forms.TypedChoiceField(
        label="SpO₂ scale",
        coerce=int,
        initial=Patient.Scale.ONE,
        choices=[(1, "Scale 1: the default"), (2, "Scale 2: target 88–92%")],
        widget=forms.RadioSelect,
        help_text="Scale 2 is a clinician's decision, for hypercapnic respiratory failure. "
        "COPD alone does not qualify.",
    )

    class Meta:
        model = Patient
        fields = ["birth_date", "pregnant", "spo2_scale"]
        widgets = {"birth_date": DateInput()}
        help_texts = {
            "birth_date": "NEWS2 does not apply under 16.",
            "pregnant": "NEWS2 does not apply in pregnancy.",
        }

    def clean_birth_date(self) -> date | None:
        born, today = self.cleaned_data["birth_date"], timezone.localdate(timezone=self.instance.zone)
        if born and born > today:
            raise forms.ValidationError("The date of birth is in the future.")
        if born and born < today - OLDEST:
            raise forms.ValidationError("That is more than 125 years ago. Please check the year.")
        return born


class PatientForm(FlagsForm):
    timezone = forms.ChoiceField(
        choices=lambda: [("", "The ward's"), *zone_choices()],
        required=False,
        label="Time zone",
        help_text="For check-in times, and for watch files whose times name no zone.",
    )

    class Meta(FlagsForm.Meta):
        fields = ["name", "mrn", *FlagsForm.Meta.fields, "timezone"]

    def clean_mrn(self) -> str:
        mrn = self.cleaned_data["mrn"]
        if Patient.objects.exclude(pk=self.instance.pk).filter(mrn__iexact=mrn).exists():
            raise forms.ValidationError(
                "Another patient has this record number. If discharged, an admin can readmit them."
            )
        return mrn


class PlaceField(forms.ChoiceField):
    """Ward and bed as one choice, so that they cannot disagree."""

    def __init__(self, patient: Patient, wards: QuerySet[Ward] | None = None) -> None:
        free = Bed.objects.filter(Q(patient=None) | Q(pk=patient.bed_id))
        beds = sorted(free, key=lambda bed: natural_order(bed.label))
        self.places: dict[str, Place] = {}
        groups = []
        for ward in Ward.objects.all() if wards is None else wards:
            places = [*(Place(ward, bed) for bed in beds if bed.ward_id == ward.pk), Place(ward)]
            keyed = {_key(ward.pk, place.bed.pk if place.bed else None): place for place in places}
            self.places |= keyed
            groups.append((ward.name, [(key, str(place)) for key, place in keyed.items()]))
        super().__init__(
            label="Ward and bed",
            choices=[("", "Choose a place"), *groups],
            initial=next(iter(self.places))
            if len(self.places) == 1
            else _key(patient.ward_id, patient.bed_id),
            error_messages={"invalid_choice": "That bed is no longer free. Please choose another."},
        )

    def clean(self, value: str | None) -> Place:
        return self.places[super().clean(value)]


def _key(ward_id: int | None, bed_id: int | None) -> str:
    return f"{ward_id}:{bed_id or ''}" if ward_id else ""


class AdmissionForm(PatientForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["place"] = PlaceField(self.instance)
        self.order_fields(["name", "mrn", "place"])


class MoveForm(EditForm, forms.Form):
    def __init__(self, *args: Any, patient: Patient, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["place"] = PlaceField(patient)
        self.fields["place"].show_hidden_initial = True
