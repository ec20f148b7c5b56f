"""The search bars above the patient list and the audit trail."""

from datetime import UTC, datetime, time

from django import forms
from django.db.models import QuerySet

from monitor.patients.forms import DateInput
from monitor.patients.models import AuditEvent, Patient, Ward
from monitor.patients.search import by_name_or_number


def _ward_choices() -> list[tuple[object, str]]:
    wards = Ward.objects.values_list("pk", "name")
    return [("", "Every ward"), *wards, ("discharged", "Discharged"), ("all", "Every ward, and discharged")]


def _action_choices() -> list[tuple[str, str]]:
    actions = AuditEvent.objects.order_by("action").values_list("action", flat=True).distinct()
    return [("", "Anything"), *((action, action) for action in actions)]


class PatientFilter(forms.Form):
    q = forms.CharField(label="Name or record number", required=False, widget=forms.SearchInput)
    ward = forms.ChoiceField(choices=_ward_choices, required=False)

    def narrow(self, patients: QuerySet[Patient]) -> QuerySet[Patient]:
        if not self.is_valid():
            return patients.none()
        patients = by_name_or_number(patients, self.cleaned_data["q"])
        match self.cleaned_data["ward"]:
            case "all":
                return patients
            case "discharged":
                return patients.filter(ward=None)
            case "":
                return patients.exclude(ward=None)
            case ward:
                return patients.filter(ward=ward)


class AuditFilter(forms.Form):
    user = forms.CharField(label="Username", required=False)
    mrn = forms.CharField(label="Record number", required=False)
    action = forms.ChoiceField(choices=_action_choices, required=False)
    since = forms.DateField(label="From", required=False, widget=DateInput())
    until = forms.DateField(label="To", required=False, widget=DateInput())

    def narrow(self, events: QuerySet[AuditEvent]) -> QuerySet[AuditEvent]:
        if not self.is_valid():
            return events.none()
        asked = self.cleaned_data
        conditions = {
            "user__username__iexact": asked["user"],
            "patient__mrn__iexact": asked["mrn"],
            "action": asked["action"],
            "at__gte": asked["since"] and datetime.combine(asked["since"], time.min, UTC),
            "at__lte": asked["until"] and datetime.combine(asked["until"], time.max, UTC),
        }
        return events.filter(**{lookup: value for lookup, value in conditions.items() if value})
