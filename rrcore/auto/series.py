"""Array helpers that the steps of `auto` share. Time runs along the first axis."""

import numpy as np
from scipy import ndimage

from rrcore.signals import Array
from rrcore.stages.filters import band_pass

FS = 32
"""The rate, in Hz, at which pulses are found."""

SOURCE_FS = 4
"""The rate, in Hz, of the series that carry breathing."""

PULSE_BAND_HZ = (0.5, 6)
"""From below the slowest pulse to the harmonics that give it its shape."""

TINY = 1e-12


def moving_mean(values: Array, length: float) -> Array:
    return ndimage.uniform_filter1d(values, int(length), axis=0, mode="reflect")


def weighted_mean(values: Array, weights: Array, length: int) -> Array:
    """A moving mean in which poor entries count for little."""
    weights = weights + 1e-4
    return moving_mean(values * weights, length) / moving_mean(weights, length)


def moving_rms(values: Array, length: float) -> Array:
    """Of all columns together. Summed afresh at each step, so that a huge value leaves no trace."""
    power = (values**2).reshape(len(values), -1).sum(axis=1)
    return np.sqrt(ndimage.correlate1d(power, np.full(int(length), 1 / int(length)), mode="reflect"))


def band(values: Array, low_hz: float | None, high_hz: float | None, fs: float = FS, order: int = 2) -> Array:
    return band_pass(values.T, fs, low_hz, high_hz, order).T


def sample(values: Array, positions: Array) -> Array:
    """Cubic interpolation at fractional indices, of any shape."""
    return ndimage.map_coordinates(values, [positions.ravel()], order=3, mode="nearest").reshape(
        positions.shape
    )


def windows(values: Array, length: int, hop: int, count: int) -> Array:
    """`count` windows centred on the middle of each hop, zero outside the signal, along a new last axis."""
    before = (length - hop) // 2
    after = max(0, (count - 1) * hop + length - before - len(values))
    padded = np.pad(values, [(before, after)] + [(0, 0)] * (values.ndim - 1))
    return np.lib.stride_tricks.sliding_window_view(padded, length, axis=0)[::hop][:count]
