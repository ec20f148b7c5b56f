"""The steps of `auto`, one by one."""

import numpy as np
import pytest

from rrcore import quantiles, simulate
from rrcore.auto import distribution, estimator, network
from rrcore.auto.adaptive_filter import without_motion
from rrcore.auto.beats import cardiac, find_beats
from rrcore.auto.conditioning import condition
from rrcore.auto.series import FS
from rrcore.auto.spectra import RATES
from rrcore.signals import Signals
from tests.rrcore.auto.bench import breathless, clock, from_intervals


def beats_of(ppg):
    wave = cardiac(condition(Signals(ppg, 64)).ppg)
    return find_beats(wave, np.zeros(len(wave), dtype=bool))


@pytest.mark.parametrize("polarity", [1, -1])
def test_beats_are_timed_to_a_fraction_of_a_sample(polarity):
    intervals = np.random.default_rng(0).uniform(0.75, 0.85, 220)
    found = np.diff(beats_of(polarity * from_intervals(intervals)).time)[:219] / FS
    assert found == pytest.approx(intervals[1:], abs=0.006)


def test_a_knock_costs_only_the_beats_that_it_hits():
    ppg, t = breathless(), clock()
    beats = beats_of(ppg + 6 * np.exp(-(((t - 90) / 0.15) ** 2)))
    distance_s = np.abs(beats.time / FS - 90)
    assert beats.weight[distance_s < 0.7].max() == 0
    assert beats.weight[(distance_s > 4) & (distance_s < 80)].min() > 0.9


def test_a_change_of_gain_is_taken_out():
    ppg, t = breathless(), clock()
    stepped, plain = (condition(Signals(each, 64)) for each in (ppg + 500 * (t >= 100), ppg))
    assert np.flatnonzero(stepped.jumps == 1).tolist() == [100 * FS]
    assert np.corrcoef(stepped.ppg, plain.ppg)[0, 1] > 0.99


@pytest.mark.parametrize("fs", [12.5, 16, 20, 25, 32, 64])
@pytest.mark.parametrize("pulse", [45, 60, 80, 120, 160])
def test_a_coarsely_sampled_upstroke_is_no_step(pulse, fs):
    assert condition(simulate.wrist(15, 3, pulse=pulse, fs=fs)).jumps.max() < 1


def test_the_adaptive_filter_removes_what_the_accelerometer_explains():
    clean = cardiac(breathless(fs=FS))
    acc = 0.3 * cardiac(np.random.default_rng(0).normal(size=(len(clean), 3)))
    artefact = cardiac(acc) @ [4, 2, -1]
    assert np.std((without_motion(clean + artefact, acc) - clean)[10 * FS :]) < 0.5 * np.std(artefact)


def test_the_adaptive_filter_leaves_a_still_wrist_alone():
    wrist = simulate.wrist(15, 1, fs=FS)
    assert np.array_equal(without_motion(wrist.ppg, wrist.acc), wrist.ppg)


def test_a_distribution_gives_its_median_interval_and_agreement():
    bell = np.exp(-0.5 * ((RATES - 20) / 2) ** 2) * RATES
    found = distribution.summarise((bell / bell.sum())[None])
    assert [quantiles.at(found.quantiles[0], level) for level in (0.5, 0.1, 0.9)] == pytest.approx(
        (20, 17.44, 22.56), abs=0.05
    )
    assert found.agreement[0] == pytest.approx(0.683, abs=0.01)


def test_confidence_rises_with_agreement_and_with_csr():
    confidence = estimator.shipped_calibration().confidence(*np.meshgrid(*[np.linspace(0, 1, 21)] * 2))
    assert (np.diff(confidence, axis=0) > 0).all()
    assert (np.diff(confidence, axis=1) > 0).all()


def test_the_weights_are_small():
    assert network.WEIGHTS_FILE.stat().st_size < 2_000_000
