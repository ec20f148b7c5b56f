"""Finds pulses from 35 to 200 per minute, and rates each by its match to a running template.

Template matching as a measure of quality is the idea of Orphanidou et al. 2015, here with a running template.
The constants were set on the training recordings.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from rrcore.auto.series import FS, PULSE_BAND_HZ, TINY, band, moving_mean, sample, weighted_mean, windows
from rrcore.signals import Array

PHASES = np.linspace(-0.3, 0.7, 16, endpoint=False)
"""Where each pulse is sampled, in periods from its steepest rise."""

PERIOD_WINDOW, PERIOD_HOP = 8 * FS, 4 * FS
# In samples: pulses of 213 and 33 per minute, and the one assumed where none shows.
SHORTEST_PERIOD, LONGEST_PERIOD, USUAL_PERIOD = 9, 58, 0.8 * FS
FEWEST_BEATS = 10
# How many beats each running average takes in.
PERIOD_BEATS, SIZE_BEATS, TEMPLATE_BEATS = 15, 31, 61
# A pulse's weight rises from 0 to 1 between these matches, and falls between these log ratios of size.
MATCH_RAMP, SIZE_RAMP = (0.7, 0.95), (0.5, 0.9)
# A match counts to this power in the template, so that only good pulses shape it.
MATCH_POWER = 8
# Shares: of the best autocorrelation for a peak to be the period, and of nearby rises for one to be a pulse.
STRONG_PEAK, WEAKEST_RISE = 0.6, 0.4


@dataclass(frozen=True, eq=False)
class Beats:
    """One entry per pulse. Times and periods are in samples at FS."""

    time: Array
    period: Array
    slope: Array
    shape: Array
    """The pulse at PHASES, less its mean `level` and divided by its length `size`."""
    level: Array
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
    return band(ppg, *PULSE_BAND_HZ)


def find_beats(wave: Array, unusable: Array) -> Beats | None:
    """The pulses of a `cardiac` wave, or None if it has next to none."""
    slope = np.gradient(wave)
    index, period = _upstrokes(slope, periodicity(slope)[0])
    if len(index) < FEWEST_BEATS:
        return None
    time = _refined(slope, index)
    period = moving_mean(period, PERIOD_BEATS)
    segments = sample(wave, time[:, None] + period[:, None] * PHASES)
    level = segments.mean(axis=1)
    segments -= level[:, None]
    size = np.linalg.norm(segments, axis=1) + TINY
    shape = segments / size[:, None]
    usable = ~ndimage.maximum_filter1d(unusable, FS)[index]
    match = _template_match(shape, usable)
    usual_size = _usual_size(size, usable * match.clip(0) ** MATCH_POWER)
    weight = np.interp(match, MATCH_RAMP, (0, 1)) * np.interp(
        np.abs(np.log(size / usual_size)), SIZE_RAMP, (1, 0)
    )
    return Beats(time, period, sample(slope, time), shape, level, size, usual_size, match, weight * usable)


def periodicity(slope: Array) -> tuple[Array, Array]:
    """Per PERIOD_HOP, the pulse period in samples and the autocorrelation of the upstrokes at that lag."""
    rises = np.maximum(slope, 0)
    rises /= np.sqrt(np.abs(moving_mean(rises**2, 2 * FS)) + 1e6 * TINY)
    rises -= moving_mean(rises, 2 * FS)
    frames = windows(rises.astype(np.float32), PERIOD_WINDOW, PERIOD_HOP, -(-len(slope) // PERIOD_HOP))
    correlation = fft.irfft(np.abs(fft.rfft(frames, PERIOD_WINDOW + 2 * FS)) ** 2)[:, :LONGEST_PERIOD]
    correlation = ndimage.gaussian_filter1d(correlation / (correlation[:, :1] + 1e-6), 1.5, axis=0)
    inner = correlation[:, SHORTEST_PERIOD:-1]
    is_peak = (inner > correlation[:, SHORTEST_PERIOD - 1 : -2]) & (
        inner >= correlation[:, SHORTEST_PERIOD + 1 :]
    )
    peaks = np.where(is_peak, inner, -1)
    best = peaks.max(axis=1)
    # The first strong peak, because every multiple of the period is a peak too.
    lag = np.where(
        best > 0, SHORTEST_PERIOD + np.argmax(peaks >= STRONG_PEAK * best[:, None], axis=1), USUAL_PERIOD
    )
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
    if len(index) < FEWEST_BEATS:
        return index, period
    keep = height > WEAKEST_RISE * ndimage.percentile_filter(height, 60, 9)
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
        influence = usable * match.clip(0) ** MATCH_POWER + 1e-6
    return match


def _usual_size(size: Array, influence: Array) -> Array:
    """Movement only ever makes a pulse look larger, so the second pass discounts the large ones."""
    level = np.log(size)
    first = weighted_mean(level, influence, SIZE_BEATS)
    return np.exp(weighted_mean(level, influence * np.exp(-2 * np.maximum(level - first, 0)), SIZE_BEATS))
