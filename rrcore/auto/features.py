"""What the networks see: per minute, a stack of spectra and a few numbers.

The factors and offsets only bring each input to about ±1, and are bound to the trained weights.
"""

from dataclasses import dataclass

import numpy as np

from rrcore.auto.aliasing import Aliases, find_aliases, mirrors
from rrcore.auto.pattern import find_pattern
from rrcore.auto.series import SOURCE_FS, moving_mean, moving_rms, windows
from rrcore.auto.sources import ALIAS, CONTEXT, PULSE_SOURCES, SOURCES, SWAY
from rrcore.auto.spectra import (
    BAND,
    FLATTENING,
    FLOOR,
    MINUTE,
    RATES,
    WINDOWS,
    mixed,
    power,
    total_power,
    transform,
)
from rrcore.signals import Array

SHORT_WINDOW_S, LONG_WINDOW_S = 20, 64
HOP = MINUTE // WINDOWS
# A stretch is turned down by how loud it is against the minutes around it. The floor limits how far a quiet
# one is turned up.
_STRETCH_S, _AROUND_S, _LOUDNESS_FLOOR = 8, 180, 0.3
# Breathing rocks a resting arm by less than this. A steady swing also stands this far above its spectrum.
_SWING_G, _SWING_PROMINENCE = 0.04, 5
_PULSES, _TILTS = slice(len(PULSE_SOURCES)), slice(len(PULSE_SOURCES), None)
_INTERVAL, _AMPLITUDE, _BASELINE, _TAIL = map(SOURCES.index, ("interval", "amplitude", "baseline", "tail"))


@dataclass(frozen=True, eq=False)
class Features:
    spectra: Array
    """Shape (minutes, rates, channels)."""
    summary: Array
    """Shape (minutes, numbers)."""
    swinging: Array
    """Shape (minutes, rates): True where a rhythm of the arm would look like breathing."""
    aliases: Aliases
    mixture: Array
    """Shape (minutes, sources): the complex weights that combine the sources into the breathing pattern."""


def features(sources: Array, context: Array, minutes: int) -> Features:
    """From the `sources` and `context` of an analysis."""
    means = windows(context, HOP, HOP, minutes * WINDOWS).mean(axis=2)
    per_window = dict(zip(CONTEXT, means.T.reshape(-1, minutes, WINDOWS), strict=True))
    pulse = np.median(per_window["pulse"], axis=1).clip(30)
    sources = _evened(sources)
    plain = transform(sources, minutes)
    powers = power(plain).mean(axis=1)
    level = powers[:, BAND].mean(axis=1)
    pattern = find_pattern(plain, level, pulse)
    long = transform(sources, minutes, LONG_WINDOW_S, 1)
    whitened_long = mixed(long, pattern.whitening)
    whitened_short = mixed(transform(sources, minutes, SHORT_WINDOW_S), pattern.whitening)
    along = power(mixed(pattern.whitened, pattern.mixtures))
    each = powers / (level[:, None] + FLOOR)
    tilt = np.stack([each[..., _TILTS].mean(axis=2), each[..., _TILTS].max(axis=2)], axis=2)
    between, disturbances = _other_rhythms(context, minutes)
    aliases = find_aliases(
        between[..., 0],
        powers[..., _TILTS].sum(axis=2),
        powers[..., _AMPLITUDE],
        powers[..., _INTERVAL],
        pulse,
    )
    between /= level[:, None, [_BASELINE]] + between[:, BAND].mean(axis=1, keepdims=True) + FLOOR
    relative = [
        each[..., _PULSES],
        tilt,
        between,
        _mirrored(np.concatenate([between, tilt[..., 1:], each[..., [_INTERVAL, _BASELINE]]], axis=2), pulse),
        (power(long[:, 0]) / (level[:, None] + FLOOR))[..., [_INTERVAL, _BASELINE]],
        *(_levelled(spectrum[:, None]) for spectrum in pattern.steadiness.swapaxes(0, 1)),
        _levelled(_in_parts(along[..., 0], 2)),
        _levelled(_in_parts(along[..., 1], 1)),
        _levelled(power(mixed(whitened_short, pattern.mixtures[..., :1])[..., 0])),
        _levelled(power(mixed(whitened_long, pattern.mixtures[..., :1])[..., 0])),
        _levelled(_in_parts(total_power(pattern.whitened), 1)),
        _levelled(_in_parts(total_power(whitened_short), 3)),
        _levelled(total_power(whitened_long)),
    ]
    channels = [
        0.5 * np.log(np.concatenate(relative, axis=2) + 0.1),
        _coherences(plain, powers),
        0.25 * np.log1p(disturbances / np.array([1e-6, 1e-5, 1e-4, 1e-5], np.float32)),
        # A series with one value per beat mirrors about half the pulse rate.
        np.tanh(4 * np.log(2 * RATES / pulse[:, None]))[..., None],
        # What is left of the pulses in the wave between them lies at the pulse rate.
        np.exp(-((8 * np.log(RATES / pulse[:, None])) ** 2).clip(0, 20))[..., None],
        np.broadcast_to(np.linspace(-1, 1, len(RATES))[:, None], (minutes, len(RATES), 1)),
    ]
    return Features(
        spectra=np.concatenate(channels, axis=2, dtype=np.float32),
        summary=_summary(per_window, level, pulse),
        swinging=_swinging(2 * np.sqrt(disturbances[..., :2].max(axis=2)) / FLATTENING, pulse),
        aliases=aliases,
        mixture=(pattern.whitening @ pattern.mixtures)[..., 0],
    )


