"""Bangle.js event recorder: one row per event, with the other sensors' cells blank."""

import numpy as np

from rrcore.readers.clocks import grid
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Times
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import columns
from rrcore.readers.tables.table import Head, Table, table_of
from rrcore.recording import Recording

FORMAT = "banglejs"


def recognises(head: Head) -> bool:
    return _layout(head.table) is not None


def read(sources: list[Source], context: Context) -> Recording:
    missing = no_waveform("Bangle.js events", "record again with the heart-rate monitor switched on")
    return assemble(FORMAT, context.each(sources, _streams), context, missing)


def _layout(table: Table) -> Table | None:
    return table.headed("time", "hrmr")


def _streams(source: Source, context: Context) -> list[Stream]:
    table = table_of(source, _layout)
    # HRM_r is the signal after exposure compensation, which PPG_r lacks.
    wanted = table.find_all("hrmr") + table.find_all("accx", "accy", "accz")
    times, rows = columns.load_timed(table, table.find_all("time"), wanted, context)
    streams = []
    for values in (rows[:, :1], rows[:, 1:]):
        events = np.isfinite(values).any(axis=1)
        streams += grid.even(Times(times.seconds[events], times.clock), values[events], context)
    return streams
