"""The slow series that breathing shows in, and what is known of the signal's quality.

Interval, amplitude and baseline are the FM, AM and BW of the published methods (docs/methods.md).
"""

from dataclasses import dataclass

import numpy as np

from rrcore.auto.adaptive_filter import without_motion
from rrcore.auto.beats import Beats, cardiac, find_beats
from rrcore.auto.conditioning import Conditioned, condition
from rrcore.auto.series import FS, SOURCE_FS, band, moving_mean, moving_rms, sample, weighted_mean
from rrcore.signals import Array, Signals

# Which of a pulse's PHASES each measure takes. The first two are levels, and the others belong to its shape.
LEVELS = {"peak": slice(6, 9), "foot": slice(2, 4)}
SHAPES = {"rise": slice(2, 4), "crest": slice(6, 8), "notch": slice(10, 12), "tail": slice(14, 16)}

PULSE_SOURCES = ("interval", "amplitude", "baseline", *LEVELS, "slope", *SHAPES)
"""With one value per beat, these cannot tell a rate from the pulse less that rate."""
TILTS, SWAY, ALIAS = ([f"{name} {axis}" for axis in "xyz"] for name in ("tilt", "sway", "alias"))
SOURCES = (*PULSE_SOURCES, *TILTS)
PULSE_CONTEXT = ("between", "weight", "match", "pulse", "irregularity", "overtones", "steps", "jumps")
CONTEXT = (*PULSE_CONTEXT, *SWAY, *ALIAS, "tilt", "motion", "has_acc")

STEP = FS // SOURCE_FS
USUAL_PULSE = 70.0
BASELINE_BAND_HZ, PARTS_PER_BEAT = (0.05, 6), 4
# How many beats each running average takes in.
TREND_BEATS, RHYTHM_BEATS, SPREAD_BEATS = 17, 21, 41
# A swing is cut off at this many times the mean one.
WIDEST_SWING = 2.5
# An interval counts fully within the first log ratio to the period, and not at all beyond the second.
ON_TIME_RAMP = (0.35, 0.55)
# In log ratio. One missed beat must not make a pulse irregular.
LARGEST_CHANGE = 0.4
# Further from a beat than this many periods, the series are silent.
BEAT_REACH = 1.2
TILT_BAND_HZ, POSTURE_HZ = (0.07, 1.2), 0.4
# In g per sample. Breathing turns an arm more slowly than the first, and no sensor resolves the second.
RESTING_SPEED, LEAST_SPEED = 0.012, 5e-5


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
    grid = np.arange(0, len(wave), STEP, dtype=float)
    jumps = conditioned.jumps.reshape(-1, STEP).max(axis=1)
    columns = {"steps": jumps == 1, "jumps": jumps * jumps * jumps, "pulse": np.full(len(grid), USUAL_PULSE)}
    if beats is not None:
        levels = _per_part(sample(band(conditioned.ppg - raw + wave, *BASELINE_BAND_HZ), beats.positions))
        per_beat = _per_beat(beats, levels.mean(axis=1))
        columns |= {name: np.interp(grid, beats.time, values) for name, values in per_beat.items()}
        columns["between"] = _between_pulses(beats, levels, grid)
        near = _near_a_beat(grid, beats)
        for name in (*PULSE_SOURCES, "between", "weight", "match"):
            columns[name] *= near
    if conditioned.acc is not None:
        known = conditioned.acc_known[::STEP]
        columns |= {name: values * known for name, values in _arm(conditioned.acc, beats).items()}
    silent = np.zeros(len(grid))
    sources, context = (
        np.array([columns.get(name, silent) for name in names], dtype=np.float32).T
        for names in (SOURCES, CONTEXT)
    )
    return Analysis(conditioned, wave, beats, sources, context)


