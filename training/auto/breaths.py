"""Simulated breathing: steady or changing, with sighs, rests and long pauses."""

from dataclasses import dataclass

import numpy as np

from rrcore import physiology
from rrcore.auto.series import moving_mean
from rrcore.physiology import SLOW_FS, Body, wander
from rrcore.signals import Array
from training.auto.examples import NO_BREATHING
from training.auto.sensors import Random, log_uniform

_MINUTE = int(60 * SLOW_FS)
# A minute with fewer breaths than this has no rate to speak of.
_FEWEST_BREATHS = 2


@dataclass(frozen=True, eq=False)
class Breathing:
    phase: Array
    effort: Array
    """The depth relative to the usual one. Both are at SLOW_FS."""
    rates: Array
    """The true rate of each minute."""
    fastest: float


def invent(rng: Random, t: Array, body: Body, ideal: bool) -> Breathing:
    kind = rng.random()
    pausing = kind < 0.1
    rr = np.full(len(t), rng.uniform(8, 28)) if pausing else _course(rng, t, ideal)
    phase = physiology.breath_phase(rng, rr, body)
    steps, going, effort = np.diff(phase, prepend=phase[0]), np.ones(len(t)), np.ones(len(t))
    if pausing:
        going = _bursts(rng, t)
    elif kind < 0.17:
        first = rng.integers(t[-1] // 60)
        going = 1.0 * ((t // 60 < first) | (t // 60 >= first + rng.integers(1, 4)))
    elif kind < 0.29:
        effort = _sighs_and_short_pauses(rng, t)
    elif kind < 0.55 and rr.max() < 11:
        phase = _with_rests(phase, rng.uniform(0.2, 0.6))
    if pausing and rng.random() < 0.4:
        phase = np.cumsum(steps * going)
    else:
        effort *= moving_mean(going, rng.choice([1, SLOW_FS, 4 * SLOW_FS]))
    rates = np.diff(np.cumsum(steps * going)[::_MINUTE]) / (2 * np.pi)
    return Breathing(phase, effort, np.where(rates < _FEWEST_BREATHS, NO_BREATHING, rates), float(rr.max()))


def _course(rng: Random, t: Array, ideal: bool) -> Array:
    def level() -> float:
        kind = rng.random()
        return (
            log_uniform(rng, 4, 52)
            if kind < 0.55
            else rng.uniform(9, 42)
            if kind < 0.94
            else rng.uniform(42, 75)
        )

    rr, kind = np.full(len(t), level()), rng.random()
    if kind < 0.25:
        change_s = rng.uniform(0, t[-1])
        rr[t >= (round(change_s / 60) * 60 if rng.random() < 0.6 else change_s)] = level()
    elif kind < 0.33:
        rr = np.array([level() for _ in range(20)])[(t // rng.uniform(45, 120)).astype(int)]
    elif kind < 0.45:
        rr *= np.exp(rng.normal(0, 0.07) * t / 60)
    return (rr * np.exp((0 if ideal else rng.uniform(0, 0.08)) * wander(rng, len(t), 0, 0.006))).clip(3.5, 80)


def _bursts(rng: Random, t: Array) -> Array:
    """1 during runs of breaths and 0 in the long pauses between them, as under opioids."""
    lengths = np.tile([rng.uniform(12, 45), rng.uniform(18, 50)], 20)
    lengths *= np.exp(rng.choice([0, 0.25]) * rng.normal(size=len(lengths)))
    return 1.0 - np.searchsorted(np.cumsum(lengths), t + rng.uniform(0, 90)) % 2


def _sighs_and_short_pauses(rng: Random, t: Array) -> Array:
    """Everybody has these, and they leave the rate as it is."""
    effort = np.ones(len(t))
    for start in rng.uniform(0, t[-1], int(t[-1] // 150) + 1):
        sigh_s, pause_s = rng.choice([0, rng.uniform(3, 7)]), rng.uniform(0, 11)
        effort[(t >= start) & (t < start + sigh_s)] = rng.uniform(2, 4)
        effort[(t >= start + sigh_s) & (t < start + sigh_s + pause_s)] = 0
    return moving_mean(effort, SLOW_FS)


def _with_rests(phase: Array, share: float) -> Array:
    """Slow breathing is often an ordinary breath and then a rest, for this `share` of each cycle."""
    whole, part = np.divmod(phase / (2 * np.pi), 1)
    return 2 * np.pi * (whole + np.minimum(part / (1 - share), 1) - 0.25)
