"""Maxim MAXREFDES103 and 101: logs of the serial stream, and those of the vendor's Android app.

The rows arrive in bursts, so the sample counter spaces them and their arrival times only place them.
The column `rr` is the interval between heartbeats, not a respiratory rate.
"""

import numpy as np

from rrcore.readers.clocks import grid
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Clock, Times
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, NoSignal
from rrcore.readers.streams import channels, sensors
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import columns, roles
from rrcore.readers.tables.table import Head, Table, table_of
from rrcore.recording import Recording
from rrcore.signals import Array

FORMAT = "maxim_maxrefdes"
NOMINAL_FS = 25.0
# Rows arrive no later than this, so a longer silence is a gap.
MAX_LAG_S = 3
OFF_SKIN = 1
LIGHTS = ("grncnt", "green", "grn2cnt", "green2", "ircnt", "ir", "redcnt", "red", "led2", "led3")


def recognises(head: Head) -> bool:
    return _layout(head.table) is not None


def read(sources: list[Source], context: Context) -> Recording:
    missing = NoSignal("The Maxim log holds no readable samples of light; record it again.")
    return assemble(FORMAT, context.each(sources, _streams), context, missing)


def _layout(table: Table) -> Table | None:
    return table.headed("grncnt") or table.headed("samplecount", "green", "green2")


def _streams(source: Source, context: Context) -> list[Stream]:
    table = table_of(source, _layout)
    lights = [column for name in LIGHTS for column in table.find_all(name)]
    counter = table.find_all("smplecnt") or table.find_all("samplecount")
    contact, motion = table.find_all("scdstate"), roles.motion(table)
    wanted = lights + counter + contact + motion
    time = table.find("timestampmilis", "timestampmillis", "timestmp", "timestamp", "sampletime", "time")
    if time is None:
        arrival, rows = None, columns.load(table, wanted, context)
    else:
        arrival, rows = columns.load_timed(table, [time], wanted, context)
    filled = np.isfinite(rows).any(axis=1)
    if arrival and np.count_nonzero(timed := np.isfinite(arrival.seconds)) > len(rows) / 2:
        filled &= timed
    if np.count_nonzero(filled) < 2:
        return []
    rows = rows[filled]
    steps = _counter_steps(rows[:, len(lights)]) if counter else np.ones(len(rows) - 1)
    times = _times(steps, Times(arrival.seconds[filled], arrival.clock) if arrival else None, context)
    pulses = channels.of_columns(table, lights, times, -rows[:, : len(lights)], context)
    if contact and pulses:
        for state in grid.even(times, rows[:, [len(lights + counter)]], context):
            sensors.flatten_unworn(pulses[0], sensors.block_medians(state, pulses[0]) == OFF_SKIN, context)
    moves = grid.even(times, rows[:, -3:], context) if motion else []
    return pulses + [sensors.in_g(stream) for stream in moves]


def _counter_steps(counter: Array) -> Array:
    """How many samples each row is after the one before. The counter wraps at a power of two, or restarts."""
    steps = np.nan_to_num(np.diff(counter), nan=1)
    if np.median(steps) != 1:
        return np.ones_like(steps)
    period = 2 ** np.ceil(np.log2(max(np.nanmax(counter, initial=0), 1) + 1))
    wrapped = steps % period
    return np.where(steps >= 0, steps, np.where(wrapped < min(period / 2, 128), wrapped, 1))


def _times(steps: Array, arrival: Times | None, context: Context) -> Times:
    fs = context.options.fs or NOMINAL_FS
    known = np.flatnonzero(np.isfinite(arrival.seconds)) if arrival else np.empty(0, int)
    if arrival is None or arrival.clock is Clock.COUNT or len(known) < 2:
        return Times(np.append(0, np.cumsum(steps)) / fs, Clock.ELAPSED)
    arrived = np.interp(np.arange(len(steps) + 1), known, arrival.seconds[known])
    if not context.options.fs:
        fs = _measured_rate(steps, arrived)
    return Times(arrived[0] + np.append(0, np.cumsum(_with_gaps(steps, arrived, fs))) / fs, arrival.clock)


def _measured_rate(steps: Array, arrived: Array) -> float:
    """The nominal rate, unless the arrival times steadily drift from it by more than their own jitter."""
    marks = np.linspace(0, len(steps), 10).astype(int)
    counted, waited = np.diff(np.append(0, np.cumsum(steps))[marks]), np.diff(arrived[marks])
    if (waited < 1).any():
        return NOMINAL_FS
    fs = float(np.median(counted / waited))
    drift = abs(fs / NOMINAL_FS - 1)
    return fs if fs >= 1 and drift * np.median(waited) > MAX_LAG_S / 3 else NOMINAL_FS


def _with_gaps(steps: Array, arrived: Array, fs: float) -> Array:
    """Add the samples lost in a silence, which a counter that wraps cannot show."""
    lag = arrived - np.append(0, np.cumsum(steps)) / fs
    ahead = round(2 * MAX_LAG_S * fs)
    steps = steps.copy()
    for row in np.flatnonzero(np.abs(np.diff(lag)) > MAX_LAG_S):
        # After a mere stall, the rows that were held up follow at once and the lag goes back.
        change = lag[row + 1 : row + 1 + 10 * ahead].min() - lag[max(0, row - ahead) : row + 1].min()
        if lag[row + 1] < lag[row]:
            steps[row] = 1
        elif change > MAX_LAG_S:
            steps[row] += round(change * fs)
    return steps
