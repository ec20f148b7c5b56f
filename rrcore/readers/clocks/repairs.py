"""Mends the faults of home-made loggers' clocks, which sorting the rows by time would hide."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from rrcore.readers.clocks.times import Clock, Times
from rrcore.readers.clocks.zones import LATEST
from rrcore.readers.context import Context
from rrcore.signals import Array

MICROS = 1_000_000
# A faulty fraction steps back in at least this share of the seconds.
FAULTY_SECONDS = 0.1
JITTER_S, GAP_S = 0.05, 0.3
ANCHOR_ROWS = 2000
# A run of this many rows, after a step back of this much, is no slip of the pen.
RUN_ROWS, BACK_S = 50, 1.0
# Nobody knows how long a restart took, but it must stay a gap.
RESTART_GAP_S = 0.5
# A clock that lost its battery wakes up in 1970, 2000 or 2001, or at the time that it was first given.
UNSET_BEFORE, SAME_START_S = 1.01e9, 5.0


def mended(times: Times, values: Array, context: Context) -> Times:
    known = np.flatnonzero(np.isfinite(times.seconds))
    seconds = times.seconds[known]
    steps = np.diff(seconds)
    if times.clock is Clock.COUNT or not (steps < 0).any():
        return times
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        known, seconds = known[::-1], seconds[::-1]
    seconds = _without_restarts(_with_true_fractions(seconds, context), times.clock, values[known], context)
    every = times.seconds.copy()
    every[known] = seconds
    return replace(times, seconds=every)


def _with_true_fractions(seconds: Array, context: Context) -> Array:
    whole, micros = np.divmod(np.round(seconds.clip(-LATEST, LATEST) * MICROS).astype(np.int64), MICROS)
    ticks = np.diff(whole)
    within = np.count_nonzero((ticks == 0) & (np.diff(micros) < 0))
    if within < max(3, FAULTY_SECONDS * np.count_nonzero(ticks)) or np.mean(ticks < 0) > 0.001:
        return seconds
    if not ((micros > 0) & (micros < MICROS / 10)).any():
        micros = _padded(micros)
        seconds = whole + micros / MICROS
        context.note("The times lack the zeros that should begin a fraction of a second; they were restored.")
        if not ((ticks == 0) & (np.diff(micros) < 0)).any():
            return seconds
    # The fraction is that of a counter which does not turn over when the seconds do.
    fine = (np.diff(micros) / MICROS + JITTER_S) % 1 - JITTER_S
    fine += _whole_seconds_lost(ticks, micros, fine)
    counted = seconds[0] + np.append(0, np.cumsum(fine))
    if abs(counted[-1] - seconds[-1]) > 2 + 0.02 * np.abs(ticks).sum() or np.mean(fine < 0) > 0.01:
        return seconds
    context.note("The seconds and their fractions come from different counters; the fractions were followed.")
    return counted


def _padded(micros: Array) -> Array:
    """A fraction written .40 is 400 ms or 40: whichever lies nearer to one step after the row before."""
    unit = 1 if (micros % 1000).any() else 1000
    steps = np.diff(micros) % MICROS
    usual = float(np.mean(steps[steps <= np.percentile(steps, 70)]))
    found = micros.tolist()
    doubtful = np.flatnonzero((micros % (10 * unit) == 0) & (micros > 0)).tolist()
    # Work outwards from an early row that lies evenly between its neighbours as it is written.
    misfit = np.abs(steps[:ANCHOR_ROWS] - usual)
    anchor = 1 + int(np.argmin(misfit[:-1] + misfit[1:]))
    for row in sorted(doubtful, key=lambda row: abs(row - anchor)):
        if row != anchor:
            due = found[row - 1] + usual if row > anchor else found[row + 1] - usual
            readings = (found[row] // 10**n for n in range(6) if found[row] % (unit * 10**n) == 0)
            found[row] = min(readings, key=lambda each: abs((each - due + MICROS / 2) % MICROS - MICROS / 2))
    return np.array(found)


def _whole_seconds_lost(ticks: Array, micros: Array, fine: Array) -> Array:
    """Across a gap, the fraction at which the seconds last turned over tells how many really passed."""
    turns = np.flatnonzero((ticks == 1) & (fine < GAP_S))
    gaps = np.flatnonzero((np.abs(ticks) > 1) | (fine >= GAP_S))
    lost = np.zeros(len(ticks))
    if len(turns):
        turn = turns[np.maximum(np.searchsorted(turns, gaps) - 1, 0)]
        phase = micros[turn] / MICROS + fine[turn] / 2
        before, after = ((micros[row] / MICROS - phase) % 1 for row in (gaps, gaps + 1))
        lost[gaps] = np.round(ticks[gaps] + after - before - fine[gaps])
    return lost


def _without_restarts(seconds: Array, clock: Clock, values: Array, context: Context) -> Array:
    """Lay the rows after each restart behind the others, where sorting would drop or misplace them."""
    edges = np.concatenate([[0], np.flatnonzero(np.diff(seconds) < -BACK_S) + 1, [len(seconds)]])
    edges = edges[np.append(True, np.diff(edges) >= RUN_ROWS) | (edges == len(seconds))]
    runs = [slice(first, last) for first, last in pairwise(edges.tolist()) if last - first >= RUN_ROWS]
    if len(runs) < 2:
        return seconds
    firsts, lasts = (np.sort([seconds[run][end] for run in runs]) for end in (0, -1))
    if (np.abs(firsts[1:] - lasts[:-1]) < BACK_S).all():
        return seconds  # One recording, whose parts were put together in the wrong order.
    mended, shift, reached = seconds.copy(), 0.0, -np.inf
    seen: dict[bytes, float] = {}
    for before, run in pairwise([runs[0], *runs]):
        rows = slice(run.start + 1, run.start + RUN_ROWS)
        opening = values[rows].tobytes() + seconds[rows].tobytes()
        if opening in seen:
            shift = seen[opening]
        elif run is not before and _restarts(seconds, values, before, run, clock):
            shift = reached + RESTART_GAP_S - seconds[run.start]
            context.note(
                "The logger restarted. The later rows were put straight after the earlier ones, "
                "so they may be timed too early."
            )
        mended[run] += seen.setdefault(opening, shift)
        reached = max(reached, mended[run][-1])
    return mended


def _restarts(seconds: Array, values: Array, before: slice, run: slice, clock: Clock) -> bool:
    began = seconds[run.start]
    again = before.start + int(np.searchsorted(seconds[before], began))
    rows = min(RUN_ROWS, max(1, run.start - again))
    if np.array_equal(values[again : again + rows], values[run][:rows], equal_nan=True):
        return False  # Rows that were saved twice.
    if np.median(seconds[before][-5:]) - np.median(seconds[run][:5]) < BACK_S:
        return False  # One mistyped time.
    if clock is Clock.ELAPSED:
        return True
    return bool(abs(began - seconds[0]) < SAME_START_S or began < UNSET_BEFORE < seconds[0])
