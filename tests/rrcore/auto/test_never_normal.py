"""Breathing that is dangerous and easy to take for normal, and raw sensors that look like slow breathing."""

import numpy as np
import pytest

import rrcore
from rrcore import quantiles, simulate
from tests import needs
from tests.rrcore.auto.bench import assert_right_if_trusted, assert_trusted_at, clock, ppg, read
from training import labelled

T = clock(6)


def breathing_at(depth, rr=14, pulse=72):
    """`depth` scales all three modulations, sample by sample."""
    return ppg(rr, pulse, minutes=6, am=0.15 * depth, bw=0.2 * depth, fm=0.05 * depth)


def read_file(path):
    return [rrcore.estimate(**vars(each.signals)).readings for each in labelled.load_any(needs.shared(path))]


@pytest.mark.parametrize("shift_s", [0, 25])
@pytest.mark.parametrize(("rr", "on_s", "off_s"), [(14, 20, 40), (18, 30, 30), (12, 25, 50), (20, 15, 25)])
def test_long_pauses_get_their_own_reason_and_no_trust(rr, on_s, off_s, shift_s):
    readings = read(breathing_at((T + shift_s) % (on_s + off_s) < on_s, rr))
    assert {(each.trusted, each.reason) for each in readings} == {(False, "pauses in breathing")}
    assert all(each.rr is None or each.rr < 0.75 * rr for each in readings)


@pytest.mark.parametrize(("sigh_s", "pause_s"), [(5, 0), (0, 8), (5, 8)])
def test_a_sigh_or_a_short_pause_changes_nothing(sigh_s, pause_s):
    depth = np.select([T < 140, 140 + sigh_s > T, 140 + sigh_s + pause_s > T], [1, 3, 0], 1)
    assert_trusted_at(read(breathing_at(depth)), 14)


@pytest.mark.parametrize(("rr", "pulse"), [(30, 50), (40, 60), (36, 55), (55, 95), (60, 100)])
def test_breathing_faster_than_half_the_pulse(rr, pulse):
    wrist = simulate.wrist(rr, 4, pulse=pulse)
    for readings in (
        read(ppg(rr, pulse)),
        rrcore.estimate(wrist.ppg, wrist.fs, wrist.acc, wrist.acc_fs).readings,
    ):
        assert_right_if_trusted(readings, rr)
        assert all(each.chance_above(24.5) > 0.5 for each in readings)


@pytest.mark.parametrize(("rr", "pulse"), [(12, 42), (20, 50), (16, 45), (20, 60)])
def test_ordinary_breathing_at_a_slow_pulse_is_still_read(rr, pulse):
    assert_trusted_at(read(ppg(rr, pulse)), rr)


@pytest.mark.parametrize(("rr", "pulse"), [(55, 130), (58, 140), (60, 150)])
def test_very_fast_breathing(rr, pulse):
    readings = read(ppg(rr, pulse))
    assert_right_if_trusted(readings, rr)
    assert all(each.chance_above(44.5) > 0.5 for each in readings)


def test_the_distribution_agrees_with_the_rate_and_its_interval():
    for each in read(ppg(22, noise=0.2)):
        assert len(each.quantiles) == len(quantiles.LEVELS)
        assert [each.chance_below(rate) for rate in (0, each.low, each.rr, each.high, 99)] == pytest.approx(
            [0.02, 0.1, 0.5, 0.9, 0.98]
        )
    assert rrcore.Reading(0, 60, 16).chance_above(25) is None


def test_a_raw_sensor_is_trusted_as_often_as_a_filtered_one_and_never_as_slow_against_it():
    """The two were worn at once. Both are among the model-labelled recordings of the training."""
    both = read_file("data/breathing/unlabelled/two_watches")
    pairs = [
        pair for e4, maxim in zip(both[::2], both[1::2], strict=True) for pair in zip(e4, maxim, strict=False)
    ]
    assert sum(maxim.trusted for _, maxim in pairs) >= 0.9 * sum(e4.trusted for e4, _ in pairs)
    assert [
        (e4, raw) for e4, raw in pairs if raw.trusted and raw.rr < 8.5 and (e4.rr or 0) > raw.rr + 3
    ] == []
