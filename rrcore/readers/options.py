"""The answers a caller can give about a file, from Python values or from the text of a form or flag."""

import math
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from zoneinfo import ZoneInfo

from rrcore.errors import RefusedFile
from rrcore.pipeline import MIN_FS

MAX_FS = 10_000.0


@dataclass(frozen=True)
class Options:
    fs: float | None = None
    start: date | None = None
    date_order: str | None = None
    column: str | None = None
    zone: tzinfo | None = None

    @classmethod
    def parse(
        cls,
        fs: float | str | None,
        start: date | str | None,
        date_order: str | None,
        column: str | int | None,
        timezone: tzinfo | str | None,
    ) -> "Options":
        return cls(
            fs=None if fs is None or fs == "" else _rate(fs),
            start=_start(start) if start else None,
            date_order=_date_order(date_order) if date_order else None,
            column=None if column in (None, "") else str(column).strip(),
            zone=_zone(timezone) if timezone else None,
        )


def _rate(value: float | str) -> float:
    try:
        fs = float(str(value).lower().replace(",", ".").removesuffix("hz"))
    except ValueError:
        fs = math.nan
    if not MIN_FS <= fs <= MAX_FS:
        raise RefusedFile(f"The sampling rate must be a number from {MIN_FS:g} to {MAX_FS:,.0f} Hz.")
    return fs


def _start(value: date | str) -> date:
    if isinstance(value, str):
        text = value.strip()
        try:
            value = (date if len(text) <= len("2024-03-15") else datetime).fromisoformat(text)
        except ValueError:
            raise RefusedFile("The start must be a date and time such as 2024-03-15 22:30.") from None
    if not 1970 <= value.year < 2200:
        raise RefusedFile("The start must be in a year from 1970 to 2199.")
    return value


def _date_order(value: str) -> str:
    order = value.strip().lower()
    if order not in ("dmy", "mdy"):
        raise RefusedFile("The date order must be dmy (day first) or mdy (month first).")
    return order


def _zone(value: tzinfo | str) -> tzinfo:
    if isinstance(value, tzinfo):
        return value
    try:
        return ZoneInfo(value.strip())
    except (KeyError, ValueError, OSError):
        raise RefusedFile("The time zone must be a name such as Europe/London.") from None
