import re
from typing import Any

from django import forms
from django.db import models
from django.http import QueryDict
from django.utils import timezone

from monitor.alerts import thresholds
from monitor.alerts.answers import MAX_NOTE, MAX_SNOOZE_MINUTES
from monitor.alerts.models import Review, Threshold
from monitor.alerts.review import ask_for
from monitor.alerts.rules.limits import LIMIT_NAMES, SIGN_LIMITS, combined
from monitor.patients import audit
from monitor.patients.forms.editing import EditForm, one_edit_at_a_time
from monitor.patients.forms.numbers import DecimalNumber, WholeNumber
from monitor.patients.models import User
from monitor.vitals.assessment import RECENT


class NoteForm(forms.Form):
    note = forms.CharField(required=False, max_length=MAX_NOTE)
    # That of the alert as the nurse saw it.
    version = forms.IntegerField(required=False, min_value=0)


class SnoozeForm(NoteForm):
    minutes = forms.IntegerField(min_value=1, max_value=MAX_SNOOZE_MINUTES)


def versions_shown(data: QueryDict) -> dict[int, int]:
    """The alerts that a page showed, each sent back as its id, a dot and its version."""
    pairs = (re.fullmatch(r"([0-9]{1,18})\.([0-9]{1,9})", text) for text in data.getlist("alert"))
    return {int(pair[1]): int(pair[2]) for pair in pairs if pair}


class ThresholdForm(EditForm, forms.ModelForm):
    """The values of one level. Pass `instance=thresholds.threshold_of(...)`; an empty value is inherited."""

    # Even with no row yet: somebody else may save the first one meanwhile.
    is_edit = True

    class Meta:
        model = Threshold
        fields = LIMIT_NAMES

        @staticmethod
        def formfield_callback(field: models.Field, **options: Any) -> forms.Field | None:
            number = DecimalNumber if isinstance(field, models.FloatField) else WholeNumber
            return field.formfield(form_class=number, **options)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        above, own = thresholds.inherited_by(self.instance), self.instance.values
        for name, field in self.fields.items():
            inherited = combined(*above, {**own, name: None})
            field.widget.attrs["placeholder"] = getattr(inherited, name) or "No limit"

    @property
    def sections(self) -> tuple[list[forms.BoundField], list[forms.BoundField]]:
        """The limits on other signs come apart from the rest."""
        return [one for one in self if one.name not in SIGN_LIMITS], [self[name] for name in SIGN_LIMITS]

    def clean(self) -> None:
        owner = {name: getattr(self.instance, name) for name in ("level", "ward", "patient")}
        if not self.errors and (problem := thresholds.contradiction(Threshold(**owner, **self.cleaned_data))):
            raise forms.ValidationError(problem)

    def save_by(self, user: User) -> Threshold:
        """Store the values, and put what changed on the audit trail."""
        draft = self.instance
        changes = [
            f"{self.fields[name].label}: {self.initial[name] or 'inherited'} to {value or 'inherited'}"
            for name, value in self.cleaned_data.items()
            if name in self.changed_data
        ]
        owner: dict[str, Any] = {"level": draft.level, "ward": draft.ward, "patient": draft.patient}
        with one_edit_at_a_time():
            now = timezone.now()
            Threshold.objects.current().filter(**owner).update(until=now)
            saved = Threshold.objects.create(**owner, **draft.values, since=now, set_by=user)
            ask_for(Review.objects.filter(patient__in=thresholds.patients_under(saved)), now - RECENT)
            if changes:
                whose = draft.ward.name if draft.ward else draft.get_level_display()
                audit.record(user, "changed thresholds", draft.patient, f"{whose}. {'; '.join(changes)}")
        return saved
