"""Turns the sources into what the network sees: per minute, a stack of spectra and a few numbers.

Breathing moves every source at once, in a pattern of sizes and phases that holds for minutes, while each
source's noise is its own. So beside the plain spectra there are joint ones: the sources are whitened
together, and a rate scores by how steadily one pattern repeats there.
"""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rrcore.auto.series import SOURCE_FS, moving_mean, windows
from rrcore.auto.sources import ALIAS, CONTEXT, PULSE_SOURCES, SOURCES, SWAY
from rrcore.signals import Array

BINS_PER_OCTAVE = 20
RATES = 4 * 2 ** (np.arange(74) / BINS_PER_OCTAVE)
"""Breaths per minute, from 4 to 50. On this scale a harmonic is always the same number of bins away."""

WINDOWS = 6
"""Windows per minute."""
WINDOW_S, SHORT_WINDOW_S, LONG_WINDOW_S = 32, 20, 64

MINUTE = 60 * SOURCE_FS
# Levels are measured from 8/min up, clear of the slow waves of blood pressure.
_BAND = slice(BINS_PER_OCTAVE, None)
# Swings below about 0.1% of a pulse are rounding, and must not be scaled up into a signal.
_FLOOR = 1e-7
_SHRINKAGE = 0.3
# Breathing rocks a resting arm by less than this.
_SWING_G = 0.04
# The sources' noise falls with the rate; this makes it roughly flat.
_SLOPE = (RATES / 16) ** 0.75
_INTERVAL, _AMPLITUDE, _BASELINE, _TAIL = map(SOURCES.index, ("interval", "amplitude", "baseline", "tail"))


@dataclass(frozen=True, eq=False)
class Features:
    spectra: Array
    """Shape (minutes, rates, channels)."""
    summary: Array
    """Shape (minutes, numbers)."""
    swinging: Array
    """Shape (minutes, rates): True where a rhythm of the arm would look like breathing."""


def features(sources: Array, context: Array, minutes: int) -> Features:
    """From the `sources` and `context` of an analysis."""
    about = dict(zip(CONTEXT, context.T, strict=True))
    plain = _transform(sources, WINDOW_S, WINDOWS, minutes)
    power = _power(plain).mean(axis=1)
    level = power[:, _BAND].mean(axis=1)
    scale = 1 / np.sqrt(0.5 * level + 0.5 * np.abs(moving_mean(level, 3)) + _FLOOR)
    whitening = scale[:, :, None] * _whitening(plain * scale[:, None, None])
    joint = _mixed(plain, whitening)
    steadiness, pattern = _steadiness(joint)
    short = _mixed(_transform(sources, SHORT_WINDOW_S, WINDOWS, minutes), whitening)
    long = _transform(sources, LONG_WINDOW_S, 1, minutes)
    joint_long = _mixed(long, whitening)
    each = power / (level[:, None] + _FLOOR)
    tilts = each[..., len(PULSE_SOURCES) :]
    relative = [
        each[..., : len(PULSE_SOURCES)],
        np.stack([tilts.mean(axis=2), tilts.max(axis=2)], axis=2),
        (_power(long[:, 0]) / (level[:, None] + _FLOOR))[..., [_INTERVAL, _BASELINE]],
        *(_levelled(spectrum[:, None]) for spectrum in steadiness),
        _levelled(_along(joint, pattern).reshape(minutes, 2, -1, len(RATES)).mean(axis=2)),
        _levelled(_along(short, pattern)),
        _levelled(_along(joint_long, pattern)),
        _levelled(_power(joint).sum(axis=3).mean(axis=1, keepdims=True)),
        _levelled(_power(short).sum(axis=3).reshape(minutes, 3, -1, len(RATES)).mean(axis=2)),
        _levelled(_power(joint_long).sum(axis=3)),
    ]
    per_window = {
        name: windows(values, 40, 40, minutes * WINDOWS).mean(axis=1) for name, values in about.items()
    }
    per_window = {name: values.reshape(minutes, WINDOWS) for name, values in per_window.items()}
    pulse = np.median(per_window["pulse"], axis=1).clip(30)
    disturbances = _disturbances(about, minutes)
    channels = [
        0.5 * np.log(np.concatenate(relative, axis=2) + 0.1),
        _coherences(plain, power),
        0.25 * np.log1p(disturbances / [1e-6, 1e-5, 1e-4, 1e-5]),
        # A series with one value per beat mirrors about half the pulse rate.
        np.tanh(4 * np.log(2 * RATES / pulse[:, None]))[..., None],
        np.broadcast_to(np.linspace(-1, 1, len(RATES))[:, None], (minutes, len(RATES), 1)),
    ]
    return Features(
        spectra=np.concatenate(channels, axis=2, dtype=np.float32),
        summary=_summary(per_window, level, pulse),
        swinging=_swinging(2 * np.sqrt(disturbances[..., :2].max(axis=2)) / _SLOPE, pulse),
    )


