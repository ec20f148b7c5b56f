"""The slow series that breathing shows in, and what is known of the signal's quality."""

from dataclasses import dataclass

import numpy as np

from rrcore.auto.adaptive_filter import without_motion
from rrcore.auto.beats import Beats, cardiac, find_beats
from rrcore.auto.conditioning import Conditioned, condition
from rrcore.auto.series import FS, SOURCE_FS, band, moving_mean, moving_rms, sample, weighted_mean
from rrcore.signals import Array, Signals

PULSE_SOURCES = (
    "interval",
    "amplitude",
    "baseline",
    "peak",
    "foot",
    "slope",
    "rise",
    "crest",
    "notch",
    "tail",
)
SOURCES = (*PULSE_SOURCES, "tilt x", "tilt y", "tilt z")
PULSE_CONTEXT = ("weight", "match", "pulse", "irregularity", "overtones", "steps", "jumps")
SWAY, ALIAS = ([f"{name} {axis}" for axis in "xyz"] for name in ("sway", "alias"))
CONTEXT = (*PULSE_CONTEXT, *SWAY, *ALIAS, "tilt", "motion", "has_acc")
STEP = FS // SOURCE_FS
# In g per sample. Breathing turns an arm more slowly than this.
RESTING_SPEED = 0.015


@dataclass(frozen=True, eq=False)
class Analysis:
    """Everything that `auto` knows of a signal before it looks at spectra."""

    conditioned: Conditioned
    wave: Array
    """The band-passed PPG in which the pulses were found, with motion removed where that helped."""
    beats: Beats | None
    sources: Array
    """One column per name in SOURCES, at SOURCE_FS."""
    context: Array
    """One column per name in CONTEXT, at SOURCE_FS."""


def analyse(signals: Signals) -> Analysis:
    conditioned = condition(signals)
    raw = cardiac(conditioned.ppg)
    wave = raw if conditioned.acc is None else without_motion(raw, conditioned.acc)
    beats = find_beats(wave, conditioned.missing | conditioned.flat)
    grid = np.arange(0, len(wave), STEP)
    jumps = conditioned.jumps.reshape(-1, STEP).max(axis=1)
    columns = {"steps": jumps == 1, "jumps": jumps**3, "pulse": np.full(len(grid), 70.0)}
    if beats is not None:
        per_beat = _pulse_sources(beats, conditioned.ppg - raw + wave) | _pulse_context(beats)
        columns |= {name: np.interp(grid, beats.time, values) for name, values in per_beat.items()}
        for name in (*PULSE_SOURCES, "weight", "match"):
            columns[name] *= _near_a_beat(grid, beats)
    if conditioned.acc is not None:
        known = conditioned.acc_known[::STEP]
        columns |= {name: values * known for name, values in _arm(conditioned.acc, beats).items()}
    sources, context = (
        np.column_stack([columns.get(name, np.zeros(len(grid))) for name in names]).astype(np.float32)
        for names in (SOURCES, CONTEXT)
    )
    return Analysis(conditioned, wave, beats, sources, context)


def _pulse_sources(beats: Beats, ppg: Array) -> dict[str, Array]:
    """Each is relative to the pulse's own size or period, so its depth means the same on any sensor."""
    level = sample(band(ppg, 0.05, 6), beats.positions) / beats.usual_size[:, None]
    rise, crest, notch, tail = (beats.shape[:, first : first + 2].mean(axis=1) for first in (2, 6, 10, 14))
    measures = {
        "amplitude": np.log(beats.size),
        "baseline": level.mean(axis=1),
        "peak": level[:, 6:9].mean(axis=1),
        "foot": level[:, 2:4].mean(axis=1),
        "slope": np.log(np.maximum(beats.slope, 1e-6)),
        "rise": rise,
        "crest": crest,
        "notch": notch,
        "tail": tail,
    }
    interval, paired = _intervals(beats)
    on_time = np.clip((0.55 - np.abs(np.log(interval / beats.period))) / 0.2, 0, 1)
    swings = {name: _swing(values, beats.weight) for name, values in measures.items()}
    return swings | {"interval": _swing(np.log(interval), paired * on_time)}


def _pulse_context(beats: Beats) -> dict[str, Array]:
    interval, paired = _intervals(beats)
    jumps = np.abs(np.diff(np.log(interval), prepend=np.log(interval[0]))).clip(0, 0.4)
    fundamental = np.abs(np.fft.rfft(beats.shape, axis=1)[:, 1]) ** 2 * 2 / beats.shape.shape[1]
    return {
        "weight": beats.weight,
        "match": beats.match.clip(0),
        "pulse": 60 * FS / beats.period,
        "irregularity": weighted_mean(jumps, paired * np.roll(paired, 1), 21),
        "overtones": weighted_mean(1 - fundamental, beats.weight, 21),
    }


def _intervals(beats: Beats) -> tuple[Array, Array]:
    """The time since the pulse before, and the lower weight of the two."""
    interval = np.diff(beats.time, prepend=beats.time[0] - beats.period[0]).clip(1)
    return interval, np.minimum(beats.weight, np.append(0, beats.weight[:-1]))


def _swing(values: Array, weight: Array) -> Array:
    """Deviation from the trend. Outliers are bounded, and artefacts fade to zero."""
    swing = values - _trend(values, weight)
    limit = 2.5 * np.abs(weighted_mean(np.abs(swing), weight, 41))
    swing = np.clip(swing, -limit, limit)
    return (swing - _trend(swing, weight)) * weight


def _trend(values: Array, weight: Array) -> Array:
    weight = weight + 1e-4
    return moving_mean(moving_mean(values * weight, 17), 17) / moving_mean(moving_mean(weight, 17), 17)


def _near_a_beat(grid: Array, beats: Beats) -> Array:
    """False across a pause, which interpolation would fill with a line."""
    following = np.searchsorted(beats.time, grid).clip(1, len(beats.time) - 1)
    distance = np.minimum(np.abs(beats.time[following] - grid), np.abs(grid - beats.time[following - 1]))
    return distance < 1.2 * beats.period[following]


def _arm(acc: Array, beats: Beats | None) -> dict[str, Array]:
    """A resting arm rocks with each breath. Levelling its speed keeps a new posture from drowning that."""
    slow = band(acc, None, 1, order=3)[::STEP]
    turning = np.gradient(slow, axis=0)
    speed = moving_rms(turning, 4 * SOURCE_FS)
    resting = 1 / (1 + (speed / RESTING_SPEED) ** 4)
    tilt = band(np.cumsum(turning * (resting / (speed + 5e-5))[:, None], axis=0), 0.07, None, SOURCE_FS)
    shaking = np.diff(acc, axis=0, prepend=acc[:1]).reshape(len(speed), -1)
    columns = {"tilt": speed, "motion": moving_rms(shaking, SOURCE_FS), "has_acc": np.ones(len(speed))}
    columns |= zip(SOURCES[len(PULSE_SOURCES) :], tilt.T, strict=True)
    columns |= zip(SWAY, band(slow, 0.07, None, SOURCE_FS).T, strict=True)
    if beats is not None:
        # Seen once per beat, steps at 100/min beside a pulse of 84 look like 16 breaths a minute.
        index, grid = np.arange(len(acc)), np.arange(0, len(acc), STEP)
        for name, axis, posture in zip(ALIAS, acc.T, band(slow, None, 0.4, SOURCE_FS).T, strict=True):
            seen = np.interp(beats.time, index, axis) - np.interp(beats.time, grid, posture)
            columns[name] = np.interp(grid, beats.time, seen)
    return columns
