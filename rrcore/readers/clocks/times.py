"""Reads a column of times: Unix time in any unit, elapsed time, spreadsheet serials, or dates as text."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import pandas as pd

from rrcore.errors import AmbiguousFile
from rrcore.readers.clocks import counters, dates, zones
from rrcore.readers.context import Context
from rrcore.readers.tables import numbers
from rrcore.readers.tables.table import Table
from rrcore.signals import Array

UNIX_RANGE = (3e8, 7e9)  # 1979 to 2191
# A column of numbers is Unix time only from 2001: Polar and Apple count from 2000 and 2001.
UNIX_FROM, UNIX_SURE_UNTIL = 1e9, 2.3e9
# No pulse sensor samples more slowly, in seconds.
LONGEST_STEP = 0.45
# Days, as spreadsheets and MATLAB count them: their range, and the number of 1 January 1970.
SERIALS = (((29_000, 100_000), 25_569), ((723_000, 794_000), 719_529))
# Ticks of 100 ns, as .NET and Windows count them: the seconds from their first year to 1970.
TICKS_PER_SECOND, TICK_EPOCHS = 1e7, (62_135_596_800, 11_644_473_600)
# A Unix time that steps further than this, in seconds, is an uptime in a finer unit.
LONGEST_UNIX_STEP = 900
DAY = 86_400
PER_SECOND = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "millisec", "millis", "milis", "milliseconds"), 1e3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "micros", "microseconds"), 1e6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e9),
    **dict.fromkeys(("min", "minutes"), 1 / 60),
}

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(?P<zone>Z| ?[-+]\d\d(:?\d\d)?)?")


class Clock(Enum):
    """What a count of seconds starts from."""

    UTC = auto()
    LOCAL = auto()  # 1970 on a wall clock whose zone is unknown
    TIME_OF_DAY = auto()
    ELAPSED = auto()
    COUNT = auto()  # Row numbers, which are not seconds at all


@dataclass(frozen=True)
class Times:
    seconds: Array
    clock: Clock
    guessed: bool = False
    """Whether the file does not say in which unit it counts."""

    @property
    def rounded_away(self) -> bool:
        """A spreadsheet saves Unix milliseconds as 1.71051E+12, which moves the time by hours or weeks."""
        first = self.seconds[:1000]
        return self.clock is Clock.UTC and not (first[np.isfinite(first)] % 1000).any()


def from_wall(seconds: Array, context: Context) -> Times:
    """Wall-clock times, in order of recording, on the caller's zone if there is one."""
    zone = context.options.zone
    if zone is None:
        return Times(zones.without_repeat(seconds, context), Clock.LOCAL)
    return Times(zones.to_utc(seconds, zone, context), Clock.UTC)


class TimeColumn:
    """Collects a column block by block, because the order of day and month can rest on its last row."""

    def __init__(self, table: Table, columns: Sequence[int], *, days_apart: bool = False) -> None:
        self.days_apart = days_apart
        self.table = table
        self.columns = list(columns)
        self.decimal = table.decimal(columns[0])
        cells = table.cells(columns[0])
        self.numeric = len(columns) == 1 and sum(map(numbers.is_number, cells)) > len(cells) / 2
        self.numeric &= not dates.are_packed(cells)
        iso = [match for cell in cells if len(columns) == 1 and (match := _ISO.fullmatch(cell))]
        self.iso = len(iso) > len(cells) / 2
        self.zoned = self.iso and any(match["zone"] for match in iso)
        self.parts = [np.empty(0)]
        self.spelled = dates.SpelledTimes()

    def add(self, frame: pd.DataFrame) -> None:
        cells = frame[self.columns[0]]
        if self.numeric:
            self.parts.append(numbers.to_numbers(cells, self.decimal))
        elif self.iso:
            self.parts.append(_from_iso(cells))
        else:
            rows = frame[self.columns].astype(object).fillna("").to_numpy()
            self.spelled.add(" ".join(map(str, row)) for row in rows)

    def finish(self, context: Context) -> Times:
        times = self.as_written(context)
        unit = self.table.unit(self.columns[-1])
        if times.clock is Clock.LOCAL and unit not in ("utc", "gmt"):
            return from_wall(times.seconds, context)
        return Times(times.seconds, Clock.UTC) if times.clock is Clock.LOCAL else times

    def as_written(self, context: Context) -> Times:
        if self.numeric:
            return _from_numbers(
                np.concatenate(self.parts), self.table.unit(self.columns[0]), self.days_apart
            )
        if self.iso:
            return Times(np.concatenate(self.parts), Clock.UTC if self.zoned else Clock.LOCAL)
        return from_spelled(self.spelled, context, self.table.preview)


