"""Dates and times spelled in any usual way. Each distinct minute is parsed once, by dateutil."""

import math
import re
import warnings
from collections.abc import Iterable
from datetime import UTC, date, datetime
from enum import Enum, auto

import numpy as np
from dateutil import parser

from rrcore.readers import limits
from rrcore.signals import Array

_SECONDS = re.compile(r"(.*?\d:\d\d):(\d\d?)(?:[.,:](\d+))?(.*)")
_MINUTES = re.compile(r"(\d\d?):(\d\d[.,]\d+)")
_DAY_AND_MONTH = re.compile(r"(?<![\d:./-])(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_PACKED = re.compile(r"(20\d\d)(0\d|1[0-2])([0-3]\d)[T_ -]?([0-2]\d)([0-5]\d)([0-5]\d)[.,]?(\d*)(Z?)")
# A time of day without colons, as in file names and in Nordic spreadsheets.
_NO_COLONS = re.compile(r"(\d+[-/.]\d+[-/.]\d+)[T_ ](\d\d?)([-.])(\d\d)\3(\d\d)(?:[-.,](\d+))?( .*)?")
# Japanese, Korean and Chinese put "before noon" or "after noon" in front of the time.
_HALF_DAY = re.compile(
    r"(?:(午前|오전|上午|凌晨|清晨|早上)|午後|오후|下午|中午|晚上|傍晚)\s?(\d\d?:\d\d(?::\d\d(?:\.\d+)?)?)"
)
_SPACED_HALF_DAY = re.compile(r"(?i)\b([ap])\. ?m\.")
_UNPADDED_MINUTE = re.compile(r"(?<![\d:])(\d\d?):(\d):")
_NO_DATE = datetime(1904, 1, 1)  # noqa: DTZ001
_ZONES = {"UTC": 0, "GMT": 0, "Z": 0}


class Kind(Enum):
    ZONED = auto()
    WALL = auto()
    TIME_OF_DAY = auto()
    MINUTES = auto()  # mm:ss.s, all that a spreadsheet keeps of a precise time


class SpelledTimes:
    """A column of text, held as each row's minute and the seconds past it."""

    def __init__(self) -> None:
        self.minutes: dict[str, int] = {}
        self.codes = [np.empty(0, np.int32)]
        self.past = [np.empty(0)]

    def add(self, cells: Iterable[str]) -> None:
        codes, past = [], []
        for cell in cells:
            minute, seconds = _split(with_colons(cell.strip()[:64]))
            codes.append(self.minutes.setdefault(minute, len(self.minutes)))
            past.append(seconds)
        self.codes.append(np.array(codes, np.int32))
        self.past.append(np.array(past))

    def date_order(self) -> str | None:
        """The only order of day and month that fits, or None if both do."""
        found = self._numeric_dates()
        firsts, seconds = {int(match[1]) for match in found}, {int(match[3]) for match in found}
        if all(int(match[1]) == int(match[3]) or match[2] == "." for match in found):
            return "mdy" if max(seconds, default=0) > 12 >= max(firsts) else "dmy"
        if max(firsts) > 12 or max(seconds) > 12:
            return "dmy" if max(firsts) > 12 else "mdy"
        # A recording that passes midnight moves on by a day, not by a month.
        for order, days, months in (("dmy", firsts, seconds), ("mdy", seconds, firsts)):
            if len(months) == 1 and len(days) > 1 and max(days) - min(days) == len(days) - 1:
                return order
        return None

    def readings_of_first_date(self) -> tuple[tuple[str, str], ...]:
        match = next(match for match in self._numeric_dates() if int(match[1]) != int(match[3]))
        first, second, year = int(match[1]), int(match[3]), int(match[4])
        year += 2000 if year < 100 else 0
        return (
            ("dmy", f"{first} {date(2000, second, 1):%B} {year}"),
            ("mdy", f"{second} {date(2000, first, 1):%B} {year}"),
        )

    def seconds(self, order: str) -> tuple[Array, Kind]:
        """Each row's time, and what most rows count from. The other rows are NaN."""
        limits.check_rates(len(self.minutes))
        parsed = [_parse(minute, order) for minute in self.minutes]
        codes = np.concatenate(self.codes)
        rows = np.bincount(codes, minlength=len(parsed))
        kind = max(Kind, key=lambda kind: rows[[found is kind for _, found in parsed]].sum() if parsed else 0)
        minutes = np.array([value if found is kind else math.nan for value, found in parsed])
        return minutes[codes] + np.concatenate(self.past), kind

    def _numeric_dates(self) -> list[re.Match[str]]:
        matches = (_DAY_AND_MONTH.search(minute) for minute in self.minutes)
        return [match for match in matches if match and int(match[1]) and int(match[3])]


def zoned(cell: str) -> datetime | None:
    """One moment in its own zone, if the text gives the zone and puts the year first."""
    if not re.match(r"\s*\d{4}", cell):
        return None
    moment = _moment(with_colons(cell.strip()[:64]), "mdy")
    return moment if moment and moment.tzinfo and moment.year != _NO_DATE.year else None


def are_packed(cells: list[str]) -> bool:
    """Whether these are dates without separators, such as 20240315130000, which would pass for numbers."""
    return bool(cells) and all(map(_PACKED.fullmatch, cells))


def with_colons(cell: str) -> str:
    if not cell.isascii():
        cell = _HALF_DAY.sub(_as_am_or_pm, cell)
    if ":" in cell:
        return _UNPADDED_MINUTE.sub(r"\1:0\2:", cell.strip("'[]").removeprefix("0 days "))
    if match := _PACKED.fullmatch(cell):
        return match.expand(r"\1-\2-\3 \4:\5:\6.\g<7>0\8")
    if match := _NO_COLONS.fullmatch(cell):
        return match.expand(r"\1 \2:\4:\5.\g<6>0\7")
    return cell


def _as_am_or_pm(match: re.Match[str]) -> str:
    return f"{match[2]} {'AM' if match[1] else 'PM'}"


def _split(cell: str) -> tuple[str, float]:
    if match := _SECONDS.fullmatch(cell):
        return f"{match[1]}:00{match[4]}", float(f"{match[2]}.{match[3] or 0}")
    if match := _MINUTES.fullmatch(cell):
        return "mm:ss", 60 * int(match[1]) + float(match[2].replace(",", "."))
    return cell, 0.0


def _parse(minute: str, order: str) -> tuple[float, Kind | None]:
    if minute == "mm:ss":
        return 0.0, Kind.MINUTES
    if (moment := _moment(minute, order)) is None:
        return math.nan, None
    if moment.year == _NO_DATE.year:
        return 3600.0 * moment.hour + 60 * moment.minute, Kind.TIME_OF_DAY
    if moment.tzinfo:
        return moment.timestamp(), Kind.ZONED
    return moment.replace(tzinfo=UTC).timestamp(), Kind.WALL


def _moment(text: str, order: str) -> datetime | None:
    if not re.search(r"\d:\d\d|\d[-/., ]+\w+[-/., ]+\d|[a-z]{3}\.? \d\d?,? \d{4}", text):
        return None
    # dateutil follows POSIX, where GMT+1 is west of Greenwich. No logger means that.
    tidy = re.sub(r"(?:GMT|UTC)(?=[-+]\d)", "", " ".join(text.replace("_", " ").split()))
    tidy = _SPACED_HALF_DAY.sub(r"\1m", tidy)
    day_first = order == "dmy" and bool(_DAY_AND_MONTH.search(tidy))
    try:
        with warnings.catch_warnings(action="ignore"):
            moment = parser.parse(tidy, default=_NO_DATE, dayfirst=day_first, tzinfos=_ZONES)
        if moment.year == _NO_DATE.year:
            return moment
        moment.utcoffset()  # Raises for an offset of a day or more.
    except (ValueError, ArithmeticError):
        return None
    return moment if 1970 <= moment.year < 2200 else None
