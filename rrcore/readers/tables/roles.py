"""Tells from its name what a column of an unfamiliar table holds."""

import math
import re
from itertools import pairwise

from rrcore.readers.clocks import dates
from rrcore.readers.streams.channels import MAX_CHANNELS
from rrcore.readers.tables import numbers
from rrcore.readers.tables.table import PREVIEW_CHARS, Table, is_value, key

# Best first. Green light shows a wrist's pulse better than infrared or red.
PULSE = [
    re.compile(pattern)
    for pattern in (
        r"ppg|bvp|pleth",
        r".*(ppg|bvp|pleth).*green.*|.*green.*(ppg|bvp|pleth).*|ppgg",
        r".*(ppg|bvp|pleth|bloodvolumepulse).*",
        r"(raw)?pulse(wave|waveform|signal|raw|sensor)?",
        r"(raw|led)?(green|grn)\d?(led|raw|count|cnt|value)?\d?",
        r"(raw|led)?(ir|infrared)\d?(led|raw|count|cnt|value)?\d?",
        r"(raw|led)?(red|blue)\d?(led|raw|count|cnt|value)?\d?|led\d",
    )
]
NOT_WAVEFORM = re.compile(
    r"time|date|status|quality|sqi|flag|valid|confidence|peak|rate|bpm|ibi|interval|spo2|ambient|index|tohr"
    r"|^hr|hrv?$|(fs|hz|id|amb|dark)$"
)
HEART_RATE = re.compile(
    r"hrv?|.*(heartrate|pulserate|bpm|beatsperminute|ibi|rrinterval).*|pr|hr[a-z]+|.*ppghr"
)
TIME = [
    re.compile(pattern)
    for pattern in (
        r"timestamps?|datetime",
        r".*(timestamp|datetime|unix|epoch).*",
        r"time|zeit|temps|tiempo|tijd",
        r"(time|elapsed).*(?<!zone)|.*time|(t|ts)(s|ms|us|ns)?|sec|secs|seconds|ms|millis|milliseconds|date|utc",
    )
]
OTHER_SENSOR = re.compile(r"(?i)gyr|magn|orient|rotat")
BEATS_PER_MINUTE = (25, 250)
# A waveform changes from one row to the next more often than this.
STEADY = 0.1
COUNTER = re.compile(r"|unnamed\d*|index|idx|id|n|no|nr|row|samples?(no|number|index|count)?")
AXIS = re.compile(r"(?:.*acc[a-z]*?|a)?([xyz])(?:axis|g|mg|ms2|raw)?|([xyz])(?:axis)?acc[a-z]*")


def pulses(table: Table, chosen: str | None = None) -> list[int]:
    """The column that the caller chose, by name or number, or else those named like a pulse, best first."""
    if chosen:
        column = _chosen(table, chosen)
        return [] if column is None else [column]
    named = [c for pattern in PULSE for c, name in enumerate(table.keys) if pattern.fullmatch(name)]
    if named := [column for column in dict.fromkeys(named) if not _is_derived(table, column)]:
        # A setting or an unused light can be named like the pulse too.
        return sorted(named, key=lambda column: _changes(table, column) <= STEADY)[:MAX_CHANNELS]
    unnamed = unknown(table)
    if len(unnamed) == 1 and (is_bare(table) or (_file_names_pulse(table) and not heart_rate(table))):
        return unnamed
    return []


def is_bare(table: Table) -> bool:
    """One column, with nothing to say what it is. It is taken for a pulse only if it comes alone."""
    return table.width == 1 and not table.names and not _file_names_pulse(table)


def _file_names_pulse(table: Table) -> bool:
    return bool(re.search("ppg|bvp|pleth", table.source.name, re.IGNORECASE))


def time(table: Table) -> list[int]:
    """The column of times, or a column of dates and one of times of day. Dated columns come first."""
    named = [c for pattern in TIME for c, name in enumerate(table.keys) if pattern.fullmatch(name)]
    spelled = [c for c in range(table.width) if _holds_values(table, c) and not _holds_numbers(table, c)]
    found = [c for c in named if _holds_values(table, c)] + spelled
    if not found and table.width > 1:
        found = [c for c in range(table.width) if _holds_unix_time(table, c)]
    days = [c for c in spelled if ":" not in _middle_cell(table, c)]
    hours = [c for c in spelled if re.match(r"\d\d?:\d\d", _middle_cell(table, c))]
    if days and hours:
        return [days[0], hours[0]]
    found = [c for c in found if c not in days]
    dated = [c for c in found if _holds_unix_time(table, c) or (c in spelled and c not in hours)]
    return (dated or found)[:1]


