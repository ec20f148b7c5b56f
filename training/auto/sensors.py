"""Makes a signal look as if another sensor had recorded it, on an arm that really moved."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal
from scipy.spatial.transform import Rotation

from rrcore import physiology
from rrcore.auto.series import FS, band, moving_mean, moving_rms, sample
from rrcore.auto.sources import Analysis
from rrcore.signals import Array

Random = np.random.Generator
# In pulse heights. A filtered baseline swings by less than a tenth of this.
RAW_SWING = 0.3


@dataclass(frozen=True, eq=False)
class Disturbance:
    """A real wrist's artefacts, in pulse heights, and its changes of acceleration, both at FS.

    Both are silenced while that wrist was quiet, which takes its owner's own breathing out.
    """

    ppg: Array
    acc_changes: Array


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


@dataclass(frozen=True)
class Bank:
    """What real wrists add to a pulse. `baselines` are those of raw sensors, in pulse heights at FS."""

    disturbances: list[Disturbance]
    baselines: list[Array]


def collect(analyses: Sequence[Analysis]) -> Bank:
    disturbances, baselines = map(_disturbance, analyses), map(raw_baseline, analyses)
    return Bank(
        [each for each in disturbances if each is not None], [each for each in baselines if each is not None]
    )


def raw_baseline(analysis: Analysis) -> Array | None:
    """None if the sensor filters its baseline out, as an Empatica E4 does."""
    if analysis.beats is None:
        return None
    baseline = band(analysis.conditioned.ppg, 0.02, 0.3) / np.median(analysis.beats.usual_size)
    return baseline.astype(np.float32) if np.median(np.abs(baseline)) > RAW_SWING else None


def _disturbance(analysis: Analysis) -> Disturbance | None:
    beats, acc = analysis.beats, analysis.conditioned.acc
    if beats is None or acc is None:
        return None
    index = np.arange(len(acc))
    size = np.interp(index, beats.time, ndimage.percentile_filter(beats.usual_size, 25, 301))
    spoilt = moving_mean(np.interp(index, beats.time, beats.weight < 0.3), FS)
    changes = np.diff(acc, axis=0, prepend=acc[:1])
    moved = moving_mean(np.clip(moving_rms(changes, FS) / 0.03 - 1, 0, 1), FS // 2)
    ppg = band(analysis.conditioned.ppg, 0.1, None) / size * spoilt
    return Disturbance(ppg.astype(np.float32), (changes * moved[:, None]).astype(np.float32))


def disturbed(rng: Random, ppg: Array, bank: Sequence[Disturbance]) -> tuple[Array, Array]:
    """`ppg`, about 1 high at FS, with a stretch of real artefacts over it, and the acceleration for them."""
    donor = bank[int(rng.integers(len(bank)))]
    span = (rng.integers(len(donor.ppg)) + np.arange(len(ppg))) % len(donor.ppg)
    posture = band(np.cumsum(donor.acc_changes[span].astype(float), axis=0), 0.005, None, order=1)
    return ppg + log_uniform(rng, 0.3, 1.5) * donor.ppg[span], posture


def accelerometer(rng: Random, movement: Array) -> Array:
    """With gravity, noise and perhaps the coarse steps of an Empatica E4."""
    acc = movement + Rotation.random(rng=rng).apply([0, 0, 1])
    acc = acc + log_uniform(rng, 0.0005, 0.012) * rng.normal(size=acc.shape)
    return np.round(acc * 64) / 64 if rng.random() < 0.5 else acc


def filtered(rng: Random, ppg: Array, fs: float = FS) -> Array:
    """Many watches remove the baseline, and some the pulse's finer shape as well."""
    edges = [rng.uniform(0.3, 0.8), rng.uniform(3.5, 10)]
    sections = signal.butter(rng.integers(1, 5), edges, "bandpass", fs=fs, output="sos")
    return signal.sosfilt(sections, ppg - ppg[0]) if rng.random() < 0.5 else signal.sosfiltfilt(sections, ppg)


def noisy(rng: Random, ppg: Array, level: float, fs: float = FS) -> Array:
    """With coloured noise whose strength comes and goes."""
    swell = np.exp(rng.uniform(0, 0.8) * physiology.wander(rng, len(ppg), 0, 0.05, fs))
    low = log_uniform(rng, 0.02, 0.6)
    return ppg + level * swell * physiology.wander(rng, len(ppg), low, low * log_uniform(rng, 2, 30), fs)


def wandering(rng: Random, ppg: Array, baselines: Sequence[Array]) -> Array:
    """Over the baseline of a raw wrist sensor: a real one, and waves that follow the pulse's own height."""
    height = np.log(moving_rms(band(ppg, 0.5, None), 3 * FS) + 1e-3).clip(-3, 0)
    waves = band(height, 0.03, rng.uniform(0.08, 0.14), order=3)
    wander = rng.choice([-1, 0, 1]) * log_uniform(rng, 0.2, 3) * waves / (waves.std() + 1e-3)
    if baselines:
        donor = baselines[int(rng.integers(len(baselines)))]
        index = np.arange(len(donor))
        played = rng.integers(len(donor)) + np.arange(len(ppg)) * rng.uniform(0.6, 1.1)
        # There and back again, so that a short donor makes no step.
        played = np.abs((played + index[-1]) % (2 * index[-1]) - index[-1])
        wander += rng.choice([-1, 1]) * log_uniform(rng, 0.2, 1.5) * np.interp(played, index, donor)
    return ppg + wander


def unfiltered(rng: Random, ppg: Array) -> Array:
    """Undoes some of a watch's high-pass filter, which brings back its baseline and rounds its pulses."""
    raw = signal.lfilter([1], [1, -np.exp(-2 * np.pi * log_uniform(rng, 0.04, 0.6) / FS)], ppg - ppg.mean())
    return raw * np.median(np.abs(band(ppg, 0.5, None))) / np.median(np.abs(band(raw, 0.5, None)))


def wobbling(rng: Random, ppg: Array, fs: float = FS) -> Array:
    """A second rhythm in the timing and the gain, as a monitor's own sampling can add."""
    t = np.arange(len(ppg)) / fs
    phase = 2 * np.pi * (log_uniform(rng, 6, 45) if rng.random() < 0.4 else rng.uniform(18, 40)) / 60 * t
    shape = np.sin(phase) if rng.random() < 0.5 else signal.sawtooth(phase, rng.uniform(0.1, 0.9))
    late = sample(ppg, (t + log_uniform(rng, 0.002, 0.025) * shape) * fs)
    return late * (1 + rng.uniform(0, 0.06) * rng.random() * np.sin(phase + rng.uniform(0, 6)))
