"""Finds the sampling rate of a table: from its times, from the caller, or from the text above it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from rrcore.errors import AmbiguousFile, RefusedFile
from rrcore.pipeline import MIN_FS
from rrcore.readers.clocks import grid, repairs, witness
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Clock, TimeColumn, Times
from rrcore.readers.context import Context
from rrcore.readers.options import Options
from rrcore.readers.streams import channels
from rrcore.readers.tables import columns, devices, preamble, roles
from rrcore.readers.tables.table import Table
from rrcore.signals import Array

# Times are even if nine steps in ten are this near the usual one.
EVEN_WITHIN = 0.25


def load(table: Table, wanted: list[int], context: Context) -> tuple[Times | None, Array]:
    """These columns of one device's rows, and their times if the table has any."""
    labels = devices.labels(table)
    if not (time := roles.time(table)):
        values = columns.load(table, wanted, context, labels=labels)
        devices.check(table, labels, None)
        return None, values
    fraction = roles.fraction(table, time)
    times, values = columns.load_timed(
        table, time, [*wanted, fraction[0]] if fraction else wanted, context, labels
    )
    devices.check(table, labels, times)
    if fraction:
        values, parts = values[:, :-1], values[:, -1] / fraction[1]
        if not ((times.seconds % 1 > 0).any() or (parts < 0).any() or (parts >= 1).any()):
            times = replace(times, seconds=times.seconds + parts)
    return repairs.mended(times, values, context), values


def pulse(
    table: Table,
    lights: list[int],
    times: Times | None,
    values: Array,
    context: Context,
    usual_fs: float | None = None,
) -> list[Stream]:
    """The clearest of these columns, which come first in `values`, once it has vouched for the clock."""
    found = [
        (table.label(column), stream)
        for index, column in enumerate(lights)
        for stream in streams(table, times, values[:, index : index + 1], context, usual_fs)
    ]
    chosen = channels.clearest(found, context)
    for stream in chosen:
        guessed = bool(times and times.guessed and shows_rate(times) and not context.options.fs)
        witness.check(stream, guessed, context, table.preview)
        if guessed and not roles.count(table):
            context.note(
                f"The first column was taken for times, which gives {stream.fs:.4g} samples a second."
            )
        devices.check_unlabelled(values[:, 0], len(values) / (stream.end - stream.start))
    return chosen


def streams(
    table: Table, times: Times | None, values: Array, context: Context, usual_fs: float | None = None
) -> list[Stream]:
    """One signal of a table on an even grid. `usual_fs` stands in if nothing else gives a rate."""
    fs = context.options.fs
    if not fs and (not times or times.guessed or not shows_rate(times)) and (fs := preamble.rate(table)):
        # A stated rate may be only nominal, so times that agree with it are the better measure.
        if times and shows_rate(times) and abs(_mean_step(times) * fs - 1) < 0.1:
            fs = None
        elif table.source.origin == "csv":
            context.note(f"The sampling rate of {fs:g} Hz was taken from the text above the table.")
    if times and not fs and shows_rate(times):
        found = _timed(times, values, context)
    elif np.count_nonzero(np.isfinite(values[:, 0])) < 2:
        return []
    elif fs := fs or usual_fs:
        found = _at_given_rate(fs, times, values, context)
    else:
        question = "The file has no usable times, so what is its sampling rate in Hz (samples a second)?"
        raise AmbiguousFile(question, "fs", preview=table.preview)
    return [_from_stated_start(stream, table, context) for stream in found]


def _mean_step(times: Times) -> float:
    steps = np.diff(np.sort(times.seconds[np.isfinite(times.seconds)][:10_000]))
    return float(steps[steps <= 3 * np.median(steps[steps > 0])].mean()) if steps.any() else 0.0


def shows_rate(times: Times | None) -> bool:
    """Not if the times are row numbers, or so rounded that hardly any differ."""
    if times is None or times.clock is Clock.COUNT:
        return False
    steps = np.abs(np.diff(times.seconds[np.isfinite(times.seconds)]))
    changes = steps[steps > 0]
    coarse = len(changes) < len(steps) / 2
    return len(changes) > 0 and not (coarse and (len(changes) < 3 or np.median(changes) > 61))


def is_slow(table: Table) -> bool:
    """Whether the first rows are too far apart, or too untimed, to be sure of a waveform."""
    if not (time := roles.time(table)):
        return True
    column = TimeColumn(table, time)
    column.add(pd.DataFrame([row + [""] * (table.width - len(row)) for row in table.data]))
    try:
        times = column.finish(Context(Options(date_order="dmy")))
    except RefusedFile:
        return True
    known = times.seconds[np.isfinite(times.seconds)]
    return len(known) < 2 or times.clock is Clock.COUNT or np.ptp(known) > len(known) / MIN_FS


def _timed(times: Times, values: Array, context: Context) -> list[Stream]:
    """A signal that is blank in many scattered rows was sampled more slowly than the others."""
    filled: Array = np.isfinite(values.sum(axis=1))
    if len(grid.runs(~filled)[0]) > np.count_nonzero(filled) / 5:
        times, values = Times(times.seconds[filled], times.clock), values[filled]
    return grid.even(times, values, context)


def _at_given_rate(fs: float, times: Times | None, values: Array, context: Context) -> list[Stream]:
    if times is None or not (timed := np.isfinite(times.seconds)).any():
        return [Stream(0.0, fs, values, Clock.ELAPSED)]
    seconds, values = times.seconds[timed], values[timed]
    undated = times.clock is Clock.COUNT or times.rounded_away
    start, clock = (0.0, Clock.ELAPSED) if undated else (float(seconds[0]), times.clock)
    # Even times show where rows were lost, whatever their unit.
    steps = np.diff(seconds)
    if len(steps) and steps.min() > 0 and np.mean(np.abs(steps / np.median(steps) - 1) < EVEN_WITHIN) > 0.9:
        lost = np.where(steps > 2.5 * np.median(steps), np.round(steps / np.median(steps)) - 1, 0)
        if lost.any():
            slots = np.append(0, np.cumsum(1 + lost))
            return grid.even(Times(start + slots / fs, clock), values, context)
    return [Stream(start, fs, values, clock)]


def _from_stated_start(stream: Stream, table: Table, context: Context) -> Stream:
    if (
        stream.clock in (Clock.UTC, Clock.LOCAL)
        or not table.first
        or not (start := preamble.start(table, context))
    ):
        return stream
    if table.source.origin == "csv":
        context.note("The start was taken from the text above the table.")
    return replace(stream, start=float(start.seconds[0]), clock=start.clock)
