"""Empatica E4: one file per signal, each with its start on line 1 and its rate on line 2."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import UNIX_RANGE, Clock
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.formats import plain_table
from rrcore.readers.streams import sensors
from rrcore.readers.streams.assemble import DATED, assemble
from rrcore.readers.tables import columns, numbers
from rrcore.readers.tables.table import Head, Table
from rrcore.recording import Recording

FORMAT = "empatica_e4"
UNITS_PER_G = 64
SLOW_FS = 4
RATES = (1, SLOW_FS, 32, 64)
# The device's filter rings for this long after the zeros that open a recording.
SETTLING_S = 3


@dataclass(frozen=True)
class Layout:
    table: Table
    columns: list[int]
    start: float
    fs: float


def recognises(head: Head) -> bool:
    return _layout(head.table) is not None or _is_intervals(head.table)


def read(sources: list[Source], context: Context) -> Recording:
    layouts = [layout for source in sources if (layout := _layout(Head(source).table))]
    by_source = {layout.table.source: layout for layout in layouts if layout.fs > 1}
    found = context.each(by_source, lambda source, _: _stream(by_source[source], context))
    slow = [stream for stream in found if stream.fs == SLOW_FS]
    streams = [stream for stream in found if stream.fs != SLOW_FS]
    streams += _saved_again(streams, layouts, context)
    for pulse in (stream for stream in streams if stream.is_pulse):
        _mark_unworn(pulse, slow, context)
    holds = "Empatica E4 heart rate" if all(layout.fs == 1 for layout in layouts) else "Empatica E4 data"
    needed = "send the original BVP.csv, or the whole zip"
    return assemble(FORMAT, streams, context, no_waveform(holds, needed))


def _layout(table: Table) -> Layout | None:
    """Finds the start above the rate, even below a title or beside a column that was added."""
    lines = [line for line, row in enumerate(table.rows[:20]) if any(row)]
    for top, below in pairwise(lines):
        starts = {c: start for c, cell in enumerate(table.rows[top][:8]) if (start := _start(cell))}
        rates = {
            c: fs
            for c, cell in enumerate(table.rows[below])
            if c in starts and (fs := _number(cell)) in RATES
        }
        if (
            rates
            and not _is_bangle(table.rows[top:])
            and len(used := starts if len(starts) == 3 else rates) in (1, 3)
        ):
            first = next(iter(rates))
            return Layout(replace(table, first=below + 1), list(used), starts[first], rates[first])
    return None


def _is_bangle(rows: list[list[str]]) -> bool:
    """It writes a start above whole numbers, each with a comma. The first may look like a rate."""
    return all(len(row) == 2 and not row[1] and row[0].lstrip("-").isdigit() for row in rows[:50] if any(row))


def _number(cell: str) -> float:
    return numbers.number(cell, numbers.decimal_mark([cell]) or ("," if cell.endswith(",000") else "."))


def _start(cell: str) -> float | None:
    if UNIX_RANGE[0] < (seconds := _number(cell)) < UNIX_RANGE[1]:
        return seconds
    try:
        # Some published sets write the start as text, still in UTC.
        moment = datetime.fromisoformat(cell) if re.match(r"\d{4}-\d\d-\d\d.", cell) else None
    except ValueError:
        return None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() if moment else None


def _is_intervals(table: Table) -> bool:
    return any(len(row) == 2 and row[1].upper() == "IBI" and _start(row[0]) for row in table.rows[:1])


def _stream(layout: Layout, context: Context) -> list[Stream]:
    if len(layout.columns) == 1 and layout.fs == 32:
        return []
    # Counts of acceleration are exact in half the memory.
    dtype = np.float32 if len(layout.columns) == 3 else np.float64
    values = columns.load(layout.table, layout.columns, context, layout.fs, dtype)
    if len(layout.columns) == 3:
        values /= UNITS_PER_G
    elif layout.fs != SLOW_FS and len(values) > 60 * layout.fs and not values[:5].any():
        values[: round(SETTLING_S * layout.fs)] = np.nan
    return [Stream(layout.start, layout.fs, values)]


def _saved_again(streams: list[Stream], layouts: list[Layout], context: Context) -> list[Stream]:
    """The pulse or motion that is missing, from files saved again with a header and a time column."""
    have = {stream.is_pulse for stream in streams}
    tables = [source for source in context.tables if re.search("bvp|ppg|acc", source.name, re.IGNORECASE)]
    if len(have) == 2 or not tables or not layouts:
        return []
    found = context.each(tables, lambda source, _: plain_table.streams(source, context, _usual_fs(source)))
    # The files of a session start together, bar the heart rate.
    start = min(layout.start for layout in layouts)
    return [
        stream if stream.clock is Clock.UTC else _from_sibling(stream, start)
        for stream in found
        if stream.is_pulse not in have
    ]


def _usual_fs(source: Source) -> float:
    return 32.0 if "acc" in source.name.lower() else 64.0


def _from_sibling(stream: Stream, start: float) -> Stream:
    """A wall clock differs from UTC by whole quarters of an hour."""
    lag = (stream.start - start + 450) % 900 - 450 if stream.clock in DATED else 0.0
    return replace(stream, start=start + lag, clock=Clock.UTC)


def _mark_unworn(pulse: Stream, slow: list[Stream], context: Context) -> None:
    """Temperature and skin conductance have the same layout. Where it matters, the larger is temperature."""
    pair = [
        stream for stream in slow if abs(stream.start - pulse.start) < 1 and np.isfinite(stream.values).any()
    ]
    if len(pair) == 2:
        conductance, temperature = sorted(pair, key=lambda stream: np.nanpercentile(stream.values, 5))
        sensors.flatten_unworn(pulse, sensors.off_wrist(pulse, temperature, conductance), context)
