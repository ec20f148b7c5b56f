"""Simulated examples: every rate at every pulse, and the signals that only look like breathing."""

from dataclasses import replace

import numpy as np

from rrcore import physiology
from rrcore.auto.series import FS, band, moving_mean
from rrcore.auto.sources import analyse
from rrcore.physiology import SLOW_FS, Body, wander
from rrcore.signals import Array, Signals
from training.auto import breaths, sensors
from training.auto.examples import NO_BREATHING, SIMULATED, Example, example, targets
from training.auto.sensors import Bank, Random, log_uniform

_SLOW_MINUTE = int(60 * SLOW_FS)


def invent(rng: Random, bank: Bank) -> Example:
    """A recording is either ideal, as a test bench would make it, or lifelike."""
    minutes = int(rng.choice([1, 2, 3, 3, 4, 5, 6, 6, 6, 6]))
    ideal = rng.random() < 0.5
    fs = float(rng.choice([25, 25, FS, 50, 64]) if ideal else FS)
    t = np.arange(int(minutes * 60 * fs)) / fs
    ppg, rates, chest = _wearer(rng, t, minutes, ideal)
    breathing_tilt = rng.random() < (0.1 if ideal else 0.35)
    movement = np.outer(chest, rng.normal(size=3)) * log_uniform(rng, 0.0005, 0.01) * breathing_tilt
    if not ideal and rng.random() < 0.1:
        ppg = sensors.wobbling(rng, ppg)
    if swinging := rng.random() < 0.2:
        ppg, movement = _swinging(rng, t, ppg, movement)
    if not ideal:
        ppg = sensors.noisy(rng, ppg, log_uniform(rng, 0.005, 0.15))
        if (sensor := rng.random()) < 0.4:
            ppg = sensors.filtered(rng, ppg)
        elif sensor < 0.7:
            ppg = sensors.wandering(rng, ppg, bank.baselines)
        if bank.disturbances and rng.random() < 0.6:
            ppg, moved = sensors.disturbed(rng, ppg, bank.disturbances)
            movement = movement + moved
    if rng.random() < 0.85:
        ppg = ppg + log_uniform(rng, 0.002, 0.1) * rng.normal(size=len(t))
    if rng.random() < 0.22:
        ppg, rates = _faulty(rng, t, ppg, rates)
    acc = sensors.accelerometer(rng, movement) if rng.random() < 0.9 else movement + np.eye(3)[2]
    # Without an accelerometer, nothing tells a swing from a breath.
    has_acc = swinging or rng.random() < 0.45
    analysis = analyse(Signals(ppg, fs, acc if has_acc else None, fs))
    return example(SIMULATED, analysis.sources, analysis.context, targets(rates))


def _wearer(rng: Random, t: Array, minutes: int, ideal: bool) -> tuple[Array, Array, Array]:
    """The PPG, each minute's true rate, and the chest's movement."""
    slow_t = np.arange(minutes * _SLOW_MINUTE + int(2 * SLOW_FS)) / SLOW_FS
    body, kind = _body(rng, ideal), rng.random()
    breathing = breaths.invent(rng, slow_t, body, ideal)
    if rng.random() < 0.09 and breathing.fastest > 22:
        # Faster than half the pulse. Only the baseline and the arm can show that.
        level = max(40, breathing.fastest * rng.uniform(1.15, 2))
        body = replace(body, bw=body.bw or (rng.random() < 0.85) * log_uniform(rng, 0.04, 0.6))
    else:
        lowest = max(40, 2.05 * breathing.fastest)
        usual = rng.uniform(50, 105) if rng.random() < 0.5 else log_uniform(rng, 40, 170)
        level = usual if usual > lowest else lowest * rng.uniform(1, 1.5)
    level = round(level / 5 + 0.5) * 5 if rng.random() < 0.5 else level
    pulse = min(level, 180) * np.exp((0 if ideal else 0.03) * wander(rng, len(slow_t), 0, 0.005))
    draw = _textbook_wave if ideal and rng.random() < 0.65 else physiology.pulse_wave
    if kind < 0.18:
        ppg = draw(rng, t, breathing.phase, pulse, body, 0.0)
        return ppg + (kind < 0.05) * _steps(rng, t), breathing.rates * NO_BREATHING, t * 0
    chest = breathing.effort * physiology.breath_wave(breathing.phase, body, rng.uniform(0, 6))
    ppg = draw(rng, t, breathing.phase, pulse, body, breathing.effort)
    return ppg, breathing.rates, np.interp(t, slow_t, chest)


def _body(rng: Random, ideal: bool) -> Body:
    present = rng.random(3) < rng.choice([0, 0, 0.7, 0.7, 1] if ideal else [0.4, 0.8, 1])
    present[rng.integers(3)] = True
    weakest = [0.04, 0.04, 0.015] if ideal else [0.015, 0.015, 0.004]
    am, bw, fm = present * np.exp(rng.uniform(np.log(weakest), np.log([0.35, 0.9, 0.12])))
    lively = not ideal or rng.random() < 0.4
    return Body(
        am=am,
        bw=bw,
        fm=fm,
        lags=(0, 0, 0) if ideal and rng.random() < 0.4 else (rng.uniform(0, 6.3), 0, rng.uniform(0, 6.3)),
        breath_harmonic=rng.uniform(0, 0.9) ** 2 * (rng.random() < (0.5 if ideal else 1)),
        rate_jitter=lively * log_uniform(rng, 0.01, 0.04 if ideal else 0.2),
        depth_jitter=lively * rng.uniform(0, 0.15 if ideal else 0.45),
        drift=lively * log_uniform(rng, 0.003, 0.025 if ideal else 0.05),
        irregularity=rng.uniform(0.08, 0.3)
        if rng.random() < 0.14
        else lively * log_uniform(rng, 0.001, 0.025),
        early_every=int(rng.choice([2, 3, 3, 4, 4, 5, 6, 7, 9, 12])) * (rng.random() < 0.15),
        earliness=rng.uniform(0.17, 0.45),
        pressure_waves=0 if ideal or rng.random() < 0.4 else log_uniform(rng, 0.008, 0.07),
        rise_s=rng.uniform(0.09, 0.2),
        reflection=rng.uniform(0.1, 0.7),
        reflection_s=rng.uniform(0.18, 0.38),
    )


