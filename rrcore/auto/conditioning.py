"""Brings any sensor's signals to one rate, scale and polarity, and marks what cannot be used."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rrcore.auto.series import FS, SOURCE_FS, TINY, band, moving_mean, windows
from rrcore.signals import Array, Signals
from rrcore.stages import gaps
from rrcore.stages.filters import resample, resample_mask

SENSOR_RANGE_G = 32


@dataclass(frozen=True, eq=False)
class Conditioned:
    """Signals at FS. The steep edge of each pulse rises."""

    ppg: Array
    missing: Array
    flat: Array
    jumps: Array
    """How abruptly the level changes: 1 where a step was taken out, and less for smaller ones."""
    kinks: Array
    """True at a jump that is too small to take out, but stands clear of the noise. An upstroke can be one."""
    acc: Array | None
    acc_known: Array


def condition(signals: Signals) -> Conditioned:
    fs = signals.fs
    length = int(np.ceil(len(signals.ppg) / fs * SOURCE_FS)) * (FS // SOURCE_FS)
    missing, flat = (
        resample_mask(find(signals.ppg, fs), fs, FS, length) for find in (gaps.dropouts, gaps.flat)
    )
    ppg, abruptness, kinked = _without_steps(_standardised(gaps.bridge(signals.ppg)), fs)
    jumps, notable = np.zeros(length), np.flatnonzero(abruptness > 0.3)
    np.maximum.at(jumps, np.minimum(notable * FS / fs, length - 1).astype(int), abruptness[notable])
    kinks = np.zeros(length, dtype=bool)
    kinks[np.minimum(np.flatnonzero(kinked) * FS / fs, length - 1).astype(int)] = True
    upright = _upright(resample(ppg, fs, FS, length))
    return Conditioned(upright, missing, flat, jumps, kinks, *_acceleration(signals, length))


def _acceleration(signals: Signals, length: int) -> tuple[Array | None, Array]:
    if signals.acc is None or signals.acc_fs is None:
        return None, np.zeros(length, dtype=bool)
    acc, fs = signals.acc.clip(-SENSOR_RANGE_G, SENSOR_RANGE_G), signals.acc_fs
    known = resample_mask(np.append(~gaps.dropouts(acc.sum(axis=1), fs), False), fs, FS, length)
    return np.column_stack([resample(gaps.bridge(axis), fs, FS, length) for axis in acc.T]), known


def _standardised(ppg: Array) -> Array:
    """Scaled so that a typical step between samples is 1, and with wild values bounded."""
    ppg = ppg - np.median(ppg[::16])
    changes = np.abs(np.diff(ppg)[::7])
    changes = changes[changes > 0]
    scale = np.median(changes) if len(changes) else 1.0
    return np.clip(ppg, -1e6 * scale, 1e6 * scale) / scale


def _without_steps(ppg: Array, fs: float) -> tuple[Array, Array, Array]:
    """Take out jumps within one sample, as a sensor makes when it changes its gain. Also marks the rest."""
    change = np.diff(ppg, prepend=ppg[0])
    before, after = np.roll(change, 1), np.roll(change, -1)
    excess = change - np.clip(change, np.minimum(before, after), np.maximum(before, after))
    size = np.abs(excess)
    # Each block holds a beat, whose one steep edge is no step. Equal jumps both ways are not that edge.
    block = int(1.5 * fs)
    count = -(-len(ppg) // block)
    blocks = windows(excess, block, block, count)
    edge = ndimage.percentile_filter(np.abs(blocks.max(axis=1) + blocks.min(axis=1)), 8, 41)
    noise = ndimage.percentile_filter(np.abs(blocks).mean(axis=1), 60, 21)
    smooth = np.cumsum(windows(change - excess, block, block, count), axis=1)
    height = ndimage.percentile_filter(np.ptp(smooth, axis=1), 60, 21)
    # The slower the sampling, the more of its height a pulse can rise within one sample.
    rise = height * np.clip((24 / fs) ** 2, 0.25, 3)
    limit = np.repeat(np.max([3 * edge, 10 * noise, rise], axis=0), block)[: len(ppg)]
    abruptness = np.minimum(size / (limit + TINY), 1) * (size > 0.5 * np.abs(change))
    least = np.max([1.5 * edge, 8 * noise, 0.04 * height], axis=0)
    kinked = (size > np.repeat(least, block)[: len(ppg)] + TINY) & (abruptness < 1)
    return ppg - np.cumsum(excess * (abruptness == 1)), abruptness, kinked


def _upright(ppg: Array) -> Array:
    """A pulse rises faster than it falls, so the skew of its slope gives the polarity."""
    slope = np.gradient(band(ppg, 0.5, 6))
    slope /= np.sqrt(np.abs(moving_mean(slope**2, 2 * FS)) + 1e6 * TINY)
    return ppg if np.mean(slope * slope * slope) >= 0 else -ppg
