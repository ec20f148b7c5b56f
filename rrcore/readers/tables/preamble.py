"""The sampling rate and the start that a file states above its table."""

import re

from rrcore.readers.clocks import times
from rrcore.readers.clocks.times import Clock, Times
from rrcore.readers.context import Context
from rrcore.readers.options import MAX_FS
from rrcore.readers.tables import numbers
from rrcore.readers.tables.table import Table, key

LINE_CHARS = 300

_SIGNAL = "(ppg|bvp|pleth|acc[a-z]*)?"
_RATE_NAME = re.compile(
    rf"{_SIGNAL}(fs|sr|srate|sfreq|hz|freq(uency)?|sampl(e|ing)(rate|freq(uency)?)|samplespersec(ond)?)(hz)?{_SIGNAL}"
)
_START = r"(?:start(?:ed)?|begin|recorded|recording on|t0)(?:[ _]?(?:date|time|stamp|at|on|utc|unix|m?s)\b)*"
_START_NAME = re.compile(
    rf"{_SIGNAL}(recording|session)?(start(ed)?|begin|recorded|t0|timestamp)(date|time|stamp|start|at|utc|unix|m?s)*"
)
_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_SECONDS = r"(m|milli|u|µ|micro)?(?:s|secs?|seconds?)"
_RATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:sampl\w*[ _]?(?:rate|freq\w*)|sampled at|(?<![a-z])(?:fs|srate)\b|samples per second)"
        rf"\D{{0,12}}{_NUMBER} ?(k?)",
        rf"{_NUMBER} ?(k?)(?:samples ?(?:/|per) ?s|sps\b)",
        # Bare hertz, but not those of a filter.
        rf"^(?!.*(?:filter|pass|notch|cut|mains|line|band)).*?(?<![\d.,]){_NUMBER} ?(k?)hz\b",
    )
]
_INTERVALS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_NUMBER} ?{_SECONDS} ?(?:/|per) ?sample",
        rf"(?:sampl\w*[ _]?(?:interval|period)|^\W*(?:interval|dt)\b)\D{{0,6}}{_NUMBER} ?{_SECONDS}\b",
    )
]
_OF_ANOTHER_SIGNAL = re.compile(r"(?i)(?<![a-z])(acc|gyr|ecg|eda|gsr|temp)")
_NEXT_FIELD = re.compile(r"(?i)[,;|]? +(?!(?:utc|gmt)\b)[a-z_][a-z_ ]+ ?[:=].*")


def names_rate(name: str) -> bool:
    return bool(_RATE_NAME.fullmatch(key(name)))


def names_start(name: str) -> bool:
    return bool(_START_NAME.fullmatch(key(name)))


def hertz(cell: str) -> float | None:
    fs = numbers.number(cell, numbers.decimal_mark([cell]) or ".")
    return fs if 0 < fs <= MAX_FS else None


def is_statement(row: list[str]) -> bool:
    """Whether this line states something, and so is no header."""
    line = _line(row)
    return bool(re.search(rf"(?i)[:=]\s*\d|^\W*{_START}\W+\d", line) or rate_in(line))


def rate(table: Table, of_motion: bool = False) -> float | None:
    """From the text above the table, its header, or a column that repeats it."""
    lines = [_line(row) for row in table.rows[: table.first]]
    own = [
        line
        for line in lines
        if of_motion or re.search("(?i)ppg|bvp|pleth", line) or not _OF_ANOTHER_SIGNAL.search(line)
    ]
    if stated := next(filter(None, map(rate_in, own)), None):
        return stated
    if len(lines) == 2 and all(map(numbers.is_number, lines)):
        return hertz(lines[1])  # Below a bare start.
    for column, name in enumerate(table.names):
        if (
            names_rate(name)
            and not _OF_ANOTHER_SIGNAL.search(name)
            and len(cells := set(table.cells(column))) == 1
        ):
            return hertz(cells.pop())
    return None


def rate_in(line: str) -> float | None:
    for pattern in _INTERVALS:
        if (match := pattern.search(line)) and (interval := float(match[1].replace(",", "."))):
            prefix = (match[2] or "").lower()
            per_second = 1 if not prefix else 1e3 if prefix in ("m", "milli") else 1e6
            return hertz(f"{per_second / interval:.6f}")
    for pattern in _RATES:
        if (match := pattern.search(line)) and (fs := hertz(match[1])):
            return hertz(f"{fs * (1000 if match[2] else 1):.6f}")
    return None


def start(table: Table, context: Context) -> Times | None:
    """When the first row was sampled. A date in a title may be that of the export, so it must be labelled."""
    lines = [_line(row) for row in table.rows[: table.first]]
    bare = [line for line in lines[:1] if numbers.is_number(line)]
    labelled = _after(rf"(?<![a-z]){_START}", lines)
    day, time = _after(r"^\W*date", lines), _after(r"^\W*time", lines)
    for cell in (
        " ".join(labelled[:2]),
        " ".join(day[:1] + labelled[:1]),
        *labelled,
        *bare,
        " ".join(day[:1] + time[:1]) if time else "",
    ):
        if ":" in cell or numbers.is_number(cell):
            found = times.of_cell(cell, context, table.preview)
            if found.clock in (Clock.UTC, Clock.LOCAL):
                return found
    return None


def _line(row: list[str]) -> str:
    return " ".join(" ".join(row)[:LINE_CHARS].split())


def _after(label: str, lines: list[str]) -> list[str]:
    matches = (re.search(rf"(?i){label}(?: ?\(\w+\))?[\s:=,;]+(\w.*)", line) for line in lines)
    return [
        _NEXT_FIELD.sub("", match[1]).strip(" ,;")
        + (" UTC" if "utc" in match[0][: -len(match[1])].lower() and ":" in match[1] else "")
        for match in matches
        if match
    ]