def _evened(sources: Array) -> Array:
    """Turns loud stretches down, so that one sigh or knock does not fill a window's spectrum."""
    pulses = sources[:, _PULSES]
    usual = np.sqrt(np.abs(moving_mean(pulses**2, _AROUND_S * SOURCE_FS)) + FLOOR)
    loudness = moving_rms(pulses / usual, _STRETCH_S * SOURCE_FS) ** 2 / len(PULSE_SOURCES)
    evened = sources.copy(order="F")
    evened[:, _PULSES] /= np.sqrt(_LOUDNESS_FLOOR + loudness)[:, None]
    return evened


def _in_parts(spectra: Array, parts: int) -> Array:
    """(minutes, windows, rates), averaged within each part of the minute."""
    return spectra.reshape(len(spectra), parts, -1, len(RATES)).mean(axis=2)


def _mirrored(spectra: Array, pulse: Array) -> Array:
    """At each rate, the value at the pulse less that rate, which one value per beat cannot tell from it."""
    nearest, on_scale = mirrors(pulse)
    return spectra[np.arange(len(pulse))[:, None], nearest] * on_scale[..., None]


def _levelled(spectra: Array) -> Array:
    """(minutes, windows, rates) as channels, relative to each minute's mean."""
    return (spectra / (spectra[:, :, BAND].mean(axis=(1, 2), keepdims=True) + 1e-3)).swapaxes(1, 2)


def _coherences(spectra: Array, powers: Array) -> Array:
    """With their phases, which differ between breathing, blood-pressure waves and movement."""
    first, second = [_INTERVAL, _INTERVAL, _AMPLITUDE], [_AMPLITUDE, _BASELINE, _BASELINE]
    cross = (spectra[..., first] * spectra[..., second].conj()).mean(axis=1)
    coherence = cross / np.sqrt((powers[..., first] + FLOOR) * (powers[..., second] + FLOOR))
    return np.concatenate([coherence.real, coherence.imag], axis=2)


def _other_rhythms(context: Array, minutes: int) -> tuple[Array, Array]:
    """The power of the wave between pulses, and of false rhythms: sway, its alias, odd beats and jumps."""
    series = context[:, [CONTEXT.index(name) for name in ("between", *SWAY, *ALIAS, "weight", "jumps")]]
    series[:, -2:] -= moving_mean(series[:, -2:], 15 * SOURCE_FS)
    powers = power(transform(series, minutes, per_minute=WINDOWS // 2)).mean(axis=1)
    groups = powers @ np.eye(5, dtype=np.float32).repeat([1, len(SWAY), len(ALIAS), 1, 1], axis=0)
    return groups[..., :1], groups[..., 1:]


def _swinging(amplitude: Array, pulse: Array) -> Array:
    """The rate of a steady swing and its first multiples, as a series with one value per beat sees them."""
    strongest, pulse = amplitude.max(axis=1), pulse[:, None]
    steady = (strongest > _SWING_G) & (strongest > _SWING_PROMINENCE * np.median(amplitude, axis=1))
    multiples = RATES[amplitude.argmax(axis=1), None] * [1, 2, 3]
    seen = np.column_stack([multiples[:, 0], np.abs((multiples + pulse / 2) % pulse - pulse / 2)])
    return steady[:, None] & (np.abs(RATES[:, None] - seen[:, None]) < 2).any(axis=2)


def _summary(per_window: dict[str, Array], level: Array, pulse: Array) -> Array:
    weight = per_window["weight"]
    motion, tilt = np.log1p(per_window["motion"] / 0.02), np.log1p(per_window["tilt"] / 0.002)
    columns = [
        0.2 * np.log1p(level[:, [_INTERVAL, _AMPLITUDE, _BASELINE, _TAIL]] / FLOOR) - 1,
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
