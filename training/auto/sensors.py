"""Makes a signal look as if another sensor had recorded it, on an arm that really moved."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal
from scipy.spatial.transform import Rotation

from rrcore import physiology
from rrcore.auto.series import FS, band, moving_mean, moving_rms
from rrcore.auto.sources import Analysis
from rrcore.signals import Array

Random = np.random.Generator


@dataclass(frozen=True, eq=False)
class Disturbance:
    """A real wrist's artefacts, in pulse heights, and its changes of acceleration, both at FS.

    Both are silenced while that wrist was quiet, which takes its owner's own breathing out.
    """

    ppg: Array
    acc_changes: Array


def log_uniform(rng: Random, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def disturbance(analysis: Analysis) -> Disturbance | None:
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


def disturbed(rng: Random, ppg: Array, bank: list[Disturbance]) -> tuple[Array, Array]:
    """`ppg`, about 1 high at FS, with a stretch of real artefacts over it, and the acceleration for them."""
    donor = bank[rng.integers(len(bank))]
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