def _per_beat(beats: Beats, baseline: Array) -> dict[str, Array]:
    """Each source is relative to the pulse's own size or period, so its depth means the same on any sensor.

    All but the baseline come from the band-passed wave. On a raw wrist sensor the baseline swings by many
    pulse heights with blood pressure and contact, and would drown them.
    """
    interval = np.diff(beats.time, prepend=beats.time[0] - beats.period[0]).clip(1)
    paired = np.minimum(beats.weight, np.append(0, beats.weight[:-1]))
    on_time = paired * np.interp(np.abs(np.log(interval / beats.period)), ON_TIME_RAMP, (1, 0))
    level = (beats.shape * beats.size[:, None] + beats.level[:, None]) / beats.usual_size[:, None]
    measures = {
        "amplitude": np.log(beats.size),
        "baseline": baseline / beats.usual_size,
        "slope": np.log(np.maximum(beats.slope, 1e-6)),
        **{name: level[:, phases].mean(axis=1) for name, phases in LEVELS.items()},
        **{name: beats.shape[:, phases].mean(axis=1) for name, phases in SHAPES.items()},
    }
    changes = np.abs(np.diff(np.log(interval), prepend=np.log(interval[0]))).clip(0, LARGEST_CHANGE)
    fundamental = np.abs(np.fft.rfft(beats.shape, axis=1)[:, 1]) ** 2 * 2 / beats.shape.shape[1]
    return {
        **dict(zip(measures, _swing(np.array(list(measures.values())), beats.weight), strict=True)),
        "interval": _swing(np.log(interval), on_time),
        "weight": beats.weight,
        "match": beats.match.clip(0),
        "pulse": 60
        * FS
        / weighted_mean(beats.period + on_time * (interval - beats.period), on_time, RHYTHM_BEATS),
        "irregularity": weighted_mean(changes, paired * np.roll(paired, 1), RHYTHM_BEATS),
        "overtones": weighted_mean(1 - fundamental, beats.weight, RHYTHM_BEATS),
    }


def _between_pulses(beats: Beats, levels: Array, grid: Array) -> Array:
    """What is left of the wave without its pulses. Taken several times a beat, it has no alias."""
    pulses = (levels.T - levels.mean(axis=1)) / beats.size
    left = levels - (weighted_mean(pulses, beats.weight, SPREAD_BEATS) * beats.size).T
    times = _per_part(beats.positions).ravel()
    order = np.argsort(times, kind="stable")
    values = (left / beats.usual_size[:, None]).ravel()[order]
    swing = _swing(values, beats.weight.repeat(PARTS_PER_BEAT)[order], PARTS_PER_BEAT)
    return np.interp(grid, times[order], swing)


def _per_part(at_phases: Array) -> Array:
    return at_phases.reshape(len(at_phases), PARTS_PER_BEAT, -1).mean(axis=2)


def _swing(values: Array, weight: Array, per_beat: int = 1) -> Array:
    """Deviation from the trend, along the last axis. Outliers are bounded, and artefacts fade to zero."""

    def smoothed(series: Array) -> Array:
        return moving_mean(moving_mean(series, TREND_BEATS * per_beat, -1), TREND_BEATS * per_beat, -1)

    influence = weight + 1e-4
    total = smoothed(influence)
    swing = values - smoothed(values * influence) / total
    limit = WIDEST_SWING * np.abs(weighted_mean(np.abs(swing), weight, SPREAD_BEATS * per_beat))
    swing = np.clip(swing, -limit, limit)
    return (swing - smoothed(swing * influence) / total) * weight


def _near_a_beat(grid: Array, beats: Beats) -> Array:
    """False across a pause, which interpolation would fill with a line."""
    following = np.searchsorted(beats.time, grid).clip(1, len(beats.time) - 1)
    distance = np.minimum(np.abs(beats.time[following] - grid), np.abs(grid - beats.time[following - 1]))
    return distance < BEAT_REACH * beats.period[following]


def _arm(acc: Array, beats: Beats | None) -> dict[str, Array]:
    """A resting arm rocks with each breath. Levelling its speed keeps a new posture from drowning that."""
    slowest, fastest = TILT_BAND_HZ
    slow = band(acc, None, fastest, order=3)[::STEP]
    turning = np.gradient(slow, axis=0)
    speed = moving_rms(turning, 4 * SOURCE_FS)
    resting = 1 / (1 + (speed / RESTING_SPEED) ** 4)
    levelled = np.cumsum(turning * (resting / (speed + LEAST_SPEED))[:, None], axis=0)
    shaking = np.diff(acc, axis=0, prepend=acc[:1]).reshape(len(speed), -1)
    columns = {"tilt": speed, "motion": moving_rms(shaking, SOURCE_FS), "has_acc": np.ones(len(speed))}
    columns |= zip(
        (*TILTS, *SWAY), band(np.hstack([levelled, slow]), slowest, None, SOURCE_FS).T, strict=True
    )
    if beats is not None:
        # Seen once per beat, steps at 100/min beside a pulse of 84 look like 16 breaths a minute.
        index = np.arange(len(acc), dtype=float)
        grid, postures = index[::STEP].copy(), band(slow, None, POSTURE_HZ, SOURCE_FS)
        for name, axis, posture in zip(ALIAS, acc.T, postures.T, strict=True):
            seen = np.interp(beats.time, index, axis) - np.interp(beats.time, grid, posture)
            columns[name] = np.interp(grid, beats.time, seen)
    return columns