def _textbook_wave(
    rng: Random, t: Array, phase: Array, pulse: Array, body: Body, effort: Array | float
) -> Array:
    """One shape repeated along the heart's phase, scaled and shifted sample by sample."""
    slow_t = np.arange(len(phase)) / SLOW_FS
    am, bw, fm = (
        np.interp(t, slow_t, effort * physiology.breath_wave(phase, body, lag)) for lag in body.lags
    )
    rate = np.interp(t, slow_t, pulse / 60 * np.exp(body.drift * wander(rng, len(phase), 0, 0.05)))
    cycles = np.cumsum(rate * (1 + body.fm * fm)) * t[1]
    ends = np.cumsum(physiology.beat_steps(rng, cycles[-1], body)) - 3
    within = np.interp(cycles, ends, np.arange(len(ends))) % 1
    if rng.random() < 0.5:
        sizes = np.array([1, rng.uniform(0, 0.6), rng.uniform(0, 0.25)]) * [1, *[rng.random() < 0.85] * 2]
        shape = 0.45 * np.sin(2 * np.pi * within[:, None] * [1, 2, 3] + rng.normal(0, 0.8, 3)) @ sizes
    else:
        shape = np.exp(-0.5 * ((within - rng.uniform(0.15, 0.3)) / rng.uniform(0.05, 0.11)) ** 2)
        shape += body.reflection * 0.8 * np.exp(-0.5 * ((within - rng.uniform(0.45, 0.62)) / 0.11) ** 2)
    return shape * (1 + body.am * am) + body.bw * bw


def _swinging(rng: Random, t: Array, ppg: Array, movement: Array) -> tuple[Array, Array]:
    """A steady swing or rocking of the arm, at a rate that breathing could have, or at a walking pace."""
    hz = log_uniform(rng, 0.2, 0.85) if rng.random() < 0.5 else rng.uniform(0.8, 2.4)
    phase = (
        2 * np.pi * hz * np.cumsum(1 + rng.choice([0, 0.03]) * wander(rng, len(t), 0, 0.03, 1 / t[1])) * t[1]
    )
    during = (t > rng.uniform(-1, 0.5) * t[-1]) & (t < rng.uniform(0.5, 2) * t[-1])
    overtone = rng.uniform(0, 0.5) * (rng.random() < 0.5)

    def swing(lag: float) -> Array:
        return during * (np.sin(phase + lag) + overtone * np.sin(2 * phase + 3 * lag))

    axes = np.column_stack([swing(rng.normal()) for _ in range(3)]) * [1, rng.random(), rng.random() ** 2]
    ppg = ppg * (1 + rng.uniform(0, 0.3) * (rng.random() < 0.4) * swing(rng.normal()))
    return ppg + log_uniform(rng, 0.1, 2.5) * swing(rng.normal()), movement + log_uniform(
        rng, 0.06, 0.8
    ) * axes


def _faulty(rng: Random, t: Array, ppg: Array, rates: Array) -> tuple[Array, Array]:
    """For some or all minutes, the sensor is off the skin, silent, or stepping."""
    fs, kind = 1 / t[1], rng.random()
    lost = _some_minutes(rng, len(rates)) if rng.random() < 0.55 else np.ones(len(rates), dtype=bool)
    white = rng.normal(size=len(t))
    other = sensors.noisy(rng, white * log_uniform(rng, 0.02, 2), 1, fs) if rng.random() < 0.7 else white
    if rng.random() < 0.4:
        low = log_uniform(rng, 0.08, 1.5)
        other = band(white, low, low * log_uniform(rng, 1.6, 6), fs, order=4)
        other /= other.std()
    if kind < 0.15:
        other = np.full(len(t), rng.choice([np.nan, 0]))
    elif kind < 0.35:
        other = np.sin(2 * np.pi * rng.uniform(0.8, 2.8) * t) + log_uniform(rng, 0.003, 0.5) * other
    elif kind < 0.5:
        other = _steps(rng, t) + log_uniform(rng, 0.005, 0.3) * other
    during = lost[(t // 60).astype(int)]
    return np.where(during, other * log_uniform(rng, 0.03, 3), ppg), np.where(lost, NO_BREATHING, rates)


def _steps(rng: Random, t: Array) -> Array:
    """A staircase, square wave or sawtooth, perhaps rounded off by the sensor's own filter."""
    cycles = t / log_uniform(rng, 1.5, 12)
    levels = [cycles // 1, (2 * cycles) // 1 % 2, cycles % 1][rng.integers(3)]
    return rng.choice([-1, 1]) * log_uniform(rng, 0.15, 10) * moving_mean(levels, rng.choice([1, 1, 2, 4]))


def _some_minutes(rng: Random, minutes: int) -> Array:
    first = rng.integers(minutes)
    return (np.arange(minutes) >= first) & (np.arange(minutes) < first + rng.integers(1, 4))
