"""Shimmer Consensys: columns named <device>_<signal>_CAL or _UNCAL, above a row of units."""

import re

import numpy as np

from rrcore.readers.clocks.grid import Stream
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.streams import sensors
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import columns, roles, sampling
from rrcore.readers.tables.table import Head, Table, table_of
from rrcore.recording import Recording

FORMAT = "shimmer_consensys"

# The device's part of a name is free text, so only the end of a name says what a column holds.
TIMES = (r"timestamp(sync)?unix(un)?cal", r"timestamp(sync)?formattedunix(un)?cal", r"timestamp[a-z]*cal")
PULSES = (r"ppg(a\d+)?cal", r"ppg(a\d+)?uncal")
DERIVED = re.compile(r"(tohr|ibi)ppg(a\d+)?(un)?cal$")
ACCELEROMETERS = ("accelwr{}cal", "accelln{}cal", "accel{}cal", "accelwr{}uncal")


def recognises(head: Head) -> bool:
    return _layout(head.table) is not None


def read(sources: list[Source], context: Context) -> Recording:
    missing = no_waveform("Shimmer data", "export a session that has a column named PPG")
    return assemble(FORMAT, context.each(sources, _streams), context, missing)


def _layout(table: Table) -> Table | None:
    return table.headed_where(lambda keys: any(re.search(f"{TIMES[-1]}$", name) for name in keys))


def _ending(table: Table, *patterns: str) -> list[int]:
    signals = [(column, name) for column, name in enumerate(table.keys) if not DERIVED.search(name)]
    return [column for pattern in patterns for column, name in signals if re.search(f"{pattern}$", name)][:1]


def _streams(source: Source, context: Context) -> list[Stream]:
    table = table_of(source, _layout)
    chosen = roles.pulse(table, context.options.column) if context.options.column else None
    pulse = _ending(table, *PULSES) if chosen is None else [chosen]
    axes = ([c for axis in "xyz" for c in _ending(table, name.format(axis))] for name in ACCELEROMETERS)
    motion = next((found for found in axes if len(found) == 3), [])
    if not pulse + motion:
        return []
    times, rows = columns.load_timed(table, _ending(table, *TIMES), pulse + motion, context)
    streams = []
    if pulse:
        # The sensor gives zeros until it has powered up.
        rows[: np.argmax(np.append(np.nan_to_num(rows[:, 0]), 0) != 0), 0] = np.nan
        streams += sampling.streams(table, times, rows[:, :1], context)
    if motion and (pulse or sampling.shows_rate(times)):
        moves = sampling.streams(table, times, rows[:, -3:], context)
        streams += [sensors.in_g(stream, table.unit(motion[0])) for stream in moves]
    return streams
