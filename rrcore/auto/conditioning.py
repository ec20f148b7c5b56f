"""Brings any sensor's signals to one rate, scale and polarity, and marks what cannot be used."""

from dataclasses import dataclass

import numpy as np

from rrcore.auto.sensor_steps import find_steps
from rrcore.auto.series import FS, PULSE_BAND_HZ, SOURCE_FS, TINY, band, moving_mean
from rrcore.signals import Array, Signals
from rrcore.stages import gaps
from rrcore.stages.filters import resample, resample_mask

SENSOR_RANGE_G = 32
# In typical steps between samples. No sensor has more range, so a value beyond it is a fault.
WILDEST = 1e6
# Jumps that are less abrupt than this are everywhere.
NOTABLE_JUMP = 0.3


@dataclass(frozen=True, eq=False)
class Conditioned:
    """Signals at FS. The steep edge of each pulse rises."""

    ppg: Array
    missing: Array
    flat: Array
    jumps: Array
    """How abruptly the level changes: 1 where a step was taken out, and less for smaller ones."""
    small_steps: Array
    """True at a jump that is too small to take out."""
    acc: Array | None
    acc_known: Array


def condition(signals: Signals) -> Conditioned:
    fs = signals.fs
    length = int(np.ceil(len(signals.ppg) / fs * SOURCE_FS)) * (FS // SOURCE_FS)
    missing, flat = (
        resample_mask(find(signals.ppg, fs), fs, FS, length) for find in (gaps.dropouts, gaps.flat)
    )
    steps = find_steps(_standardised(gaps.bridge(signals.ppg)), fs)

    def peaks_at_fs(values: Array) -> Array:
        index, peaks = np.flatnonzero(values), np.zeros(length, dtype=values.dtype)
        np.maximum.at(peaks, np.minimum(index * FS / fs, length - 1).astype(int), values[index])
        return peaks

    jumps = peaks_at_fs(steps.abruptness * (steps.abruptness > NOTABLE_JUMP))
    upright = _upright(resample(steps.removed, fs, FS, length))
    return Conditioned(
        upright, missing, flat, jumps, peaks_at_fs(steps.small), *_acceleration(signals, length)
    )


def _acceleration(signals: Signals, length: int) -> tuple[Array | None, Array]:
    if signals.acc is None or signals.acc_fs is None:
        return None, np.zeros(length, dtype=bool)
    acc, fs = signals.acc.clip(-SENSOR_RANGE_G, SENSOR_RANGE_G), signals.acc_fs
    known = resample_mask(np.append(~gaps.dropouts(acc.sum(axis=1), fs), False), fs, FS, length)
    return np.array([resample(gaps.bridge(axis), fs, FS, length) for axis in acc.T]).T, known


def _standardised(ppg: Array) -> Array:
    """Scaled so that a typical step between samples is 1, and with wild values bounded."""
    ppg = ppg - np.median(ppg[::16])
    changes = np.abs(np.diff(ppg)[::7])
    changes = changes[changes > 0]
    scale = np.median(changes) if len(changes) else 1.0
    return np.clip(ppg, -WILDEST * scale, WILDEST * scale) / scale


def _upright(ppg: Array) -> Array:
    """A pulse rises faster than it falls, so the skew of its slope gives the polarity."""
    slope = np.gradient(band(ppg, *PULSE_BAND_HZ))
    slope /= np.sqrt(np.abs(moving_mean(slope**2, 2 * FS)) + 1e6 * TINY)
    return ppg if np.mean(slope * slope * slope) >= 0 else -ppg
