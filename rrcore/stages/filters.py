"""Filters that delay nothing. They run along the last axis, and need their gaps bridged first."""

import functools

import numpy as np
from scipy import ndimage, signal

from rrcore.signals import Array

_PAD_S = 10


def band_pass(values: Array, fs: float, low_hz: float | None, high_hz: float | None, order: int = 4) -> Array:
    """Butterworth high-pass and low-pass filters, run forwards and backwards. None leaves a side open."""
    design = _butterworth(fs, low_hz, high_hz, order)
    pad = min(values.shape[-1] - 1, round(_PAD_S * fs))
    if design is None or pad < 1:
        return values
    # As `sosfiltfilt`, which would solve for the resting state on every call. Mirroring keeps the level
    # at each end, where its default would shift it by the height of a pulse.
    sections, at_rest = design
    at_rest = at_rest.reshape(len(sections), *[1] * (values.ndim - 1), 2)
    values = np.concatenate([values[..., pad:0:-1], values, values[..., -2 : -pad - 2 : -1]], axis=-1)
    for _ in range(2):
        values = signal.sosfilt(sections, values, zi=at_rest * values[..., :1])[0][..., ::-1]
    return values[..., pad:-pad]


def sharpen(values: Array, fs: float) -> Array:
    """The slope, by an FIR filter of about 2·fs/25 taps, half −1 and half +1. It peaks on each upstroke."""
    half = max(1, round(fs / 25))
    return ndimage.correlate1d(values, np.repeat([-1.0, 1.0], half), mode="nearest")


def moving_mean(values: Array, fs: float, length_s: float) -> Array:
    return ndimage.uniform_filter1d(values, max(1, round(length_s * fs)))


def moving_rms(values: Array, fs: float, length_s: float) -> Array:
    return np.sqrt(np.maximum(moving_mean(values**2, fs, length_s), 0))


def resample(values: Array, fs: float, to_fs: float, samples: int) -> Array:
    """Exactly `samples` values at `to_fs`, for any ratio of rates. The last value holds past the end."""
    if to_fs < fs:
        values = band_pass(values, fs, None, 0.4 * to_fs)
    positions = np.minimum(np.arange(samples) * (fs / to_fs), len(values) - 1)
    if fs % to_fs == 0:
        return values[positions.astype(int)]
    return ndimage.map_coordinates(values, [positions], order=3, mode="nearest")


def resample_mask(mask: Array, fs: float, to_fs: float, samples: int) -> Array:
    return mask[np.minimum((np.arange(samples) * (fs / to_fs)).astype(int), len(mask) - 1)]


@functools.lru_cache(maxsize=64)
def _butterworth(
    fs: float, low_hz: float | None, high_hz: float | None, order: int
) -> tuple[Array, Array] | None:
    """The second-order sections, and their state after an endless input of 1."""
    sections = [
        signal.butter(order, hz, kind, fs=fs, output="sos")
        for hz, kind in ((low_hz, "highpass"), (high_hz, "lowpass"))
        if hz is not None and hz < fs / 2
    ]
    return (np.vstack(sections), signal.sosfilt_zi(np.vstack(sections))) if sections else None
