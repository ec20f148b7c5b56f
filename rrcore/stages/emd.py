"""Empirical mode decomposition (Huang et al. 1998) of many windows at once.

All the envelopes of one sifting come from a single tridiagonal solve, so the cost is a few passes over
the samples however many windows there are.
"""

from collections.abc import Callable

import numpy as np
from scipy import fft, linalg

from rrcore.signals import Array
from rrcore.stages import emd_signal, windows

# The sifting of this module, and then those of EMD-signal.
BATCHED = "batched"
DECOMPOSITIONS = (BATCHED, "emd", "eemd", "ceemdan")
# A fixed count (Wu and Huang 2009) makes the modes independent of the signal's unit.
SIFTINGS = 10
MAX_MODES = 8
BLOCK_S = 40
# Thrown away at each end of a block, where the envelopes are guesses.
MARGIN_S = 5


def decompose(rows: Array) -> Array:
    """The modes of each row, fastest first, shape (MAX_MODES, rows, samples). Unused ones are zero."""
    modes = np.zeros((MAX_MODES, *rows.shape))
    residue = np.array(rows, dtype=np.float64)
    for mode in modes:
        waving = (_maxima(residue) | _maxima(-residue)).sum(axis=1) > 2
        if not waving.any():
            break
        mode[waving] = _sift(residue[waving])
        residue -= mode
    return modes


def keep_modes(
    values: Array, fs: float, wanted: Callable[[Array], Array], needed: Array, decomposition: str = BATCHED
) -> Array:
    """The sum of the modes whose dominant frequency in Hz is `wanted`.

    Blocks in which no sample is `needed` are not decomposed, and come back as zeros.
    """
    starts = np.arange(0, len(values) / fs, BLOCK_S)
    busy = windows.cut(needed, fs, starts, BLOCK_S).any(axis=1)
    size, margin = round(BLOCK_S * fs), round(MARGIN_S * fs)
    kept = np.zeros((len(starts), size))
    if busy.any():
        padded = np.pad(values, (margin, margin + size), mode="reflect")
        blocks = windows.cut(padded, fs, starts[busy], BLOCK_S + 2 * MARGIN_S)
        modes = (
            decompose(blocks)
            if decomposition == BATCHED
            else emd_signal.decompose(blocks, decomposition, MAX_MODES)
        )
        hz = fft.rfftfreq(modes.shape[-1], 1 / fs)[np.abs(fft.rfft(modes)).argmax(axis=-1)]
        kept[busy] = (modes * wanted(hz)[..., None]).sum(axis=0)[:, margin:-margin]
    return kept.ravel()[: len(values)]


def _sift(rows: Array) -> Array:
    for _ in range(SIFTINGS):
        rows = rows - (_upper_envelope(rows) - _upper_envelope(-rows)) / 2
    return rows


def _maxima(rows: Array) -> Array:
    found = np.zeros(rows.shape, dtype=bool)
    found[:, 1:-1] = (rows[:, 1:-1] > rows[:, :-2]) & (rows[:, 1:-1] >= rows[:, 2:])
    return found


def _upper_envelope(rows: Array) -> Array:
    """A natural cubic spline through each row's maxima, and its ends raised to the nearest of them."""
    is_knot = _maxima(rows)
    is_knot[:, [0, -1]] = True
    knots = np.flatnonzero(is_knot)
    heights = rows.ravel()[knots]
    column = knots % rows.shape[1]
    first, last = np.flatnonzero(column == 0), np.flatnonzero(column == rows.shape[1] - 1)
    heights[first] = np.maximum(heights[first], heights[first + 1])
    heights[last] = np.maximum(heights[last], heights[last - 1])

    widths = np.diff(knots, append=rows.size)
    slopes = np.diff(heights, append=0) / widths
    bends = _second_derivatives(widths, slopes, np.append(first, last))
    change = np.diff(bends, append=0)
    x = np.arange(rows.size, dtype=np.float64) - np.repeat(knots, widths)
    curve = np.repeat(change / (6 * widths), widths)
    for coefficient in (bends / 2, slopes - widths * (3 * bends + change) / 6, heights):
        curve *= x
        curve += np.repeat(coefficient, widths)
    return curve.reshape(rows.shape)


def _second_derivatives(widths: Array, slopes: Array, ends: Array) -> Array:
    """Fixing them at zero at the `ends` of each row also cuts the rows loose from each other."""
    inner = np.ones(len(widths))
    inner[ends] = 0
    bands = np.stack([2.0 * (widths + np.roll(widths, 1)), widths * inner * np.roll(inner, -1)])
    return linalg.solveh_banded(bands, 6 * np.diff(slopes, prepend=0) * inner, lower=True, check_finite=False)