def source_spectra(sources: Array, minutes: int) -> Array:
    """Each source's power, of shape (minutes, rates, sources)."""
    return _power(_transform(sources, WINDOW_S, WINDOWS, minutes)).mean(axis=1)


@functools.cache
def _basis(window_s: int) -> Array:
    t = np.arange(window_s * SOURCE_FS) / SOURCE_FS
    taper = np.hanning(len(t) + 2)[1:-1, None]
    waves = np.exp(-2j * np.pi * t[:, None] * RATES / 60) * taper / taper.sum() * _SLOPE
    return waves.astype(np.complex64).view(np.float32)


def _transform(series: Array, window_s: int, per_minute: int, minutes: int) -> Array:
    """Complex spectra, of shape (minutes, windows, rates, series)."""
    frames = windows(series, window_s * SOURCE_FS, MINUTE // per_minute, minutes * per_minute)
    spectra = (frames.reshape(-1, frames.shape[-1]) @ _basis(window_s)).view(np.complex64)
    return np.ascontiguousarray(spectra.reshape(minutes, per_minute, -1, len(RATES)).swapaxes(2, 3))


def _power(spectra: Array) -> Array:
    return spectra.real**2 + spectra.imag**2


def _mixed(spectra: Array, matrices: Array) -> Array:
    """Each minute's series, combined by that minute's matrix."""
    rows = spectra.reshape(len(spectra), -1, spectra.shape[-1]) @ matrices.astype(np.complex64)
    return rows.reshape(*spectra.shape[:-1], -1)


def _whitening(spectra: Array) -> Array:
    """Per minute, the matrix that makes the sources uncorrelated over three minutes of the whole band."""
    rows = spectra[:, :, _BAND].reshape(len(spectra), -1, len(SOURCES))
    covariance = moving_mean((rows.conj().swapaxes(1, 2) @ rows).real.astype(float), 3) / rows.shape[1]
    lower = np.linalg.cholesky(covariance + _SHRINKAGE * np.eye(len(SOURCES)))
    return np.linalg.inv(lower).swapaxes(1, 2)


def _steadiness(joint: Array) -> tuple[list[Array], Array]:
    """How strongly one pattern repeats at each rate, and the pattern that dominates five minutes.

    The three spectra are for this minute, for three minutes, and for this minute's share in those three.
    """
    by_rate = joint.swapaxes(1, 2)
    cross = (by_rate.swapaxes(2, 3) @ by_rate.conj()).view(np.float32).reshape(len(joint), len(RATES), -1)
    around = cross.copy()
    around[1:] += cross[:-1]
    around[:-1] += cross[1:]
    around = ndimage.uniform_filter1d(np.eye(len(RATES), dtype=np.float32), 5, axis=0) @ around
    own, wide, shared = (
        np.einsum("mrk,mrk->mr", a, b) for a, b in ((cross, cross), (around, around), (cross, around))
    )
    emphasis = (own / (own.sum(axis=1, keepdims=True) + 1e-9)) ** 2 * np.clip(RATES / 10, 0, 1) ** 2
    pooled = moving_mean((emphasis.astype(np.float32)[:, None] @ cross)[:, 0].astype(float), 5)
    matrices = pooled.view(complex).reshape(len(joint), len(SOURCES), len(SOURCES))
    return [own, wide, shared.clip(0)], np.linalg.eigh(matrices)[1][:, :, -1:]


def _along(joint: Array, pattern: Array) -> Array:
    """The power of the one mixture of sources that follows the breathing pattern."""
    return _power(_mixed(joint, pattern.conj())[..., 0])


def _levelled(spectra: Array) -> Array:
    """(minutes, windows, rates) as channels, relative to each minute's mean."""
    return (spectra / (spectra[:, :, _BAND].mean(axis=(1, 2), keepdims=True) + 1e-3)).swapaxes(1, 2)


def _coherences(spectra: Array, power: Array) -> Array:
    """With their phases, which differ between breathing, blood-pressure waves and movement."""
    first, second = [_INTERVAL, _INTERVAL, _AMPLITUDE], [_AMPLITUDE, _BASELINE, _BASELINE]
    cross = (spectra[..., first] * spectra[..., second].conj()).mean(axis=1)
    coherence = cross / np.sqrt((power[..., first] + _FLOOR) * (power[..., second] + _FLOOR))
    return np.concatenate([coherence.real, coherence.imag], axis=2)


def _disturbances(about: dict[str, Array], minutes: int) -> Array:
    """Rhythms that are not breathing: the arm's sway, its alias, odd beats, and jumps in the level."""
    series = np.column_stack([about[name] for name in (*SWAY, *ALIAS, "weight", "jumps")])
    series[:, 6:] -= moving_mean(series[:, 6:], 15 * SOURCE_FS)
    power = _power(_transform(series, WINDOW_S, WINDOWS // 2, minutes)).mean(axis=1)
    return np.add.reduceat(power, [0, 3, 6, 7], axis=2)


def _swinging(amplitude: Array, pulse: Array) -> Array:
    """The rate of a steady swing and its first multiples, as a series with one value per beat sees them."""
    strongest, pulse = amplitude.max(axis=1), pulse[:, None]
    steady = (strongest > _SWING_G) & (strongest > 5 * np.median(amplitude, axis=1))
    multiples = RATES[amplitude.argmax(axis=1), None] * [1, 2, 3]
    seen = np.column_stack([multiples[:, 0], np.abs((multiples + pulse / 2) % pulse - pulse / 2)])
    return steady[:, None] & (np.abs(RATES[:, None] - seen[:, None]) < 2).any(axis=2)


def _summary(per_window: dict[str, Array], level: Array, pulse: Array) -> Array:
    weight = per_window["weight"]
    motion, tilt = np.log1p(per_window["motion"] / 0.02), np.log1p(per_window["tilt"] / 0.002)
    columns = [
        0.2 * np.log1p(level[:, [_INTERVAL, _AMPLITUDE, _BASELINE, _TAIL]] / _FLOOR) - 1,
        2 * weight.reshape(len(weight), 3, -1).mean(axis=2) - 1,
        0.5 * np.log(1.01 - per_window["match"].mean(axis=1)) + 1,
        0.5 * np.log(np.median(per_window["irregularity"], axis=1).clip(0) + 0.005) + 1.5,
        0.5 * np.log(np.median(per_window["overtones"], axis=1).clip(0) + 0.02) + 1,
        np.log1p(per_window["steps"].sum(axis=1) * 40).clip(0, 2),
        2 * np.log(pulse / 75),
        0.5 * motion.mean(axis=1),
        0.5 * motion.min(axis=1),
        0.5 * np.median(tilt, axis=1),
        per_window["has_acc"].max(axis=1),
    ]
    return np.column_stack(columns).astype(np.float32)
