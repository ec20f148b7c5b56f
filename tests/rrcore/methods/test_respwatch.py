from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rrcore import simulate
from rrcore.methods import respwatch_network as network
from rrcore.methods.respwatch import quality_index
from rrcore.signals import Signals
from tests.rrcore.methods.test_published import read
from tests.rrcore.stages.waves import clock, pulse_train


def breathing(intervals_s):
    """A minute of pulses on a baseline that peaks at these intervals."""
    peaks = np.cumsum([-2, *intervals_s])
    breath = np.interp(clock(60, 64), peaks, np.arange(len(peaks)))
    return Signals(pulse_train(120) + 0.3 * np.cos(2 * np.pi * breath), 64)


def rates(signals, method, **options):
    return [reading.rr for reading in read(signals, method, **options)]


@pytest.mark.parametrize(("variation", "modulation"), [("riav", "am"), ("riiv", "bw"), ("rifv", "fm")])
def test_each_variation_reads_its_modulation(variation, modulation):
    signals = simulate.wrist(18, 1, modulations=[modulation])
    assert rates(signals, "respwatch", variation=variation) == pytest.approx([18], abs=1)


def test_the_index_is_the_deviation_of_breaths_over_the_length_of_their_run():
    assert quality_index(breathing([4] * 16)) == pytest.approx([0], abs=0.2)
    assert quality_index(breathing([4, 4, 6, 6] * 4)) == pytest.approx([100 * 0.9 / 60], abs=0.3)


def test_an_artefact_is_cut_out_and_the_runs_beside_it_are_read():
    signals = breathing([4] * 16)
    signals.ppg[24 * 64 : 36 * 64] += 10 * np.random.default_rng(0).normal(size=12 * 64)
    (reading,) = read(signals, "respwatch")
    assert (reading.rr, reading.csr) == (pytest.approx(15, abs=0.7), pytest.approx(0.78, abs=0.06))


def test_numpy_gives_what_the_trained_network_gave():
    with np.load(Path(__file__).with_name("respwatch_probe.npz")) as probe:
        assert network.predict(probe["windows"].astype(float)) == pytest.approx(probe["rates"], abs=1e-3)


def test_the_weights_are_small_and_hold_sixteen_blocks():
    with np.load(network.WEIGHTS_FILE) as weights:
        assert sum(name.endswith("second.weight") for name in weights) == 16
    assert network.WEIGHTS_FILE.stat().st_size < 5e6


def test_the_network_follows_slow_and_fast_breathing():
    signals = simulate.wrist([7, 14, 32], 3, pulse=95, seed=11)
    assert rates(signals, "respwatch-cnn") == pytest.approx([7, 14, 32], abs=1.5)


def test_the_hybrid_switches_on_the_index():
    signals = Signals(np.append(breathing([4] * 16).ppg, breathing([2, 2, 7, 7] * 4).ppg), 64)
    expected = [rates(signals, "respwatch")[0], rates(signals, "respwatch-cnn")[1]]
    assert rates(signals, "respwatch-hybrid") == pytest.approx(expected, abs=1e-3)


def test_the_hybrid_switches_on_motion():
    signals = simulate.wrist(15, 2)
    signals.acc[65 * 32 :, 0] += 0.1 * np.sin(np.arange(55 * 32))
    counted, learned = rates(signals, "respwatch"), rates(signals, "respwatch-cnn")
    assert rates(signals, "respwatch-hybrid", switch="motion") == pytest.approx(
        [counted[0], learned[1]], abs=1e-3
    )
    assert rates(replace(signals, acc=None), "respwatch-hybrid", switch="motion") == counted
