"""Puts samples on an even grid at their measured rate. Gaps stay gaps, as NaN."""

from dataclasses import dataclass, replace

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.clocks import bursts
from rrcore.readers.clocks.times import Clock, Times
from rrcore.readers.context import Context
from rrcore.signals import Array

# A hole up to this long is bridged: it is well under one heartbeat.
BRIDGE_S = 0.3
# Up to this many rows, a minute or more from all others, are mistyped times.
STRAY_ROWS, STRAY_S = 3, 60
# Rows that step back further than this are a new stretch; this many on top of an earlier one repeat it.
RESTART_S, REPEATED_ROWS = 1.0, 50
MAX_FS = 1e5


@dataclass(frozen=True, eq=False)
class Stream:
    """Evenly spaced rows from `start`, in seconds on `clock`: one column of pulse, or three of motion."""

    start: float
    fs: float
    values: Array
    clock: Clock = Clock.UTC
    label: str = ""

    @property
    def end(self) -> float:
        return self.start + len(self.values) / self.fs

    @property
    def is_pulse(self) -> bool:
        return self.values.shape[1] == 1

    def begins_like(self, other: "Stream") -> bool:
        shared = min(len(self.values), len(other.values))
        return np.array_equal(self.values[:shared], other.values[:shared], equal_nan=True)

    def at_rate(self, fs: float) -> "Stream":
        size = round(len(self.values) * fs / self.fs)
        if size == len(self.values):
            return replace(self, fs=fs)
        limits.check_samples(size)
        slots, rows = np.arange(size) * self.fs / fs, np.arange(len(self.values))
        values = np.column_stack([np.interp(slots, rows, column) for column in self.values.T])
        return replace(self, fs=fs, values=values)


def even(times: Times, values: Array, context: Context) -> list[Stream]:
    """The stream of these timed rows, or none if there are too few to show a rate."""
    seconds, values = _in_order(times.seconds, values, context)
    if len(seconds) > 100 and times.rounded_away:
        raise RefusedFile("A spreadsheet has rounded away the times in this file; send the original.")
    if len(seconds) < 2 or seconds[-1] == seconds[0]:
        return []
    limits.check_span(seconds[-1] - seconds[0])
    origin = float(seconds[0])
    seconds, values = _distinct(seconds - origin, values)
    origin, seconds = origin + float(seconds[0]), seconds - seconds[0]
    fs = _rate(seconds) if len(seconds) > 1 else np.inf
    known = np.isfinite(values).all(axis=1)
    if fs > MAX_FS or not known.any():
        return []
    size = round(seconds[-1] * fs) + 1
    limits.check_grid(size, len(seconds), fs)
    if not known.all():
        seconds, values = seconds[known], values[known]
    return [Stream(origin, fs, _resample(seconds * fs, values, size, fs), times.clock)]


def bridge(values: Array, fs: float) -> None:
    """Fill short holes in place."""
    if not np.isnan(values.sum()):
        return
    for column in values.T:
        missing = np.isnan(column)
        if not missing.any() or missing.all():
            continue
        starts, lengths = runs(missing)
        short = lengths <= max(2, BRIDGE_S * fs)
        starts, lengths = starts[short], lengths[short]
        holes = np.repeat(starts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum())
        edges = np.unique(np.concatenate([starts - 1, starts + lengths]))
        edges = edges[(edges >= 0) & (edges < len(column))]
        if len(holes):
            column[holes] = np.interp(holes, edges, column[edges])


def runs(mask: Array) -> tuple[Array, Array]:
    """The start and length of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def _in_order(seconds: Array, values: Array, context: Context) -> tuple[Array, Array]:
    timed = np.isfinite(seconds)
    if not timed.all():
        if np.isfinite(values[~timed]).any():
            context.note("Rows without a readable time were left out.")
        seconds, values = seconds[timed], values[timed]
    steps = np.diff(seconds)
    if (steps < 0).any():
        if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
            seconds, values = seconds[::-1], values[::-1]
        order = np.argsort(seconds, kind="stable")
        if (repeats := _repeats(seconds)).any():
            context.note("The times in a file go back and repeat; each moment was used once.")
            order = order[~repeats[order]]
        seconds, values = seconds[order], values[order]
        steps = np.diff(seconds)
    sizes = np.diff(np.flatnonzero(steps > STRAY_S) + 1, prepend=0, append=len(seconds))
    strays = sizes <= STRAY_ROWS
    if 0 < sizes[strays].sum() <= len(seconds) / 20:
        context.note("A few rows timed far from all the others were left out.")
        keep = np.repeat(~strays, sizes)
        seconds, values = seconds[keep], values[keep]
    return seconds, values


def _repeats(seconds: Array) -> Array:
    """The rows at times that an earlier stretch has covered. Sorting would weave two waveforms together."""
    stretch = np.append(0, np.cumsum(np.diff(seconds) < -RESTART_S))
    _, first, moment = np.unique(np.floor(seconds / BRIDGE_S), return_index=True, return_inverse=True)
    covered = stretch != stretch[first][moment]
    return covered & (np.bincount(stretch, covered) >= REPEATED_ROWS)[stretch]


def _distinct(seconds: Array, values: Array) -> tuple[Array, Array]:
    """Give each row a time of its own: drop rows saved twice, and spread those that share a stamp."""
    repeats = np.diff(seconds) == 0
    if repeats.any():
        copies = repeats & (values[1:] == values[:-1]).all(axis=1)
        fine = np.median(np.diff(seconds)[~repeats]) <= 0.1
        if fine and copies.sum() > 0.9 * repeats.sum():
            keep = np.append(True, ~repeats)
            seconds, values = seconds[keep], values[keep]
    seconds = bursts.spread(seconds)
    rising = seconds > np.append(-np.inf, np.maximum.accumulate(seconds)[:-1])
    return (seconds, values) if rising.all() else (seconds[rising], values[rising])


def _rate(seconds: Array) -> float:
    """The rate at which the device sampled, which lost samples do not lower."""
    steps = np.diff(seconds)
    usual = float(np.median(steps))
    steps = steps[steps <= max(BRIDGE_S, 3 * usual)]
    # Twice the usual step is a lost sample, unless it is only the rounding of the stamps.
    rounded = abs(usual - 0.001) < 1e-5 or abs(usual - 0.01) < 1e-5
    lost = np.where(
        steps > (2.5 if rounded and np.mean(steps > 1.5 * usual) > 0.05 else 1.6) * usual, steps, 0
    )
    single = steps[lost == 0]
    slots = len(single) + np.round(lost / single.mean()).sum()
    fs = float(slots / steps.sum())
    whole = round(fs)
    return float(whole) if whole and abs(whole - fs) / fs * steps.sum() < 0.002 else fs


def _resample(positions: Array, values: Array, size: int, fs: float) -> Array:
    grid = np.full((size, values.shape[1]), np.nan)
    nearest = np.round(positions).astype(np.int64)
    if np.abs(positions - nearest).max() < 0.3:
        grid[nearest] = values
        return grid
    breaks = np.flatnonzero(np.diff(positions) > max(BRIDGE_S * fs, 3))
    firsts, lasts = nearest[np.append(0, breaks + 1)], nearest[np.append(breaks, -1)]
    for first, last, begin, end in zip(
        firsts, lasts, np.append(0, breaks + 1), np.append(breaks + 1, len(positions)), strict=True
    ):
        slots = np.arange(first, last + 1)
        for column in range(values.shape[1]):
            grid[first : last + 1, column] = np.interp(slots, positions[begin:end], values[begin:end, column])
    return grid
