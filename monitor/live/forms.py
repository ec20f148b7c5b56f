from datetime import UTC, datetime
from typing import Any

from django import forms
from django.template.defaultfilters import date
from django.utils import timezone

from monitor.live import breaks
from monitor.live.models import LONGEST_NAME, Device
from monitor.live.streams import pieces

HOURS_OFFERED = 72


class DeviceForm(forms.Form):
    name = forms.CharField(max_length=LONGEST_NAME, help_text="Such as “Bedside gateway”.")


class BreakForm(forms.Form):
    minutes = forms.IntegerField(min_value=0, max_value=breaks.LONGEST_MINUTES)


class RemovalForm(forms.Form):
    """For staff. Make it in the time zone that its page shows."""

    since = forms.TypedChoiceField(
        label="Was somebody else wearing it?",
        coerce=lambda seconds: datetime.fromtimestamp(int(seconds), UTC),
        required=False,
        empty_value=None,
        help_text="If so, its rates and whole files are removed for good, and its other values struck out.",
    )

    def __init__(self, device: Device, *args: Any) -> None:
        super().__init__(*args)
        sessions = pieces.sessions_of(device).filter(withdrawn_at=None).order_by("-stream_hour")
        values = device.observations.not_struck().datetimes("taken_at", "hour", "DESC", UTC)
        found = {*sessions.values_list("stream_hour", flat=True)[:HOURS_OFFERED], *values[:HOURS_OFFERED]}
        found.update(device.uploads.datetimes("started_at", "hour", "DESC", UTC)[:HOURS_OFFERED])
        hours = sorted(filter(None, found), reverse=True)[:HOURS_OFFERED]
        self.fields["since"].choices = [  # type: ignore[attr-defined]
            ("", "No: keep its readings"),
            ("0", "Yes: withdraw all its readings"),
            *(
                (
                    f"{hour.timestamp():.0f}",
                    f"Yes: withdraw from {date(timezone.localtime(hour), 'j M, H:i T')}",
                )
                for hour in hours
            ),
        ]
