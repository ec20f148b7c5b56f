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


def moving_mean(values: Array, length: float, axis: int = 0) -> Array:
    return ndimage.uniform_filter1d(values, int(length), axis=axis, mode="reflect")


def weighted_mean(values: Array, weights: Array, length: int) -> Array:
    """A moving mean along the last axis, in which poor entries count for little."""
    weights = weights + 1e-4
    return moving_mean(values * weights, length, -1) / moving_mean(weights, length)


def moving_rms(values: Array, length: float) -> Array:
    """Of all columns together. Summed afresh at each step, so that a huge value leaves no trace."""
    rows = values.reshape(len(values), -1)
    power = np.einsum("ij,ij->i", rows, rows)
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
    padded = np.zeros((before + len(values) + after, *values.shape[1:]), values.dtype, order="F")
    padded[before : before + len(values)] = values
    strides = (hop * padded.strides[0], *padded.strides[1:], padded.strides[0])
    return np.lib.stride_tricks.as_strided(
        padded, (count, *values.shape[1:], length), strides, writeable=False
    )
