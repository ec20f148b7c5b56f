"""Shimmer Consensys: columns named <device>_<signal>_CAL or _UNCAL, above a row of units."""

import re

import numpy as np

from rrcore.readers.clocks.grid import Stream
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.streams import channels, sensors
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


def _all_ending(table: Table, *patterns: str) -> list[int]:
    signals = [(column, name) for column, name in enumerate(table.keys) if not DERIVED.search(name)]
    found = [column for pattern in patterns for column, name in signals if re.search(f"{pattern}$", name)]
    return found[: channels.MAX_CHANNELS]


def _ending(table: Table, *patterns: str) -> list[int]:
    return _all_ending(table, *patterns)[:1]


def _streams(source: Source, context: Context) -> list[Stream]:
    table = table_of(source, _layout)
    chosen = roles.pulses(table, context.options.column) if context.options.column else []
    pulse = chosen or _all_ending(table, PULSES[0]) or _all_ending(table, PULSES[1])
    axes = ([c for axis in "xyz" for c in _ending(table, name.format(axis))] for name in ACCELEROMETERS)
    motion = next((found for found in axes if len(found) == 3), [])
    if not pulse + motion:
        return []
    times, rows = columns.load_timed(table, _ending(table, *TIMES), pulse + motion, context)
    lights = []
    for index, column in enumerate(pulse):
        light = rows[:, index : index + 1]
        # The sensor gives zeros until it has powered up.
        light[: np.argmax(np.append(np.nan_to_num(light), 0) != 0)] = np.nan
        # Its name begins with that of the device, which may be a person's.
        lights += [(f"column {column + 1}", s) for s in sampling.streams(table, times, light, context)]
    streams = channels.clearest(lights, context)
    if motion and (pulse or sampling.shows_rate(times)):
        moves = sampling.streams(table, times, rows[:, -3:], context)
        streams += [sensors.in_g(stream, table.unit(motion[0])) for stream in moves]
    return streams
