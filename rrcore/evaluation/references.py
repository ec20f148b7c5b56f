"""The true rate of each minute, from a table of rates, the times of breaths or a breathing waveform."""

import math
import re
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers.clocks import dates
from rrcore.readers.clocks.times import DAY, Clock, Times, from_spelled, from_wall
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.options import Options
from rrcore.readers.tables import numbers, text
from rrcore.readers.tables.table import Head, Table, split
from rrcore.signals import Array
from rrcore.stages.chest import reference_rates

_RATE = re.compile(
    r"(ref|reference|true)?(rr|br|resp|rate|(resp|respiration|respiratory|breath|breathing)rate)(ref|bpm|brpm)?"
)
_SECONDS = ("starts", "times", "time", "timestamp", "datetime", "seconds", "second", "t", "start")
_MINUTES = ("minute", "minutes", "min")
# A count of seconds beyond this is a Unix time, not a time from the start.
_UNIX_FROM = 1e8
_FASTEST = 120
# Wider than the radar paper's band, which ends at 30/min.
_WAVEFORM_BAND_HZ = (0.1, 0.8)


def from_table(path: Path, start: datetime | None, minutes: int, **read_options: Any) -> Array:
    """The mean of the rows that begin in each minute, or with `end_s`, of those that cover half of it.

    `date_order` and `timezone` among `read_options` apply to its dates as they do to the recording's.
    """
    source = Source.on_disk(path)
    table = Head(source).table.headed_where(lambda keys: any(map(_RATE.fullmatch, keys)))
    if table is None:
        raise RefusedFile("The reference needs a header row with a column called rr, and one called time.")
    rows = [split(line, table.separator) for line in "".join(text.blocks(source)).split("\n")[table.first :]]
    rate_column = next(index for index, key in enumerate(table.keys) if _RATE.fullmatch(key))
    options = Options.parse(None, None, read_options.get("date_order"), None, read_options.get("timezone"))
    begins = _begins(table, rows, start, Context(options))
    rates = _numbers(table, rows, rate_column)
    known = np.isfinite(begins) & (rates > 0) & (rates <= _FASTEST)
    if (end_column := table.find("ends")) is not None:
        return _over_spans(begins[known], _numbers(table, rows, end_column)[known], rates[known], minutes)
    # The margin keeps a row that is meant for the top of a minute out of the one before.
    minute = np.floor((begins + 1e-3) / 60)
    known &= (minute >= 0) & (minute < minutes)
    index = minute[known].astype(int)
    return _ratio(np.bincount(index, rates[known], minutes), np.bincount(index, minlength=minutes))


def from_breaths(times_s: Array, minutes: int) -> Array:
    """60 over the mean interval, in each minute whose breaths span at least half of it."""
    times_s = np.unique(times_s[np.isfinite(times_s)])
    edges = np.searchsorted(times_s, 60.0 * np.arange(minutes + 1))
    rates = np.full(minutes, np.nan)
    for minute in range(minutes):
        breaths = times_s[edges[minute] : edges[minute + 1]]
        if len(breaths) > 1 and breaths[-1] - breaths[0] >= 30:
            rates[minute] = 60 / np.diff(breaths).mean()
    return rates


def from_waveform(waveform: Array, fs: float) -> Array:
    return reference_rates(waveform, fs, _WAVEFORM_BAND_HZ)


def _begins(table: Table, rows: list[list[str]], start: datetime | None, context: Context) -> Array:
    column = table.find(*_SECONDS, *_MINUTES)
    if column is None:
        raise RefusedFile("The reference needs a column called time (seconds or dates) or minute.")
    cells = table.cells(column)
    if sum(map(numbers.is_number, cells)) < len(cells) / 2:
        return _since(start, _dates(_cells(rows, column), context), context.options.zone)
    in_minutes = table.keys[column] in _MINUTES or table.unit(column) in _MINUTES
    seconds = _numbers(table, rows, column) * (
        60 if in_minutes else 1e-3 if table.unit(column) == "ms" else 1
    )
    if (seconds > 1000 * _UNIX_FROM).any():
        seconds = seconds / 1000  # Unix milliseconds
    return _since(start, Times(seconds, Clock.UTC)) if (seconds > _UNIX_FROM).any() else seconds


def _dates(cells: list[str], context: Context) -> Times:
    spelled = dates.SpelledTimes()
    spelled.add(cells)
    times = from_spelled(spelled, context)
    return from_wall(times.seconds, context) if times.clock is Clock.LOCAL and context.options.zone else times


def _since(start: datetime | None, times: Times, zone: tzinfo | None = None) -> Array:
    """Times without a zone are taken to be on the recording's clock."""
    if times.clock is Clock.ELAPSED:
        return times.seconds
    if start is None or (times.clock is Clock.UTC and start.tzinfo is None):
        needed = "--timezone" if start else "--start"
        raise RefusedFile(f"The reference has clock times, so the recording needs {needed} to match them.")
    if times.clock is Clock.UTC:
        return times.seconds - start.timestamp()
    wall = (start.astimezone(zone) if zone and start.tzinfo else start).replace(tzinfo=UTC).timestamp()
    return (times.seconds - wall) % DAY if times.clock is Clock.TIME_OF_DAY else times.seconds - wall


def _cells(rows: list[list[str]], column: int) -> list[str]:
    return [row[column] if column < len(row) else "" for row in rows]


def _numbers(table: Table, rows: list[list[str]], column: int) -> Array:
    decimal = table.decimal(column)
    return np.array([numbers.number(cell, decimal) for cell in _cells(rows, column)])


def _over_spans(begins: Array, ends: Array, rates: Array, minutes: int) -> Array:
    total, covered = np.zeros((2, minutes))
    for begin, end, rate in zip(begins.clip(0), ends.clip(max=60 * minutes), rates, strict=True):
        if end > begin:
            touched = np.arange(math.floor(begin / 60), math.ceil(end / 60))
            shared = np.minimum(end, 60 * (touched + 1)) - np.maximum(begin, 60 * touched)
            total[touched] += rate * shared
            covered[touched] += shared
    return _ratio(total, np.where(covered >= 30, covered, 0))


def _ratio(total: Array, weight: Array) -> Array:
    return np.divide(total, weight, out=np.full(len(total), np.nan), where=weight > 0)
