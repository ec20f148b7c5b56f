"""What can be read of each minute at all: its CSR, its pulse rate, and what to blame for a doubt."""

from dataclasses import dataclass

import numpy as np

from rrcore.auto.beats import Beats
from rrcore.auto.series import FS, SOURCE_FS, windows
from rrcore.auto.sources import CONTEXT, Analysis
from rrcore.auto.spectra import WINDOW_S, WINDOWS
from rrcore.reading import Reason
from rrcore.signals import Array
from rrcore.stages.windows import mean_known, median_known

# Mean pulse weights: for a window to give a rate, and for a minute's pulses to be above blame.
USABLE, CLEAN = 0.2, 0.75
# Steps that recur look like breathing, however well they are taken out.
MAX_STEPS = 1
# Per minute: this many small steps, most of them a multiple of one time apart, are a sensor's clockwork.
CLOCKWORK_STEPS, CLOCKWORK_SHARE = 8, 0.8
# Steps that are closer together, or keep the heart's phase more firmly, are upstrokes.
CLOCKWORK_APART_S, LOCKED_TO_HEART = 1.4, 0.7
MOVING_G = 0.03
# Above this, steps can pass for pulses.
VIGOROUS_G = 0.3
# Changes from one interval to the next, as a share of it.
IRREGULAR = 0.12
# A pulse rate needs flawless weights and no interval as long as a missed beat, or else enough seconds of
# intervals that are sound and near the usual one.
FLAWLESS, MISSED_BEAT, COUNTABLE_S, SOUND, NEAR_USUAL = 0.95, 1.75, 33, 0.5, 0.3
FEWEST_INTERVALS = 20
FASTEST_PULSE = 210
# The share of a wave's power beyond its fundamental. Under this it is a plain sine, which no pulse is.
RIPPLE_OVERTONES = 0.03
_HOP = 60 * SOURCE_FS // WINDOWS


@dataclass(frozen=True, eq=False)
class SignalQuality:
    csr: Array
    pulse: Array
    ripple: Array
    """True where the signal is a bare sine wave, as some sensors give off the skin."""
    irregular: Array
    doubts: list[Reason]


def assess(analysis: Analysis, motion: Array) -> SignalQuality:
    """`motion` is each minute's acceleration in g, or NaN."""
    minutes = len(motion)
    about = dict(zip(CONTEXT, analysis.context.T, strict=True))

    def per_window(name: str, length: int = _HOP) -> Array:
        return windows(about[name], length, _HOP, minutes * WINDOWS).mean(axis=1).reshape(minutes, WINDOWS)

    missing, flat = (
        windows(mask, 60 * FS, 60 * FS, minutes).mean(axis=1)
        for mask in (analysis.conditioned.missing, analysis.conditioned.flat)
    )
    weight, irregularity = per_window("weight"), np.median(per_window("irregularity"), axis=1)
    stepping = per_window("steps", WINDOW_S * SOURCE_FS) * WINDOW_S * SOURCE_FS > MAX_STEPS + 0.5
    stepping |= _clockwork(analysis, minutes)[:, None]
    csr = ((weight >= USABLE) & ~stepping).mean(axis=1) * (missing + flat <= 0.5)
    clean = weight.mean(axis=1) >= CLEAN
    irregular = (irregularity > IRREGULAR) & (weight.mean(axis=1) >= 0.6)
    causes = {
        Reason.NOT_WORN: flat > 0.25,
        Reason.GAP: missing > 0.25,
        Reason.MOTION: (motion > MOVING_G) & (~clean | (motion > 3 * MOVING_G)),
        Reason.IRREGULAR_PULSE: irregular,
        Reason.WEAK_PULSE: ~clean | stepping.any(axis=1),
    }
    doubts = [
        next((reason for reason, holds in causes.items() if holds[minute]), Reason.SOURCES_DISAGREE)
        for minute in range(minutes)
    ]
    countable = (csr > 0) & ~(motion > VIGOROUS_G)
    pulse = _pulse_rates(analysis.beats, minutes)
    # A pulse wave crosses zero upwards once a beat, or twice. A faster hum only seems to have beats.
    crossings = windows(np.diff(analysis.wave > 0, prepend=False), 60 * FS, 60 * FS, minutes).sum(axis=1) / 2
    pulse = np.where(countable & (pulse <= FASTEST_PULSE) & (crossings < 2.4 * pulse), pulse, np.nan)
    ripple = (
        (np.median(per_window("overtones"), axis=1) < RIPPLE_OVERTONES) & (csr > 0) & ~(motion > MOVING_G)
    )
    return SignalQuality(csr, pulse, ripple, irregular, doubts)


def _clockwork(analysis: Analysis, minutes: int) -> Array:
    """The minutes with regular small steps that keep their own time, not the heart's."""
    found = np.zeros(minutes, dtype=bool)
    if analysis.beats is None:
        return found
    times, beats = np.flatnonzero(analysis.conditioned.small_steps), analysis.beats.time
    phases = np.exp(2j * np.pi * np.interp(times, beats, np.arange(len(beats))))
    edges = np.searchsorted(times, np.arange(minutes + 1) * 60 * FS)
    for minute in np.flatnonzero(np.diff(edges) >= CLOCKWORK_STEPS):
        own = slice(edges[minute], edges[minute + 1])
        gaps = np.diff(times[own])
        usual = np.percentile(gaps, 30, method="lower")
        if usual > CLOCKWORK_APART_S * FS and abs(phases[own].mean()) < LOCKED_TO_HEART:
            found[minute] = np.mean(np.abs((gaps + usual / 2) % usual - usual / 2) <= 2) >= CLOCKWORK_SHARE
    return found


def _pulse_rates(beats: Beats | None, minutes: int) -> Array:
    """From all intervals if every pulse is clean, or else from the clean and even ones if they suffice."""
    if beats is None:
        return np.full(minutes, np.nan)
    edges = np.searchsorted(beats.time[1:], np.arange(minutes + 1) * 60 * FS)
    counts = np.diff(edges)
    own = np.arange(max(counts.max(), 1)) < counts[:, None]
    interval, weight = np.full((2, *own.shape), np.nan)
    interval[own] = np.diff(beats.time)[edges[0] : edges[-1]] / FS
    weight[own] = np.minimum(beats.weight[1:], beats.weight[:-1])[edges[0] : edges[-1]]
    usual = median_known(interval)[:, None]
    whole = (mean_known(weight) >= FLAWLESS) & ~(interval >= MISSED_BEAT * usual).any(axis=1)
    steady = np.abs(np.diff(interval, prepend=usual)) < IRREGULAR * usual
    sound = (weight > SOUND) & (np.abs(interval / usual - 1) < NEAR_USUAL)
    enough = whole | (np.where(sound & steady, interval, 0).sum(axis=1) >= COUNTABLE_S)
    counted = (whole[:, None] | sound) & (enough & (counts >= FEWEST_INTERVALS))[:, None]
    return 60 / mean_known(np.where(counted, interval, np.nan))
