"""Samsung Galaxy Watch, in the layouts of the GalaxyPPG loggers: a file per signal, timed in Unix ms."""

import numpy as np

from rrcore.readers.clocks import grid
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.streams import channels, sensors
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import columns
from rrcore.readers.tables.table import Head, Table, table_of
from rrcore.recording import Recording
from rrcore.signals import Array

FORMAT = "galaxy_watch"
LIGHTS = ("ppg", "green", "ppggreen", "ir", "ppgir", "red", "ppgred")
PLACEHOLDER = 2**21
# The status of a normal sample, and of every sample from a watch that reports none.
SOUND = (0, 500)
# A change of exposure moves the level by at least this many times the usual difference between samples.
LEVEL_STEP = 50


def recognises(head: Head) -> bool:
    return _layout(head.table) is not None


def read(sources: list[Source], context: Context) -> Recording:
    missing = no_waveform("Galaxy Watch heart rate or movement", "send the logger's PPG.csv")
    return assemble(FORMAT, context.each(sources, _streams), context, missing)


def _layout(table: Table) -> Table | None:
    return table.headed("datareceived", "timestamp")


def _streams(source: Source, context: Context) -> list[Stream]:
    table = table_of(source, _layout)
    time = table.find_all("timestamp")
    if lights := [column for name in LIGHTS for column in table.find_all(name)]:
        statuses = [table.find(f"{table.keys[column]}status", "status") for column in lights]
        flags = [column for column in statuses if column is not None]
        times, rows = columns.load_timed(table, time, lights + flags, context)
        found, flagged = [], []
        for light, column, status in zip(rows.T, lights, statuses, strict=False):
            light[:1][light[:1] == PLACEHOLDER] = np.nan
            unreliable = status is not None and _blank_flagged(
                light, rows[:, len(lights) + flags.index(status)]
            )
            for stream in grid.even(times, -_levelled(light)[:, None], context):
                found.append((table.label(column), stream))
                flagged += [table.label(column)] * unreliable
        pulses = channels.clearest(found, context)
        if any(pulse.label in flagged for pulse in pulses):
            context.note("Samples that the watch marked as unreliable were left out.")
        return pulses
    if motion := table.find_all("x", "y", "z"):
        moves = grid.even(*columns.load_timed(table, time, motion, context), context)
        return [sensors.in_g(stream, "m/s²") for stream in moves]
    return []


def _blank_flagged(light: Array, status: Array) -> bool:
    flagged = ~np.isin(np.nan_to_num(status), SOUND)
    light[flagged] = np.nan
    return bool(flagged.any())


def _levelled(light: Array) -> Array:
    """Remove sudden steps of level, which would ring through every filter."""
    known = np.isfinite(light)
    steps = np.diff(light[known])
    size = np.abs(steps)
    if size.any():
        left, right = np.append(0, steps[:-1]), np.append(steps[1:], 0)
        large = size > LEVEL_STEP * np.median(size[size > 0])
        sudden = large & (size > 5 * np.maximum(np.abs(left), np.abs(right)))
        light[known] -= np.append(0, np.cumsum(np.where(sudden, steps - (left + right) / 2, 0)))
    return light
