"""Test signals written apart from the simulator that the networks were trained on."""

import numpy as np
import pytest

import rrcore


def clock(minutes=3, fs=64):
    return np.arange(round(minutes * 60 * fs)) / fs


def ppg(rr=15, pulse=72, fs=64, minutes=3, am=0.15, bw=0.2, fm=0.05, noise=0.02, seed=0):
    """`rr` may also be one rate per sample."""
    t = clock(minutes, fs)
    breath = np.sin(2 * np.pi * np.cumsum(np.broadcast_to(rr, t.shape)) / 60 / fs)
    heart = 2 * np.pi * np.cumsum(pulse / 60 * (1 + fm * breath)) / fs
    wave = 0.5 * np.sin(heart) + 0.2 * np.sin(2 * heart) + 0.06 * np.sin(3 * heart)
    return wave * (1 + am * breath) + bw * breath + noise * np.random.default_rng(seed).normal(size=len(t))


def breathless(**settings):
    return ppg(am=0, bw=0, fm=0, **settings)


def from_intervals(intervals, rr=None, fs=64, minutes=3):
    """Pulses that are as tall as the heart had time to fill, over a baseline that may breathe."""
    t = clock(minutes, fs)
    wave = np.random.default_rng(0).normal(0, 0.01, len(t))
    for onset, filling in zip(np.cumsum(intervals), intervals / np.mean(intervals), strict=True):
        age = np.clip(t - onset, 0, None)
        wave += filling * (age / 0.12) ** 2 * np.exp(2 - age / 0.06)
    return wave + (0.2 * np.sin(2 * np.pi * rr / 60 * t) if rr else 0)


def read(signal, fs=64, acc=None):
    return rrcore.estimate(signal, fs, acc, fs).readings


def assert_trusted_at(readings, rr):
    assert [each.rr for each in readings] == [pytest.approx(rr, abs=1)] * len(readings)
    assert all(each.trusted and each.reason is None for each in readings), readings


def assert_never_trusted(readings):
    assert readings
    assert not any(each.trusted or each.reason is None for each in readings), readings


def assert_right_if_trusted(readings, rr):
    assert [each for each in readings if each.trusted and abs(each.rr - rr) > 2] == []