def from_spelled(
    spelled: dates.SpelledTimes, context: Context, preview: tuple[tuple[str, ...], ...] = ()
) -> Times:
    """The times as written: a wall clock is left as one."""
    order = context.options.date_order or spelled.date_order()
    if order is None:
        choices = spelled.readings_of_first_date()
        question = f"Does the file begin on {choices[0][1]} or on {choices[1][1]}?"
        raise AmbiguousFile(question, "date_order", choices, preview)
    seconds, kind = spelled.seconds(order)
    if kind is dates.Kind.MINUTES:
        return Times(_unwrap(seconds, 3600), Clock.ELAPSED)
    if kind is dates.Kind.TIME_OF_DAY:
        return Times(_unwrap(seconds, DAY), Clock.TIME_OF_DAY)
    return Times(seconds, Clock.UTC if kind is dates.Kind.ZONED else Clock.LOCAL)


def of_cell(cell: str, context: Context, preview: tuple[tuple[str, ...], ...] = ()) -> Times:
    """One date and time, on the caller's zone if it has none."""
    if numbers.is_number(cell) and not dates.are_packed([cell]):
        found = _from_numbers(np.array([numbers.number(cell)]), "", days_apart=True)
    else:
        spelled = dates.SpelledTimes()
        spelled.add([cell])
        found = from_spelled(spelled, context, preview)
    if not np.isfinite(found.seconds).all():
        return Times(found.seconds, Clock.ELAPSED)
    return from_wall(found.seconds, context) if found.clock is Clock.LOCAL else found


def _from_iso(cells: pd.Series) -> Array:
    parsed = pd.to_datetime(cells.astype(str).str.strip(), format="ISO8601", utc=True, errors="coerce")
    stamps = parsed.dt.tz_localize(None).to_numpy("datetime64[us]")
    seconds = stamps.view(np.int64) / 1e6
    return np.where((seconds >= 0) & (seconds < UNIX_RANGE[1]), seconds, np.nan)


def _from_numbers(values: Array, unit: str, days_apart: bool) -> Times:
    known = values[np.isfinite(values)][:100_000]
    if not len(known):
        return Times(values, Clock.ELAPSED)
    per_second = PER_SECOND.get(unit)
    middle = float(np.median(known))
    steps = np.abs(np.diff(known))
    step = float(np.median(steps[steps > 0])) if steps.any() else 0.0
    # Rows may share a stamp.
    mean_step = step * float(np.mean(steps > 0)) if len(steps) else 0.0
    for scale in (1.0, 1e3, 1e6, 1e9):
        # The time since a device started, in a finer unit, can be as large as Unix time.
        doubtful = per_second not in (None, scale) or middle / scale > UNIX_SURE_UNTIL
        longest = (
            LONGEST_STEP if doubtful else np.inf if days_apart or len(known) < 100 else LONGEST_UNIX_STEP
        )
        if UNIX_FROM < middle / scale < UNIX_RANGE[1] and step / scale <= longest:
            return Times(values / scale, Clock.UTC)
    for epoch in () if per_second else TICK_EPOCHS:
        # Polar's nanoseconds since 2000 are as large, but step a hundred times further.
        is_fine = days_apart or "tick" in unit or mean_step / TICKS_PER_SECOND <= 0.11
        if UNIX_FROM < middle / TICKS_PER_SECOND - epoch < UNIX_SURE_UNTIL and is_fine:
            return Times(np.round(values / TICKS_PER_SECOND - epoch, 4), Clock.UTC)
    for (low, high), of_1970 in SERIALS:
        if low < middle < high and (mean_step < 5e-6 or step < 5e-5 or (days_apart and not per_second)):
            return Times(np.round((values - of_1970) * DAY, 3), Clock.LOCAL)
    if not days_apart:
        if (of_day := counters.from_hhmmss(values)) is not None:
            return Times(_unwrap(of_day, DAY), Clock.TIME_OF_DAY)
        values = counters.unwrapped(values)
    if per_second:
        return Times(values / per_second, Clock.ELAPSED)
    if (step == 1 and np.mean(steps == 0) < 0.5) or "tick" in unit:
        return Times(values, Clock.COUNT)
    # Only one unit gives a rate that a pulse sensor could have.
    scale = next((scale for scale in (1.0, 1e3, 1e6) if mean_step / scale < LONGEST_STEP), 1e9)
    return Times(values / scale, Clock.ELAPSED, guessed=scale > 1)


def _unwrap(seconds: Array, period: float) -> Array:
    known = np.isfinite(seconds)
    steps = np.diff(seconds[known], prepend=seconds[known][:1])
    wraps = np.cumsum((steps < -period / 2).astype(int) - (steps > period - 60))
    seconds[known] += period * wraps
    return seconds
