"""A patient's contact and care details, and admitting somebody with them."""

import re
from typing import Any

from django import forms
from django.db.models import QuerySet

from monitor.accounts.forms import AccountForm
from monitor.care.forms.schedule import TimesField
from monitor.patients.access import active_nurses, wards_for
from monitor.patients.forms.editing import EditForm
from monitor.patients.forms.patients import PatientForm, PlaceField
from monitor.patients.models import RECORD_FIELDS, Patient, Role, User, Ward


class RecordForm(EditForm, forms.ModelForm):
    resuscitation = forms.ChoiceField(
        label="Resuscitation status",
        required=False,
        choices=[("", "Not recorded"), *Patient.Resuscitation.choices],
        help_text="A copy of the decision in their clinical record. It changes no alert.",
    )
    named_nurse = forms.ModelChoiceField(User.objects.none(), required=False, empty_label="Nobody")

    class Meta:
        model = Patient
        fields = [*RECORD_FIELDS, "named_nurse"]
        widgets = {"phone": forms.TelInput, "next_of_kin_phone": forms.TelInput}
        help_texts = {
            "next_of_kin": "Their name, and who they are to the patient.",
            "allergies": "Write “None known” if so. Empty means that nobody has asked.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.offer_nurses_of(Ward.objects.filter(pk=self.instance.ward_id))

    def offer_nurses_of(self, wards: QuerySet[Ward]) -> None:
        nurses = active_nurses().filter(wards__in=wards).distinct().order_by("last_name", "username")
        self.fields["named_nurse"].queryset = nurses  # type: ignore[attr-defined]

    def clean_phone(self) -> str:
        return _phone(self.cleaned_data["phone"])

    def clean_next_of_kin_phone(self) -> str:
        return _phone(self.cleaned_data["next_of_kin_phone"])


def _phone(number: str) -> str:
    if number and not (re.fullmatch(r"\+?[0-9 ().-]+", number) and 3 <= sum(map(str.isdigit, number)) <= 16):
        raise forms.ValidationError("Enter one phone number, in digits. It may begin with +.")
    return number


class WholeRecordForm(RecordForm, PatientForm):
    """Who the patient is, with their record."""

    class Meta:
        model = Patient
        fields = [*PatientForm.Meta.fields, *RecordForm.Meta.fields]
        widgets = PatientForm.Meta.widgets | RecordForm.Meta.widgets
        help_texts = PatientForm.Meta.help_texts | RecordForm.Meta.help_texts


class AdmissionForm(WholeRecordForm):
    times = TimesField()

    SECTIONS = {
        "Who and where": "name mrn birth_date place reason named_nurse",
        "How to reach them": "phone address next_of_kin next_of_kin_phone",
        "Care": "allergies resuscitation spo2_scale pregnant times timezone",
    }

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        wards = wards_for(user)
        self.fields["place"] = PlaceField(self.instance, wards)
        self.offer_nurses_of(wards)
        if user.role == Role.NURSE:
            self.initial["named_nurse"] = user.pk

    @property
    def sections(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [(title, [self[name] for name in names.split()]) for title, names in self.SECTIONS.items()]

    def clean(self) -> None:
        super().clean()
        place, nurse = self.cleaned_data.get("place"), self.cleaned_data.get("named_nurse")
        if place and nurse and not nurse.wards.filter(pk=place.ward.pk).exists():
            self.add_error("named_nurse", f"{nurse} is not a nurse of {place.ward}.")


class InvitationForm(AccountForm):
    """With neither box filled in, nobody is invited."""

    def __init__(self, data: Any) -> None:
        super().__init__(data, instance=User(role=Role.PATIENT))
        self.fields["username"].required = False
        self.fields["username"].help_text = "What they will sign in with. Empty means their email address."
        self.fields["email"].help_text = "For the invitation, and for reminders to check in."
        self.order_fields(["email", "username"])

    def clean_username(self) -> str:
        self.cleaned_data["username"] = self.cleaned_data["username"] or self.cleaned_data.get("email", "")
        return super().clean_username()

    @property
    def is_wanted(self) -> bool:
        return bool(self.cleaned_data["username"])
