from dataclasses import replace

import numpy as np
import pytest

from rrcore import simulate
from rrcore.methods import adaptive, adaptive_ppg, adaptive_xlms
from rrcore.signals import Signals
from rrcore.stages import filters
from rrcore.stages.trace import prepare
from tests.rrcore.methods.test_published import read
from tests.rrcore.stages.waves import pulse_train, sine, with_acceleration

STILL = simulate.wrist(15, 3)
SWING_HZ = 1.9
SWINGING = with_acceleration(STILL.ppg + 250 * sine(SWING_HZ, 180), 0.25 * sine(SWING_HZ, 180))


def amplitude(values, hz):
    """Of one frequency in the middle minute."""
    return np.abs(np.fft.rfft(values[60 * 64 : 120 * 64]))[round(hz * 60)]


@pytest.mark.parametrize("preset", adaptive.PRESETS.values(), ids=adaptive.PRESETS)
def test_every_preset_removes_motion_that_the_accelerometer_saw(preset):
    trace = prepare(SWINGING)
    cleaned = adaptive.remove_motion(trace, preset.acceleration, preset.emd, preset.cap, preset.mu)
    assert amplitude(cleaned, SWING_HZ) < 0.15 * amplitude(trace.ppg, SWING_HZ)


@pytest.mark.parametrize("method", ["adaptive", "adaptive-xlms"])
def test_the_filter_rescues_a_rate_that_motion_hides(method):
    assert read(SWINGING, method, mu=0.1)[1].rr == pytest.approx(15, abs=1)
    assert read(SWINGING, method, mu=0)[1].rr != pytest.approx(15, abs=2)


def test_steps_are_neither_given_as_the_pulse_nor_trusted():
    reading = read(SWINGING, "fdp-fm")[1]
    assert (reading.pulse, reading.trusted, reading.reason) == (None, False, "motion")


def test_a_still_recording_is_unchanged():
    trace = prepare(STILL)
    assert np.array_equal(adaptive.remove_motion(trace), trace.ppg)
    assert np.array_equal(adaptive_xlms.remove_motion(trace), filters.band_pass(trace.ppg, 64, 0.3, 5))


def test_the_still_minutes_of_a_moving_recording_are_unchanged():
    trace = prepare(simulate.wrist(15, 3, motion=[1, 0, 0]))
    change = np.abs(adaptive.remove_motion(trace) - trace.ppg)
    assert change[70 * 64 :].max() < 1e-9 < 0.5 < change[: 60 * 64].max()


@pytest.mark.parametrize("acceleration", ["norm", "acc2"])
def test_violent_motion_without_a_cap_stays_bounded(acceleration):
    signals = simulate.wrist(15, 2, motion=1)
    trace = prepare(replace(signals, acc=8 * signals.acc))
    cleaned = adaptive.remove_motion(trace, acceleration, emd=False, cap=None, mu=4.1)
    assert np.abs(cleaned).max() < 100 * np.abs(trace.ppg).max()


def test_the_reference_from_the_ppg_removes_a_sway_and_keeps_the_pulse():
    trace = prepare(Signals(pulse_train(108, 180) + sine(0.55, 180), 64))
    cleaned = adaptive_ppg.remove_motion(trace)
    assert amplitude(cleaned, 0.55) < 0.15 * amplitude(trace.ppg, 0.55)
    assert amplitude(cleaned, 1.8) == pytest.approx(amplitude(trace.ppg, 1.8), rel=0.1)


@pytest.mark.parametrize("method", ["adaptive", "adaptive-ppg"])
def test_the_decomposition_is_an_option(method):
    ours, theirs = (read(SWINGING, method, mu=0.1, decomposition=name)[1] for name in ("batched", "emd"))
    assert ours != theirs and not theirs.trusted
    assert method != "adaptive" or theirs.rr == pytest.approx(15, abs=1)
