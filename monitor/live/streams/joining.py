"""Joins batches into one evenly sampled signal. The result does not depend on the order in which they came.

A batch's `start` is only as good as its sender's clock. Taken at its word, each join would shift the pulse a
little, and joins that come every few seconds would look like slow breathing. So batches that follow one
another closely are one run, whose samples are spaced evenly.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from rrcore.signals import Array
from rrcore.stages import gaps

# How far from the end of one batch the next may start: in seconds, and as a share of the first's length.
JOINED_WITHIN_S = 0.25
JOINED_WITHIN = 0.05
# A gap may be a real one. An overlap of different samples can only be a wrong clock or rate.
OVERLAP_WITHIN = 0.3
# A run whose rate differs from the grid's is resampled, unless it would end no further out than this.
HARMLESS_DRIFT_S = 0.1
# This many gaps of one length, evenly spaced, are no chance losses.
REGULAR_GAPS = 4


class Run(NamedTuple):
    start_s: float
    fs: float
    values: Array

    @property
    def end_s(self) -> float:
        return self.start_s + len(self.values) / self.fs


def on_grid(batches: Iterable[Run], since_s: float, until_s: float) -> Run | None:
    """One sensor's samples in a span, at the rate of its longest run, with NaN where there are none."""
    runs = [run for run in _runs(batches) if run.start_s < until_s and run.end_s > since_s]
    if not runs:
        return None
    fs = max(runs, key=lambda run: run.end_s - run.start_s).fs
    grid = np.full((math.ceil((until_s - since_s) * fs - 1e-3), *runs[0].values.shape[1:]), np.nan)
    for run in runs:
        values = _at_rate(run, fs)
        first = round((run.start_s - since_s) * fs)
        values = values[max(-first, 0) : max(len(grid) - first, 0)]
        place = grid[max(first, 0) :][: len(values)]
        np.copyto(place, values, where=np.isnan(place))
    return Run(since_s, fs, grid)


def has_regular_gaps(values: Array) -> bool:
    """A rate that is announced too high leaves a gap after every batch, and makes all rhythms too fast."""
    spans = gaps.runs(np.isnan(values))
    spans = spans[(spans[:, 0] > 0) & (spans[:, 1] < len(values))]
    if len(spans) < REGULAR_GAPS:
        return False
    lengths, spacings = spans[:, 1] - spans[:, 0], np.diff(spans[:, 0])
    is_even = all(np.median(np.abs(each / np.median(each) - 1)) < 0.15 for each in (lengths, spacings))
    return is_even and bool(np.median(lengths) > JOINED_WITHIN / 2 * np.median(spacings))


def _runs(batches: Iterable[Run]) -> list[Run]:
    stretches = [stretch for batch in _filled(list(batches)) for stretch in _stretches(batch)]
    groups: list[list[Run]] = []
    for stretch in sorted(stretches, key=lambda one: (one.start_s, -one.end_s, one.fs)):
        if groups and (rest := _continuing(groups[-1][-1], stretch)) is not None:
            if len(rest.values):
                groups[-1].append(rest)
        else:
            groups.append([stretch])
    return [_spaced_evenly(group) for group in groups]


def _filled(batches: list[Run]) -> Iterator[Run]:
    """Each batch, with the samples that it lacks taken from any other copy of the same signal."""
    starts, ends = np.array([one.start_s for one in batches]), np.array([one.end_s for one in batches])
    for batch in batches:
        if np.isnan(batch.values).any():
            batch = batch._replace(values=batch.values.copy())
            for other in np.flatnonzero((starts < batch.end_s) & (ends > batch.start_s)):
                _fill(batch, batches[other])
        yield batch


def _fill(batch: Run, other: Run) -> None:
    first = round((other.start_s - batch.start_s) * batch.fs)
    offered = _at_rate(other, batch.fs)[max(-first, 0) : max(len(batch.values) - first, 0)]
    own = batch.values[max(first, 0) :][: len(offered)]
    if not (np.abs(own - offered) > 0).any():
        np.copyto(own, offered, where=np.isnan(own))


def _stretches(batch: Run) -> list[Run]:
    """A batch without its long dropouts, which another batch may fill."""
    if not np.isnan(batch.values).any():
        return [batch]
    missing = np.isnan(batch.values if batch.values.ndim == 1 else batch.values.sum(axis=1))
    dropped = gaps.lasting(missing, 2 * JOINED_WITHIN_S * batch.fs)
    if missing.all():
        return []
    return [
        Run(batch.start_s + first / batch.fs, batch.fs, batch.values[first:end])
        for first, end in gaps.runs(~dropped)
    ]


def _continuing(last: Run, batch: Run) -> Run | None:
    """What a batch adds to the run that `last` ends, or None if it begins another."""
    late_s = batch.start_s - last.end_s
    # Beyond 10 s, a longer batch does not make a longer gap any more likely to be the clock's doing.
    slack_s = max(JOINED_WITHIN_S, JOINED_WITHIN * min(last.end_s - last.start_s, 10))
    if late_s > slack_s or abs(batch.fs / last.fs - 1) > JOINED_WITHIN:
        return None
    repeated = max(round(-late_s * batch.fs), 0)
    # A sender may date a batch afresh each time that it tries to send it.
    if 2 * repeated > len(batch.values) and np.array_equal(last.values, batch.values, equal_nan=True):
        repeated = len(batch.values)
    if -late_s <= max(slack_s, OVERLAP_WITHIN * (last.end_s - last.start_s)) and not _repeats(
        last, batch, repeated
    ):
        return batch
    return Run(batch.start_s + repeated / batch.fs, batch.fs, batch.values[repeated:])


def _repeats(last: Run, batch: Run, count: int) -> bool:
    """Whether an overlap holds the same samples twice, and is no error of the clock."""
    head = batch.values[:count]
    return count > 0 and np.array_equal(last.values[-count:][: len(head)], head, equal_nan=True)


def _spaced_evenly(group: list[Run]) -> Run:
    """At the announced rate if the starts bear it out, and otherwise at the rate that they show."""
    first = group[0]
    counts = np.cumsum([0, *(len(batch.values) for batch in group[:-1])])
    starts = np.array([batch.start_s - first.start_s for batch in group])
    values = np.concatenate([batch.values for batch in group])
    if np.abs(starts - counts / first.fs).max() <= JOINED_WITHIN_S:
        return Run(first.start_s, first.fs, values)
    step, offset = np.polyfit(counts, starts, 1)
    # Over a few short batches, the clock's jitter would pass for quite another rate.
    fs = np.clip(1 / step, first.fs / (1 + JOINED_WITHIN), first.fs / (1 - OVERLAP_WITHIN))
    return Run(first.start_s + offset, float(fs), values)


def _at_rate(run: Run, fs: float) -> Array:
    if abs(len(run.values) / fs - len(run.values) / run.fs) <= HARMLESS_DRIFT_S:
        return run.values
    places = np.arange(max(round(len(run.values) / run.fs * fs), 1)) * (run.fs / fs)
    columns = run.values.reshape(len(run.values), -1).T
    resampled = [np.interp(places, np.arange(len(column)), column) for column in columns]
    return np.stack(resampled, axis=-1).reshape(len(places), *run.values.shape[1:])
