"""Spectra of the sources, on the one scale of rates that all of `auto` shares."""

import functools

import numpy as np

from rrcore.auto.series import SOURCE_FS, windows
from rrcore.signals import Array

BINS_PER_OCTAVE = 20
RATES = 4 * 2 ** (np.arange(82) / BINS_PER_OCTAVE)
"""Breaths per minute, from 4 to 66. On this scale a harmonic is always the same number of bins away."""

BAND = slice(*np.searchsorted(RATES, [7.9, 46]))
"""Where levels are measured: clear of the slow waves of blood pressure, and of a slow pulse."""

FLATTENING = (RATES / 16) ** 0.75
"""The sources' noise falls with the rate, and this makes it roughly flat."""

FLOOR = 1e-7
"""Swings below about 0.1% of a pulse are rounding, and must not be scaled up into a signal."""

MINUTE = 60 * SOURCE_FS
WINDOW_S, WINDOWS = 32, 6
"""The usual window, and how many of them each minute has."""


def transform(series: Array, minutes: int, window_s: int = WINDOW_S, per_minute: int = WINDOWS) -> Array:
    """Complex spectra, of shape (minutes, windows, rates, series)."""
    frames = windows(series, window_s * SOURCE_FS, MINUTE // per_minute, minutes * per_minute)
    spectra = (frames.reshape(-1, frames.shape[-1]) @ basis(window_s).view(np.float32)).view(np.complex64)
    return np.ascontiguousarray(spectra.reshape(minutes, per_minute, -1, len(RATES)).swapaxes(2, 3))


@functools.cache
def basis(window_s: int) -> Array:
    """One tapered wave for each of RATES, of shape (samples, rates)."""
    t = np.arange(window_s * SOURCE_FS) / SOURCE_FS
    taper = np.hanning(len(t) + 2)[1:-1, None]
    return (np.exp(-2j * np.pi * t[:, None] * RATES / 60) * taper / taper.sum() * FLATTENING).astype(
        np.complex64
    )


def power(spectra: Array) -> Array:
    return spectra.real**2 + spectra.imag**2


def total_power(spectra: Array) -> Array:
    """Summed over the series."""
    parts = spectra.view(np.float32)
    return np.einsum("...k,...k->...", parts, parts)


def mixed(spectra: Array, matrices: Array) -> Array:
    """Each minute's series, combined by that minute's matrix."""
    rows = spectra.reshape(len(spectra), -1, spectra.shape[-1]) @ matrices.astype(np.complex64)
    return rows.reshape(*spectra.shape[:-1], -1)
