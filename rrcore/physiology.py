"""A model of how breathing, the heart and the arm show in a wrist sensor."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from rrcore.signals import Array

# Slow processes are drawn at this rate and interpolated.
SLOW_FS = 16.0


@dataclass(frozen=True)
class Body:
    """One simulated wearer. Depths are fractions of the pulse's height or, for `fm`, of its interval."""

    am: float = 0.12
    bw: float = 0.15
    fm: float = 0.05
    lags: tuple[float, float, float] = (0.4, 0.0, 2.4)
    """Radians by which the amplitude, baseline and pulse rate follow the breath."""
    breath_harmonic: float = 0.15
    rate_jitter: float = 0.02
    depth_jitter: float = 0.1
    drift: float = 0.015
    """Slow variation of the pulse's height, baseline and rate that is not breathing."""
    pressure_waves: float = 0.0
    """The swing of the pulse rate near 6/min that blood pressure causes. Height and baseline follow it."""
    irregularity: float = 0.0
    early_every: int = 0
    """Every so many beats, one comes early by the share `earliness`, and a pause makes up for it."""
    earliness: float = 0.3
    rise_s: float = 0.13
    reflection: float = 0.35
    reflection_s: float = 0.3


def wander(rng: np.random.Generator, n: int, low_hz: float, high_hz: float, fs: float = SLOW_FS) -> Array:
    """Noise of unit variance whose power lies mostly between two frequencies."""
    size = fft.next_fast_len(n + 1, real=True)
    hz = fft.rfftfreq(size, 1 / fs)
    gain = hz**2 / (hz**2 + low_hz**2 + 1e-12) / (1 + (hz / high_hz) ** 2)
    noise = fft.irfft(gain * (rng.normal(size=len(hz)) + 1j * rng.normal(size=len(hz))), size)
    return noise[:n] / noise.std()


def breath_phase(rng: np.random.Generator, rr: Array, body: Body) -> Array:
    """Radians of breathing so far, from a rate per minute sampled at SLOW_FS."""
    rate = rr * np.exp(body.rate_jitter * wander(rng, len(rr), 0.03, 0.08))
    return rng.uniform(0, 2 * np.pi) + 2 * np.pi * np.cumsum(rate) / 60 / SLOW_FS


def breath_wave(phase: Array, body: Body, lag: float = 0.0) -> Array:
    return np.sin(phase - lag) + body.breath_harmonic * np.sin(2 * (phase - lag) + 1.0)


def pulse_wave(
    rng: np.random.Generator, t: Array, phase: Array, pulse: Array, body: Body, effort: Array | float = 1.0
) -> Array:
    """The PPG at times `t`, about 1 high, from the breath's phase and depth and the pulse at SLOW_FS."""
    n = len(phase)
    slow_t = np.arange(n) / SLOW_FS
    depth = effort * np.exp(body.depth_jitter * wander(rng, n, 0, 0.08))
    am, bw, fm = (depth * breath_wave(phase, body, lag) for lag in body.lags)
    height = np.exp(body.am * am + 2 * body.drift * wander(rng, n, 0, 0.03))
    baseline = body.bw * bw + 4 * body.drift * wander(rng, n, 0, 0.03)
    rate = pulse / 60 * np.exp(body.fm * fm + body.drift * wander(rng, n, 0, 0.05))

    if body.pressure_waves:
        cycles = np.cumsum(rng.uniform(0.06, 0.115) * np.exp(0.35 * wander(rng, n, 0, 0.05))) / SLOW_FS
        swell = body.pressure_waves * np.exp(0.5 * wander(rng, n, 0, 0.03))
        waves = swell * np.sin(2 * np.pi * (cycles + rng.random((3, 1))))
        rate, height, baseline = (
            rate * np.exp(waves[0]),
            height * np.exp(2 * waves[1]),
            baseline + 6 * waves[2],
        )

    beats, filling = _beats(rng, slow_t, rate, body)
    heights = np.interp(beats, slow_t, height) * filling
    # A fast heart also beats more briefly.
    tempo = np.sqrt(np.interp(beats, slow_t, pulse) / 70)
    latest = np.searchsorted(beats, t, side="right") - 1
    wave = np.interp(t, slow_t, baseline)
    for beat in (latest, latest - 1, latest - 2):
        wave += heights[beat] * _pulse_shape((t - beats[beat]) * tempo[beat], body)
    return wave


def arm_movement(rng: np.random.Generator, level: Array, fs: float) -> Array:
    """Acceleration in g, shape (n, 3): bouts of swinging and fidgeting, as often and as hard as `level`."""
    n = len(level)
    bouts = np.clip(wander(rng, n, 0, 0.04, fs) + 4 * level - 1.8, 0, 1) * np.sqrt(level)
    swing = 2 * np.pi * np.cumsum(rng.uniform(0.7, 1.0) + 0.04 * wander(rng, n, 0, 0.05, fs)) / fs
    axes = [
        rng.uniform(0.1, 0.35) * np.sin(swing + rng.uniform(0, 6))
        + rng.uniform(0.0, 0.12) * np.sin(2 * swing + rng.uniform(0, 6))
        + 0.14 * wander(rng, n, 0.15, 1.5, fs)
        for _ in range(3)
    ]
    return np.column_stack(axes) * bouts[:, None]


def beat_steps(rng: np.random.Generator, beats: float, body: Body) -> Array:
    """The length of each beat relative to an even pulse, with enough to spare for `beats` even ones."""
    steps = np.exp(body.irregularity * rng.normal(size=int(beats * 1.5) + 20))
    if body.early_every:
        steps[:: body.early_every] *= 1 - body.earliness
        steps[1 :: body.early_every] *= 1 + body.earliness * rng.choice([0, 1, 1])
    return steps


def _beats(rng: np.random.Generator, t: Array, rate: Array, body: Body) -> tuple[Array, Array]:
    """Beat times, from before `t` starts, and how well the heart had filled before each."""
    elapsed = np.cumsum(rate) / SLOW_FS
    steps = beat_steps(rng, elapsed[-1], body)
    counts = np.cumsum(steps) - steps[:4].sum() - rng.uniform()
    within = counts < elapsed[-1]
    times = np.interp(counts, elapsed, t) + np.minimum(counts - elapsed[0], 0) / rate[0]
    return times[within], steps[within] ** 0.7


def _pulse_shape(age_s: Array, body: Body) -> Array:
    """A steep systolic wave and its later, broader reflection."""
    age = age_s / body.rise_s
    systolic = age**3 * np.exp(3 - 3 * age)
    late = age_s / (body.rise_s + body.reflection_s)
    return systolic + body.reflection * late**5 * np.exp(5 - 5 * late)