def motion(table: Table) -> list[int]:
    """A gyroscope's or compass's file may have a bare x, y and z too."""
    found = axes(table.keys)
    bare = not any("acc" in table.keys[column] for column in found)
    name = table.source.name
    return [] if bare and OTHER_SENSOR.search(name) and "acc" not in name.lower() else found


def axes(keys: list[str]) -> list[int]:
    """Where the three axes of acceleration are among these names, or nothing unless all are."""
    found: dict[str, int] = {}
    for index, name in sorted(enumerate(keys), key=lambda pair: "acc" not in pair[1]):
        if match := AXIS.fullmatch(name):
            found.setdefault(match[1] or match[2], index)
    return [found[axis] for axis in "xyz"] if len(found) == 3 else []


def heart_rate(table: Table) -> bool:
    return any(_is_heart_rate(table, column) for column in range(table.width))


def count(table: Table) -> int:
    """How many of the names mean something to us, which tells a header from a title."""
    patterns = [*PULSE, *TIME, HEART_RATE, AXIS]
    return sum(any(pattern.fullmatch(name) for pattern in patterns) for name in table.keys)


def unknown(table: Table) -> list[int]:
    """The columns of numbers that could be anything."""
    taken = {*time(table), *motion(table)}
    for column, name in enumerate(table.keys):
        if COUNTER.fullmatch(name) or any(pattern.fullmatch(name) for pattern in TIME):
            taken.add(column)
    numeric = (c for c in range(table.width) if c not in taken and _holds_numbers(table, c))
    return [c for c in numeric if not (_holds_unix_time(table, c) or _is_heart_rate(table, c))]


def choices(table: Table) -> tuple[tuple[str, str], ...]:
    """The unknown columns as (value, label), by name where that is short and unique."""
    found = []
    for column in unknown(table):
        name = table.names[column] if column < len(table.names) else ""
        usable = 0 < len(name) <= PREVIEW_CHARS and name.isprintable() and table.names.count(name) == 1
        found.append((name, name) if usable else (str(column + 1), f"Column {column + 1}"))
    return tuple(found)


def _chosen(table: Table, chosen: str) -> int | None:
    if chosen in table.names:
        return table.names.index(chosen)
    if chosen.isdecimal() and len(chosen) < 5:
        return int(chosen) - 1 if 0 < int(chosen) <= table.width else None
    return table.find(key(chosen)) if key(chosen) else None


def _is_derived(table: Table, column: int) -> bool:
    return bool(NOT_WAVEFORM.search(table.keys[column])) or _is_heart_rate(table, column)


def _is_heart_rate(table: Table, column: int) -> bool:
    """By its name, and where that is used for both a rate and a waveform, by its values."""
    name = table.keys[column] if column < len(table.keys) else ""
    low, high = BEATS_PER_MINUTE
    if table.unit(column) in ("bpm", "count/min", "/min"):
        return True
    if name == "hr":
        values = _values(table, column)
        return sum(value > high for value in values) <= len(values) / 2
    # With no times to show a slow rate, it is the level that tells: BVP swings around zero.
    as_bvp = table.width == 1 and "bvp" in table.source.name.lower()
    if as_bvp or (name == "pulse" and _changes(table, column) <= STEADY):
        values = _values(table, column)
        return bool(values) and all(low <= value <= high for value in values)
    return bool(HEART_RATE.fullmatch(name))


def _values(table: Table, column: int) -> list[float]:
    decimal = table.decimal(column)
    values = (numbers.number(cell, decimal) for cell in table.cells(column))
    return [value for value in values if not math.isnan(value)]


def _changes(table: Table, column: int) -> float:
    """The share of the first values that differ from the one before."""
    values = _values(table, column)
    return sum(one != other for one, other in pairwise(values)) / max(1, len(values))


def _middle_cell(table: Table, column: int) -> str:
    cells = table.cells(column)
    return dates.with_colons(cells[len(cells) // 2])


def _holds_values(table: Table, column: int) -> bool:
    cells = table.cells(column)[:20]
    return sum(map(is_value, cells)) > len(cells) / 2


def _holds_numbers(table: Table, column: int) -> bool:
    cells = table.cells(column)[:20]
    return sum(map(numbers.is_number, cells)) > len(cells) / 2


def _holds_unix_time(table: Table, column: int) -> bool:
    cells = table.cells(column)[:20]
    decimal = numbers.decimal_mark(cells) or "."
    values = [numbers.number(cell, decimal) for cell in cells]
    in_range = any(all(1e9 < value / scale < 5e9 for value in values) for scale in (1, 1e3, 1e6, 1e9))
    return bool(values) and in_range and values == sorted(values)
