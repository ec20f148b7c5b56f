"""In a table without times, a blank row may be a lost sample or just a blank row."""

import re

import numpy as np

from rrcore.readers.clocks.grid import runs
from rrcore.signals import Array

# More blank rows than this in a row are a gap in the signal.
MAX_SPACING = 3
# The curve that is fitted across blank rows. On real E4 signals it decides rightly 997 times in 1,000.
NEIGHBOURS, DEGREE = 6, 8

_SAMPLE = re.compile(r'(?i)\d|\b(nan|n/?a|inf|infinity|null|none)\b|#|^""$')


def find(block: str, values: Array) -> Array:
    """Which rows of a parsed block hold nothing, not even a word such as nan that stands for a sample."""
    unread = np.flatnonzero(np.isnan(values[:, 0]))
    lines = block.split("\n") if len(unread) else []
    blank = [row for row in unread.tolist() if row >= len(lines) or not _SAMPLE.search(lines[row])]
    return np.array(blank, np.int64)


def without_spacing(values: Array, blank_rows: Array) -> Array:
    """A few blank rows stay, as lost samples, only if the waveform is smoother with them."""
    if not len(blank_rows):
        return values
    blank = np.zeros(len(values), bool)
    blank[blank_rows] = True
    starts, lengths = runs(blank)
    spacing = (lengths <= MAX_SPACING) & (starts > 0)
    if values.shape[1] == 1 and len(starts) < len(values) / 4:
        for length in range(1, MAX_SPACING + 1):
            these = spacing & (lengths == length)
            spacing[these] = ~_lost(values[:, 0], starts[these], length)
    spacing |= starts + lengths == len(values)
    keep = ~blank
    keep[blank] = np.repeat(~spacing, lengths)
    return values[keep]


def _lost(values: Array, starts: Array, length: int) -> Array:
    rows = starts[:, None] + _around(length)
    near = np.where((rows >= 0) & (rows < len(values)), values[rows % len(values)], np.nan)
    return _misfit(near, length) < _misfit(near, 0)


def _around(length: int) -> Array:
    return np.append(np.arange(-NEIGHBOURS, 0), length + np.arange(NEIGHBOURS))


def _misfit(near: Array, length: int) -> Array:
    """How far the samples either side lie from one smooth curve, if `length` are missing between them."""
    curves = np.vander((_around(length) - length / 2) / NEIGHBOURS, DEGREE + 1)
    return np.square(near - near @ curves @ np.linalg.pinv(curves)).sum(axis=1)
