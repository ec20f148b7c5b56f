"""Finds pulses from 35 to 200 per minute, and rates each by its match to a running template."""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from rrcore.auto.series import FS, TINY, band, moving_mean, sample, weighted_mean, windows
from rrcore.signals import Array

PHASES = np.linspace(-0.3, 0.7, 16, endpoint=False)
"""Where each pulse is sampled, in periods from its steepest rise."""

PERIOD_HOP = 4 * FS
TEMPLATE_BEATS = 61


@dataclass(frozen=True, eq=False)
class Beats:
    """One entry per pulse. Times and periods are in samples at FS."""

    time: Array
    period: Array
    slope: Array
    shape: Array
    """The pulse at PHASES, with zero mean and unit length."""
    size: Array
    usual_size: Array
    match: Array
    """The correlation of `shape` with the template."""
    weight: Array
    """From 0 for an artefact to 1 for a clean pulse."""

    @property
    def positions(self) -> Array:
        return self.time[:, None] + self.period[:, None] * PHASES


def cardiac(ppg: Array) -> Array:
    return band(ppg, 0.5, 6)


def find_beats(wave: Array, unusable: Array) -> Beats | None:
    """The pulses of a `cardiac` wave, or None if it has next to none."""
    slope = np.gradient(wave)
    index, period = _upstrokes(slope, periodicity(slope)[0])
    if len(index) < 10:
        return None
    time = _refined(slope, index)
    period = moving_mean(period, 15)
    segments = sample(wave, time[:, None] + period[:, None] * PHASES)
    segments -= segments.mean(axis=1, keepdims=True)
    size = np.linalg.norm(segments, axis=1) + TINY
    shape = segments / size[:, None]
    usable = ~ndimage.maximum_filter1d(unusable, FS)[index]
    match = _template_match(shape, usable)
    usual_size = _usual_size(size, usable * match.clip(0) ** 8)
    weight = np.clip((match - 0.7) / 0.25, 0, 1) * np.clip(
        (0.9 - np.abs(np.log(size / usual_size))) / 0.4, 0, 1
    )
    return Beats(time, period, sample(slope, time), shape, size, usual_size, match, weight * usable)


def periodicity(slope: Array) -> tuple[Array, Array]:
    """Per PERIOD_HOP, the pulse period in samples and the autocorrelation of the upstrokes at that lag."""
    rises = np.maximum(slope, 0)
    rises /= np.sqrt(np.abs(moving_mean(rises**2, 2 * FS)) + 1e6 * TINY)
    rises -= moving_mean(rises, 2 * FS)
    frames = windows(rises.astype(np.float32), 8 * FS, PERIOD_HOP, -(-len(slope) // PERIOD_HOP))
    correlation = fft.irfft(np.abs(fft.rfft(frames, 10 * FS)) ** 2)[:, :58]
    correlation = ndimage.gaussian_filter1d(correlation / (correlation[:, :1] + 1e-6), 1.5, axis=0)
    shortest = 9
    inner = correlation[:, shortest:-1]
    is_peak = (inner > correlation[:, shortest - 1 : -2]) & (inner >= correlation[:, shortest + 1 :])
    peaks = np.where(is_peak, inner, -1)
    best = peaks.max(axis=1)
    # The first strong peak, because every multiple of the period is a peak too.
    lag = np.where(best > 0, shortest + np.argmax(peaks >= 0.6 * best[:, None], axis=1), 0.8 * FS)
    return ndimage.median_filter(lag, 5, mode="nearest"), best.clip(0)


def _upstrokes(slope: Array, periods: Array) -> tuple[Array, Array]:
    """The steepest rise within each half period, unless it is far weaker than its neighbours."""
    inner = slope[1:-1]
    index = np.flatnonzero((inner > slope[:-2]) & (inner >= slope[2:]) & (inner > 1e-6)) + 1
    period = np.interp(index / PERIOD_HOP - 0.5, np.arange(len(periods)), periods)
    height = slope[index]
    keep = np.ones(len(index), dtype=bool)
    for apart in range(1, 6):
        near = index[apart:] - index[:-apart] < 0.5 * period[apart:]
        earlier_wins = height[:-apart] >= height[apart:]
        keep[apart:] &= ~(near & earlier_wins)
        keep[:-apart] &= ~(near & ~earlier_wins)
    index, period, height = index[keep], period[keep], height[keep]
    if len(index) < 10:
        return index, period
    keep = height > 0.4 * ndimage.percentile_filter(height, 60, 9)
    return index[keep], period[keep]


def _refined(slope: Array, index: Array) -> Array:
    """Two parabola fits, the second on a finer grid, time each rise to a small fraction of a sample."""
    time = index.astype(float)
    for reach in (1.0, 0.25):
        before, at, after = sample(slope, time + reach * np.array([[-1], [0], [1]]))
        time += reach * np.clip(0.5 * (before - after) / np.minimum(before - 2 * at + after, -TINY), -1, 1)
    return time


def _template_match(shape: Array, usable: Array) -> Array:
    influence = usable + 1e-6
    for _ in range(2):
        template = moving_mean(shape * influence[:, None], TEMPLATE_BEATS)
        match = (shape * template).sum(axis=1) / (np.linalg.norm(template, axis=1) + TINY)
        influence = usable * match.clip(0) ** 8 + 1e-6
    return match


def _usual_size(size: Array, influence: Array) -> Array:
    """Movement only ever makes a pulse look larger, so the second pass discounts the large ones."""
    level = np.log(size)
    first = weighted_mean(level, influence, 31)
    return np.exp(weighted_mean(level, influence * np.exp(-2 * np.maximum(level - first, 0)), 31))
