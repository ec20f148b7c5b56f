"""Finds the sampling rate of a table: from its times, from the caller, or from the text above it."""

import re

import numpy as np
import pandas as pd

from rrcore.errors import AmbiguousFile, RefusedFile
from rrcore.pipeline import MIN_FS
from rrcore.readers.clocks import grid
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Clock, TimeColumn, Times
from rrcore.readers.context import Context
from rrcore.readers.options import MAX_FS, Options
from rrcore.readers.tables import roles
from rrcore.readers.tables.table import Table
from rrcore.signals import Array

_STATED_RATE = re.compile(r"(?i)(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs\b)\D{0,12}(\d+(?:\.\d+)?)(?![\d.]| ?k)")


def streams(
    table: Table, times: Times | None, values: Array, context: Context, usual_fs: float | None = None
) -> list[Stream]:
    """One signal of a table on an even grid. `usual_fs` stands in if nothing else gives a rate."""
    if times and not context.options.fs and shows_rate(times):
        return _timed(times, values, context)
    if np.count_nonzero(np.isfinite(values[:, 0])) < 2:
        return []
    if fs := context.options.fs or _stated_rate(table, context) or usual_fs:
        return [_at_given_rate(fs, times, values)]
    question = "The file has no usable times, so what is its sampling rate in Hz (samples a second)?"
    raise AmbiguousFile(question, "fs", preview=table.preview)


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


def _at_given_rate(fs: float, times: Times | None, values: Array) -> Stream:
    if times is None or not (timed := np.isfinite(times.seconds)).any():
        return Stream(0.0, fs, values, Clock.ELAPSED)
    if times.clock is Clock.COUNT or times.rounded_away:
        return Stream(0.0, fs, values[timed], Clock.ELAPSED)
    return Stream(float(times.seconds[timed][0]), fs, values[timed], times.clock)


def _stated_rate(table: Table, context: Context) -> float | None:
    for row in table.rows[: table.first]:
        if (match := _STATED_RATE.search(" ".join(row)[:200])) and 0 < (fs := float(match[1])) <= MAX_FS:
            context.note(f"The sampling rate of {fs:g} Hz was taken from the text above the table.")
            return fs
    return None
