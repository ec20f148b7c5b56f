import numpy as np
import pytest

import rrcore
from rrcore import simulate
from rrcore.stages.filters import band_pass
from tests.rrcore.auto.bench import (
    assert_never_trusted,
    assert_right_if_trusted,
    breathless,
    clock,
    from_intervals,
    ppg,
    read,
)

T = clock(10)


def noise(seed=0):
    return np.random.default_rng(seed).normal(size=len(T))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "colour",
    [
        np.asarray,
        np.cumsum,
        lambda x: band_pass(x, 64, 0.7, 3),
        lambda x: band_pass(x, 64, 0.1, 0.6),
        np.sign,
    ],
)
def test_noise(colour, seed):
    readings = read(colour(noise(seed)))
    assert_never_trusted(readings)
    assert {each.pulse for each in readings} == {None}


@pytest.mark.parametrize("level", [0, 2e6])
def test_a_flat_line(level):
    assert {(each.rr, each.pulse, each.reason) for each in read(T * 0 + level)} == {(None, None, "not worn")}


@pytest.mark.parametrize("noisiness", [0, 0.02, 0.1])
@pytest.mark.parametrize(("pulse", "fs"), [(48, 64), (72, 64), (73, 25), (110, 25), (155, 50)])
def test_pulses_without_breathing(pulse, fs, noisiness):
    readings = read(breathless(pulse=pulse, fs=fs, noise=noisiness, minutes=10), fs)
    assert_never_trusted(readings)
    assert [each.pulse for each in readings] == [pytest.approx(pulse, abs=3)] * 10


def test_a_simulated_wrist_without_breathing():
    wrist = simulate.wrist(15, 60, modulations=())
    assert_never_trusted(rrcore.estimate(wrist.ppg, wrist.fs, wrist.acc, wrist.acc_fs).readings)


def test_a_held_breath_is_not_filled_in_from_its_neighbours():
    signal = np.where((T >= 240) & (T < 360), breathless(minutes=10), ppg(minutes=10))
    assert_never_trusted(read(signal)[4:6])


@pytest.mark.parametrize("noisiness", [0, 0.05, 0.3])
@pytest.mark.parametrize("hz", [1.1, 2.2])
def test_a_steady_ripple_off_the_skin(hz, noisiness):
    readings = read(np.round(300 + 20 * (np.sin(2 * np.pi * hz * T) + noisiness * noise()) + 0.01 * T))
    assert {(each.rr, each.pulse, each.reason) for each in readings} == {(None, None, "not worn")}


@pytest.mark.parametrize("every_s", [2, 4, 7.5])
@pytest.mark.parametrize("size", [0.5, 50])
@pytest.mark.parametrize("shape", [np.floor, lambda x: np.floor(2 * x) % 2, lambda x: x % 1])
@pytest.mark.parametrize("under", [0.05 * noise(), breathless(minutes=10)], ids=["noise", "pulses"])
def test_regular_sensor_steps(under, shape, size, every_s):
    assert_never_trusted(read((under + size * shape(T / every_s))[: 3 * 3840]))


@pytest.mark.parametrize("fs", [64, 125])
@pytest.mark.parametrize("every_s", [2, 3, 4])
def test_regular_steps_too_small_to_take_out(every_s, fs):
    steps = 0.2 * (clock(fs=fs) // every_s)
    assert_never_trusted(read(breathless(pulse=73, fs=fs, noise=0.005) + steps, fs))


@pytest.mark.parametrize("hz", [7.3, 10.2, 60])
def test_a_hum_faster_than_any_heart_gives_no_pulse(hz):
    readings = read(np.sin(2 * np.pi * hz * T) + 0.01 * noise())
    assert {(each.pulse, each.trusted) for each in readings} == {(None, False)}


@pytest.mark.parametrize("per_minute", [20, 27, 36, 45, 54, 100])
@pytest.mark.parametrize("leak", [0.4, 1.5])
@pytest.mark.parametrize("breathing", [True, False])
def test_arm_swing(per_minute, leak, breathing):
    swing = np.sin(2 * np.pi * per_minute / 60 * clock(4))
    acc = np.outer(swing, [0.3, 0.1, 0.05]) + np.array([0, 0, 1])
    if breathing:
        assert_right_if_trusted(read(ppg(13, 84, minutes=4) + leak * swing, acc=acc), 13)
    else:
        assert_never_trusted(read(breathless(pulse=84, minutes=4) + leak * swing, acc=acc))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rr", [None, 9, 26])
def test_atrial_fibrillation(rr, seed):
    intervals = np.random.default_rng(seed).uniform(0.4, 1.1, 420)
    readings = read(from_intervals(intervals, rr, minutes=5))
    assert_right_if_trusted(readings, rr) if rr else assert_never_trusted(readings)
    for minute, each in enumerate(readings):
        beats = np.sum(np.cumsum(intervals) // 60 == minute)
        assert each.pulse is None or each.pulse == pytest.approx(beats, abs=3)


@pytest.mark.parametrize("normal_beats", [0, 1, 2, 4])
@pytest.mark.parametrize("rr", [None, 10])
def test_early_beats_that_recur(rr, normal_beats):
    intervals = np.tile([0.55, 1.05] + [0.8] * normal_beats, 120)[:240]
    readings = read(from_intervals(intervals, rr))
    assert_right_if_trusted(readings, rr) if rr else assert_never_trusted(readings)


@pytest.mark.parametrize("rr", [9, 17, 29])
def test_a_moving_wrist_gives_no_wrong_pulse_and_blames_motion(rr):
    wrist = simulate.wrist(rr, 20, pulse=88, motion=0.8, seed=rr)
    readings = rrcore.estimate(wrist.ppg, wrist.fs, wrist.acc, wrist.acc_fs).readings
    assert_right_if_trusted(readings, rr)
    assert all(each.pulse is None or abs(each.pulse - 88) <= 3 for each in readings)
    assert {each.reason for each in readings} <= {None, "motion"}
