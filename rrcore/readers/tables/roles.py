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
        r"micros|microseconds|us|usec|msec|millisec|nanos|second|uptime[a-z]*|.*ticks?(count)?|datenum",
    )
]
# The part of a second that goes with a column of whole ones, and how many of it make a second.
FRACTIONS = {
    re.compile(rf"(time|timestamp|stamp|ts|t)?({names})"): per_second
    for names, per_second in (
        ("ms|msecs?|millis?|millisec(ond)?s?", 1e3),
        ("us|usecs?|micros?|microsec(ond)?s?", 1e6),
        ("ns|nsecs?|nanos?|nanosec(ond)?s?", 1e9),
    )
}
RESPIRATORY_RATE = re.compile(
    r"(avg|average|mean|nightly|sleep|daily|value)*"
    r"((resp|respiration|respiratory|breath|breathing)rate|breaths?(per)?min(ute)?|respirations?|averagebreath"
    r"|atemfrequenz|fr[ée]quencerespiratoire|fre[cq]u[eê]n[cz]i?arespirat[oó]ria|ademhalingsfrequentie|rr|br|resp|brpm)"
    r"(avg|average|mean|value|rate|[br]r?pm|permin(ute)?|countmin|breaths?(per)?min(ute)?)*"
)
OTHER_SIGNAL = re.compile(
    r".*(e[cekmo]g|eda|gsr|temp|resp|flow|thor|abdo|chest|snor|sound|press|abp|cvp|co2|s[ap]o2|gyr|mag|acc|mark|event|batt).*"
    r"|i{1,3}|av[rlf]|v\d?|m[cl]l?[1i]*|art|pap|icp"
)
NAMELESS = re.compile(
    r"|(raw|sensor|adc|analog)?(values?|data|signal|sig|raw|adc|analog|reading|waveform)|a\d"
)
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
        # The same number, in the file of motion that comes with it, is an axis.
        by_number = chosen not in table.names and chosen.isdecimal()
        return [] if column is None or (by_number and column in motion(table)) else [column]
    named = [c for pattern in PULSE for c, name in enumerate(table.keys) if pattern.fullmatch(name)]
    if named := [column for column in dict.fromkeys(named) if not _is_derived(table, column)]:
        # A setting or an unused light can be named like the pulse too.
        return sorted(named, key=lambda column: _changes(table, column) <= STEADY)[:MAX_CHANNELS]
    unnamed = unknown(table)
    if len(unnamed) == 1 and (is_bare(table) or (_file_names_pulse(table) and not heart_rate(table))):
        return unnamed
    return []


def names_pulse(name: str) -> bool:
    plain = key(name)
    return any(pattern.fullmatch(plain) for pattern in PULSE) and not NOT_WAVEFORM.search(plain)


def signal_in(words: str) -> str:
    """Which signal a name or path speaks of: "ppg", "acc", some "other", or none."""
    if re.search(r"(?i)ppg|bvp|pleth|(?<![a-z])(green|ir|red)(?![a-z])", words):
        return "ppg"
    if re.search(r"(?i)(?<![a-z])acc(el\w*|[xyz]|fs)?(?![a-z])", words):
        return "acc"
    return "other" if re.search(r"(?i)(?<![a-z])(e[cekm]g|eda|gsr|temp|resp|co2|gyr|abp)", words) else ""


def names_signal(name: str) -> bool:
    return bool(signal_in(name) or names_pulse(name) or RESPIRATORY_RATE.fullmatch(key(name)))


def could_be_pulse(table: Table) -> list[int]:
    keys = [*table.keys, *[""] * table.width]
    others = (c for c in unknown(table) if not OTHER_SIGNAL.fullmatch(keys[c]))
    return [c for c in others if not NOT_WAVEFORM.search(keys[c]) and _changes(table, c) > STEADY]


def nameless(table: Table) -> list[int]:
    """The only unknown column, if its name says nothing. A program's name for its one array seldom does."""
    found = unknown(table)
    if len(found) != 1:
        return []
    if table.source.origin != "csv":
        return could_be_pulse(table)
    return found if found[0] >= len(table.keys) or NAMELESS.fullmatch(table.keys[found[0]]) else []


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
    if not found and not count(table) and table.width > 1 and _counts_evenly(table, 0):
        found = [0]
    # A column of milliseconds may be only the fraction of another.
    found.sort(key=lambda column: column in _fractions(table) and not _holds_unix_time(table, column))
    days = [c for c in spelled if ":" not in _middle_cell(table, c)]
    hours = [c for c in spelled if re.match(r"\d\d?:\d\d", _middle_cell(table, c))]
    if days and hours:
        return [days[0], hours[0]]
    found = [c for c in found if c not in days]
    dated = [c for c in found if _holds_unix_time(table, c) or (c in spelled and c not in hours)]
    return (dated or found)[:1]


def fraction(table: Table, time: list[int]) -> tuple[int, float] | None:
    """A column that may hold the fraction of the time's whole seconds, and how many of it make one."""
    found = [
        pair for pair in _fractions(table).items() if pair[0] not in time and _holds_numbers(table, pair[0])
    ]
    return found[0] if found else None


def _fractions(table: Table) -> dict[int, float]:
    pairs = ((column, pattern) for column in range(len(table.keys)) for pattern in FRACTIONS)
    return {column: FRACTIONS[pattern] for column, pattern in pairs if pattern.fullmatch(table.keys[column])}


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
        if COUNTER.fullmatch(name) or any(pattern.fullmatch(name) for pattern in [*TIME, *FRACTIONS]):
            taken.add(column)
    numeric = (c for c in range(table.width) if c not in taken and _holds_numbers(table, c))
    return [
        c
        for c in numeric
        if not (
            _holds_unix_time(table, c)
            or _is_heart_rate(table, c)
            or (not table.names and table.width > 1 and _counts_evenly(table, c))
        )
    ]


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
        found = values(table, column)
        return sum(value > high for value in found) <= len(found) / 2
    # With no times to show a slow rate, it is the level that tells: BVP swings around zero.
    as_bvp = table.width == 1 and "bvp" in table.source.name.lower()
    if as_bvp or (name == "pulse" and _changes(table, column) <= STEADY):
        found = values(table, column)
        return bool(found) and all(low <= value <= high for value in found)
    return bool(HEART_RATE.fullmatch(name))


def values(table: Table, column: int) -> list[float]:
    decimal = table.decimal(column)
    found = (numbers.number(cell, decimal) for cell in table.cells(column))
    return [value for value in found if not math.isnan(value)]


def is_mostly_values(row: list[str]) -> bool:
    return sum(map(is_value, row[:16])) > sum(map(bool, row[:16])) / 3


def _changes(table: Table, column: int) -> float:
    """The share of the first values that differ from the one before."""
    found = values(table, column)
    return sum(one != other for one, other in pairwise(found)) / max(1, len(found))


def _counts_evenly(table: Table, column: int) -> bool:
    steps = sorted(later - earlier for earlier, later in pairwise(values(table, column)))
    if len(steps) < 50:
        return False
    low, high = steps[len(steps) // 20], steps[-len(steps) // 20]
    return low > 0 and high <= 2 * low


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
