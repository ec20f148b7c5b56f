import re
from datetime import time
from typing import Any

from django import forms
from django.core.validators import validate_email

from monitor.care import schedules
from monitor.care.models import Schedule
from monitor.notifications.forms import checked_url
from monitor.notifications.models import Channel
from monitor.patients.forms.editing import EditForm
from monitor.patients.forms.numbers import WholeNumber
from monitor.patients.models import Patient, User

MOST_A_DAY = 12


class TimesField(forms.CharField):
    def __init__(self) -> None:
        super().__init__(
            label="Check-ins are due at",
            required=False,
            max_length=200,
            help_text="Times on the patient’s 24-hour clock, such as 09:00, 18:00. Leave it empty for none.",
        )

    def clean(self, value: Any) -> list[str]:
        times = set()
        for text in re.findall(r"[^\s,;]+", super().clean(value)):
            found = re.fullmatch(r"([01]?[0-9]|2[0-3])(?:[:.]?([0-5][0-9]))?", text)
            if not found:
                raise forms.ValidationError(f"“{text}” is not a time. Write times like 09:00, 18:00.")
            times.add(f"{time(int(found[1]), int(found[2] or 0)):%H:%M}")
        if len(times) > MOST_A_DAY:
            raise forms.ValidationError(f"Give at most {MOST_A_DAY} times.")
        return sorted(times)


class ScheduleForm(EditForm, forms.Form):
    times = TimesField()
    grace_minutes = WholeNumber(
        label="Alert when it is this many minutes late", min_value=15, max_value=240, initial=60
    )
    remind_by = forms.ChoiceField(
        label="Remind them by",
        required=False,
        initial=Channel.Kind.EMAIL,
        choices=[
            (Channel.Kind.EMAIL, "Email"),
            (Channel.Kind.APPRISE, "Apprise (text message, ntfy…)"),
            ("", "No reminder"),
        ],
    )
    remind_to = forms.CharField(
        label="Email address or Apprise URL",
        required=False,
        max_length=2000,
        help_text="Empty means the email address of their account. A reminder names nobody.",
        widget=forms.TextInput({"autocomplete": "off", "spellcheck": "false", "data-secret": True}),
    )

    def __init__(self, data: Any, patient: Patient) -> None:
        self.patient, stored = patient, Schedule.objects.filter(patient=patient).first()
        initial = {name: getattr(stored, name) for name in self.base_fields} if stored else {}
        # An Apprise URL holds a token, so it never goes back to the browser.
        self._secret = initial.pop("remind_to") if initial.get("remind_by") == Channel.Kind.APPRISE else ""
        super().__init__(data, initial=initial | {"times": ", ".join(initial.get("times", []))})
        if self._secret:
            self.fields["remind_to"].widget.attrs["placeholder"] = "Leave empty to keep the stored URL"

    def clean_remind_to(self) -> str:
        kind, target = self.cleaned_data.get("remind_by"), self.cleaned_data["remind_to"]
        if not (kind and self.cleaned_data.get("times")):
            return ""
        if kind == Channel.Kind.APPRISE:
            return checked_url(target or self._secret)
        if target:
            validate_email(target)
        elif not (self.patient.user and self.patient.user.email):
            raise forms.ValidationError("They have no email address. Enter one, or choose No reminder.")
        return target

    def save_by(self, user: User) -> Schedule | None:
        return schedules.set_times(self.patient, user, **self.cleaned_data)
