"""Holds the sampling rate that a sender announces against the rate that its batches' starts show.

Half the true rate halves the pulse and the breathing alike, and each batch then overlaps the next. Too high a
rate leaves a gap after each. A stepped clock or a lost batch does either once, so only a habit counts.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from monitor.live.streams.joining import OVERLAP_WITHIN, Run
from rrcore.signals import Array

HIGHEST_FS = 1000.0
# A batch's fill is its announced length over the time to the next start. Joining mends an error inside these.
LEAST_FILL, MOST_FILL = 0.92, 1 / (1 - OVERLAP_WITHIN)
# Below this, the sensor more likely rests between its batches.
RESTING_FILL = 0.45
# Above this, two batches are for the same time.
HIGHEST_FILL = 20
# A habit is that of the batches this far to either side, and of at least two.
HABIT_S = 90
# A minute's margins hold too few batches longer than this, so this many more lengths are looked at.
LONG_BATCH_S, NEIGHBOURS = 70, 4
# Fills are even if half of them are this close to their median.
EVEN_WITHIN = 0.15
# A batch that begins with this many samples of the one before repeats them.
HEAD_SAMPLES = 8


def checked(batches: Iterable[Run]) -> tuple[list[Run], list[Run]]:
    """One sensor's batches, at the rate that even overlaps show. Also those whose rate is in doubt."""
    ordered = sorted(batches, key=lambda batch: batch.start_s)
    joins = list(_joins(ordered)) if ordered else []
    if not joins:
        return ordered, []
    starts, steps, fills = np.array(joins).T
    habits, are_even = _habits(fills, max(round(HABIT_S / np.median(steps)), 2))
    doubted = []
    for place, batch in enumerate(ordered):
        join = min(int(starts.searchsorted(batch.start_s)), len(joins) - 1)
        fill, is_even = float(habits[join]), are_even[join] and len(joins) > 1
        if is_even and 1 / LEAST_FILL < fill <= HIGHEST_FS / batch.fs:
            ordered[place] = batch._replace(fs=batch.fs * fill)
        if fill > MOST_FILL or (is_even and RESTING_FILL < fill < LEAST_FILL):
            doubted.append(ordered[place])
    return ordered, doubted


def _joins(ordered: list[Run]) -> Iterator[tuple[float, float, float]]:
    """For each batch that another follows: its start, the time to the next start, and its fill."""
    last = ordered[0]
    for batch in ordered[1:]:
        step_s, before = batch.start_s - last.start_s, _samples_before(batch, last)
        is_resent = before == 0 or before + len(batch.values) <= len(last.values)
        if not is_resent and step_s > (last.end_s - last.start_s) / HIGHEST_FILL:
            yield last.start_s, step_s, before / last.fs / step_s
            last = batch


def _samples_before(batch: Run, last: Run) -> int:
    """How many of the last batch's samples come before this one: all, unless it repeats some of them."""
    if batch.start_s >= last.end_s:
        return len(last.values)
    samples, head, size = last.values.tobytes(), batch.values[:HEAD_SAMPLES].tobytes(), last.values[0].nbytes
    # A flat or regular signal holds the head in many places.
    expected = round((batch.start_s - last.start_s) * last.fs) * size
    found = (samples.rfind(head, 0, expected + len(head)), samples.find(head, expected))
    return (
        min((at for at in found if at >= 0), key=lambda at: abs(at - expected), default=len(samples)) // size
    )


def _habits(fills: Array, reach: int) -> tuple[Array, Array]:
    """The median of the fills around each, and whether those are even."""
    around = sliding_window_view(np.pad(fills, reach, "reflect"), 2 * reach + 1)
    habits = np.median(around, axis=1)
    return habits, np.median(np.abs(around / habits[:, None] - 1), axis=1) < EVEN_WITHIN
