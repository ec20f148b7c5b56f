"""How much a signal looks like a pulse. This picks a channel and checks a clock; it measures nothing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rrcore.signals import Array

BLOCK_S = 10
# Spread over the whole recording, so the cost does not grow with it.
MAX_BLOCKS = 60
WORKING_FS = 25
BAND_HZ = (0.4, 6.0)
BEATS_PER_MINUTE = (30, 220)
# Noise scores about 0.1, a bare sine 0.2, atrial fibrillation 0.3 and a regular pulse 0.7 or more.
SOME, CLEAR = 0.25, 0.6
# A pulse rises faster than it falls, which skews its slope by this much or more. Flicker and hum do not.
PULSE_SKEW, SYMMETRIC_SCORE = 0.5, 0.2
# A later peak of the autocorrelation is a multiple of the beat, unless the earlier is under this share of it.
FIRST_PEAK = 0.7
# A counter, a switch or a stuck sensor takes the same step more often than this.
SAME_STEPS = 0.6
# The usual channel gives way only to a clearly better one: steps can be as regular as a pulse.
BETTER_TIMES, BETTER_BY = 1.1, 0.03


class Rhythm(NamedTuple):
    """For each block: a score from 0 to 1, and the samples from one beat to the next."""

    scores: Array
    periods: Array

    @property
    def mean(self) -> float:
        return float(self.scores.mean()) if len(self.scores) else 0.0

    @property
    def at_best(self) -> float:
        """The score of the better blocks, since movement may spoil most."""
        return float(np.percentile(self.scores, 75)) if len(self.scores) else 0.0

    @property
    def period(self) -> float:
        return float(np.median(self.periods[self.scores >= self.at_best]))


def of(values: Array, fs: float, starts: Array | None = None) -> Rhythm:
    """Scores by the autocorrelation of the slope, at the lag of one beat of a plausible pulse."""
    pooled = max(1, int(fs / WORKING_FS))
    steps = np.diff(blocks(values, fs, starts), axis=1)
    if not steps.size:
        return Rhythm(np.empty(0), np.empty(0))
    fs, size = fs / pooled, steps.shape[1]
    usual = np.median(steps, axis=1, keepdims=True)
    alive = np.isclose(steps, usual, rtol=1e-6, atol=0).mean(axis=1) <= SAME_STEPS
    hz = np.fft.rfftfreq(2 * size, 1 / fs)
    spectrum = np.fft.rfft(steps - steps.mean(axis=1, keepdims=True), 2 * size)
    spectrum *= (hz >= BAND_HZ[0]) & (hz <= BAND_HZ[1])
    slope = np.fft.irfft(spectrum)[:, :size]
    slope /= slope.std(axis=1, keepdims=True) + 1e-300
    # Weighted to the low harmonics, which a beat that comes a little early or late disturbs least.
    power = np.abs(spectrum) ** 2 / np.maximum(hz, 1)
    lag, height = _first_peak(np.fft.irfft(power)[:, :size], fs)
    skew = np.minimum(np.abs((slope**3).mean(axis=1)) / PULSE_SKEW, 1)
    scores = height * (SYMMETRIC_SCORE + (1 - SYMMETRIC_SCORE) * skew)
    return Rhythm(np.where(alive & (60 * fs <= BEATS_PER_MINUTE[1] * lag), scores, 0), lag * pooled)


def is_clear(values: Array, fs: float) -> bool:
    return of(values, fs).at_best >= CLEAR


def clearest(scores: Sequence[float], usual: int = 0) -> int:
    """Of the channels with these scores, the usual one, or else the first, that none clearly beats."""
    order = (usual, *range(len(scores)))
    return next(n for n in order if max(scores) <= BETTER_TIMES * scores[n] + BETTER_BY)


def blocks(values: Array, fs: float, starts: Array | None = None) -> Array:
    """Stretches from `starts`, or from all over, averaged to near the working rate. A gap is a flat line."""
    pooled = max(1, int(fs / WORKING_FS))
    size = max(WORKING_FS, round(BLOCK_S * fs / pooled))
    last = len(values) - size * pooled
    if starts is None or last < 0:
        starts = np.linspace(0, last, min(MAX_BLOCKS, len(values) // (size * pooled)))
    starts = np.minimum(starts, last).astype(int)
    found = np.zeros((len(starts), size))
    for block, start in zip(found, starts, strict=True):
        samples = values[start : start + size * pooled]
        if len(known := np.flatnonzero(np.isfinite(samples))) > len(samples) / 2:
            whole = np.interp(np.arange(len(samples)), known, samples[known])
            block[:] = whole.reshape(size, pooled).mean(axis=1)
    return found


def _first_peak(products: Array, fs: float) -> tuple[Array, Array]:
    """The lag and height of each row's first strong peak, after it has been below zero."""
    size = products.shape[1]
    lags = np.arange(min(size // 2, int(60 * fs / BEATS_PER_MINUTE[0]) + 3))
    alike = products[:, lags] / (products[:, :1] + 1e-300) * size / (size - lags)
    inner = alike[:, 1:-1]
    peaks = (inner > alike[:, :-2]) & (inner >= alike[:, 2:]) & (np.minimum.accumulate(inner, axis=1) < 0)
    heights = np.where(peaks, np.clip(inner, 0, 1), 0)
    highest = heights.max(axis=1)
    return 1 + np.argmax(heights >= FIRST_PEAK * highest[:, None], axis=1), highest
