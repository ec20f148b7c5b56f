"""The boxes that people type vital signs into. What is typed is read as it was meant, or gets a message."""

import re
import uuid
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.dateparse import parse_datetime

from monitor.patients.forms.numbers import plain
from monitor.vitals.models import Observation
from rrcore import news2

# A device's clock may run this far ahead of the server's.
CLOCK_SKEW = timedelta(minutes=2)
OLDEST = timedelta(days=365)
# No body is this warm in °C, or this cold in °F.
FAHRENHEIT_FROM = 60

# \d and Decimal both take the digits of any script.
_NUMBER = re.compile(r"(-?\d+(?:\.\d*)?) *[°º]? *(.*)")


class Measurement(forms.Field):
    """A whole number in the range of the observation's field `name`, perhaps with its unit after it."""

    input_mode = "numeric"

    def __init__(self, name: str, label: str, units: tuple[str, ...], **options: Any) -> None:
        possible = Observation._meta.get_field(name).validators[:2]  # type: ignore[union-attr]
        widget = forms.TextInput({"inputmode": self.input_mode})
        super().__init__(label=label, required=False, validators=possible, widget=widget, **options)
        self.units = units

    def read(self, value: Any) -> tuple[Decimal, str]:
        """The number and its unit."""
        found = _NUMBER.fullmatch(text := plain(value))
        if not found or len(text) > 20 or found[2].lower() not in ("", *self.units):
            raise forms.ValidationError("Please type just the number.")
        return Decimal(found[1]), found[2].lower()

    def to_python(self, value: Any) -> float | None:
        return None if value is None or not plain(value) else self.converted(*self.read(value))

    def converted(self, number: Decimal, unit: str) -> float:
        if number != int(number):
            raise forms.ValidationError("Please type a whole number.")
        return int(number)


class Temperature(Measurement):
    """It cleans to °C. With `either_scale`, a number without a unit is °F if it could not be °C."""

    input_mode = "decimal"

    def __init__(self, label: str, *, either_scale: bool = False, **options: Any) -> None:
        super().__init__("temperature_c", label, ("c", "f"), **options)
        self.either_scale = either_scale
        if either_scale:
            impossible = "That is not possible. It should look like 37.2 or 99.0."
            self.error_messages |= {"min_value": impossible, "max_value": impossible}

    def converted(self, number: Decimal, unit: str) -> float:
        if unit == "f" or (self.either_scale and not unit and number >= FAHRENHEIT_FROM):
            number = (number - 32) * 5 / 9
        return news2.round_half_up(float(number), places=1)


class TakenAt(forms.Field):
    """A time that has come. Without an offset it is in the current zone.

    In the hour that comes twice in autumn it is the later that has come, unless `is_first_pass` is set.
    """

    widget = forms.DateTimeInput({"type": "datetime-local"}, format="%Y-%m-%dT%H:%M")
    is_first_pass = False

    def to_python(self, value: Any) -> datetime | None:
        if value in self.empty_values:
            return None
        now, moments = timezone.now(), self._moments(value)
        past = [moment for moment in moments if moment <= now + CLOCK_SKEW]
        if not past:
            raise forms.ValidationError("That time is in the future.")
        if past[0] < now - OLDEST:
            raise forms.ValidationError("That time is more than a year ago. Check the date.")
        return min(past[0] if self.is_first_pass else past[-1], now)

    def _moments(self, value: Any) -> list[datetime]:
        """Those that it could mean, in order."""
        zone = timezone.get_current_timezone()
        try:
            typed: Any = value if isinstance(value, datetime) else parse_datetime(plain(value))
            if typed.tzinfo:
                return [typed.astimezone(UTC)]
            first, second = (typed.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        except (AttributeError, OverflowError, ValueError):
            raise forms.ValidationError("Enter a date and a time.") from None
        if first > second:
            raise forms.ValidationError(f"The clocks went forward that night, so there was no {typed:%H:%M}.")
        return [first, second]


class FormKey(forms.Field):
    """Each blank form gets its own, by which it is known when it comes again, dated or corrected."""

    widget = forms.HiddenInput({"data-keep": True})

    def __init__(self) -> None:
        super().__init__(required=False, initial=uuid.uuid4)

    def to_python(self, value: Any) -> uuid.UUID | None:
        try:
            return uuid.UUID(str(value))
        except ValueError:
            return None  # Nobody could correct a hidden box, so it must not hold an entry up.
