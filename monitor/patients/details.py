from django import forms
from django.db import transaction

from monitor.patients import audit
from monitor.patients.forms import changes
from monitor.patients.forms.editing import save_changes
from monitor.patients.forms.patients import FlagsForm
from monitor.patients.models import Patient, User
from monitor.patients.signals import facts_changed


@transaction.atomic
def save(form: forms.ModelForm, user: User) -> None:
    """Store only what a valid form changed, so that another person's edit or transfer is not undone."""
    patient = form.instance
    save_changes(form)
    if form.has_changed():
        audit.record(user, "changed patient details", patient, changes(form))
    if set(form.changed_data) & {"birth_date", "pregnant"}:
        # These are not dated, so they change the meaning of every value of the stay.
        facts_changed.send(Patient, patient_id=patient.pk, since=patient.admitted_at)
    elif set(form.changed_data) & {*FlagsForm.Meta.fields, "timezone"}:
        facts_changed.send(Patient, patient_id=patient.pk)
