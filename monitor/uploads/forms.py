from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django import forms
from django.http import QueryDict
from django.utils import timezone

from monitor.patients.forms.numbers import DecimalNumber
from monitor.uploads.intake import MAX_OPTION_LENGTH
from monitor.uploads.models import WatchSession
from rrcore.pipeline import MIN_FS

MAX_FS = 10_000
EARLIEST_YEAR = 2000


class StartField(forms.DateTimeField):
    """A time on the patient's clock. In the hour that a clock change repeats, the first pass is meant."""

    def __init__(self, zone: ZoneInfo, **options: Any) -> None:
        widget = forms.DateTimeInput({"type": "datetime-local"})
        super().__init__(widget=widget, help_text=f"In {zone.key} time.", **options)
        self.zone = zone

    def clean(self, value: str | None) -> str:
        try:
            start = datetime.fromisoformat(value or "")
        except ValueError:
            raise forms.ValidationError("Enter a date and a time.") from None
        start = start.replace(tzinfo=start.tzinfo or self.zone)
        if start.year < EARLIEST_YEAR or start > timezone.now():
            raise forms.ValidationError(f"Enter a time in the past, in {EARLIEST_YEAR} or later.")
        return start.isoformat()


class AnswerForm(forms.Form):
    """One field, made for the question that a session asks."""

    def __init__(self, session: WatchSession, data: QueryDict | None) -> None:
        super().__init__(data)
        self.option = session.question["option"]
        self.fields[self.option] = _field_for(session)

    @property
    def value(self) -> str:
        return str(self.cleaned_data[self.option])


def _field_for(session: WatchSession) -> forms.Field:
    option, choices = session.question["option"], session.question["choices"]
    if choices:
        return forms.ChoiceField(label="Your answer", choices=choices, widget=forms.RadioSelect)
    if option == "start":
        return StartField(ZoneInfo(session.options["timezone"]), label="Start of the recording")
    if option == "fs":
        hint = "The watch's app or manual gives it, in Hz."
        return DecimalNumber(label="Samples per second", help_text=hint, min_value=MIN_FS, max_value=MAX_FS)
    return forms.RegexField(r"^[^\x00-\x1f]*\Z", label="Your answer", max_length=MAX_OPTION_LENGTH)


class WithdrawalForm(forms.Form):
    reason = forms.CharField(max_length=200, help_text="For the audit trail. Do not name another patient.")
