import numpy as np
import pytest

import rrcore
from rrcore import simulate
from tests.rrcore.auto.bench import assert_trusted_at, clock, ppg, read

GRID = [
    (rr, pulse) for rr in (6, 8, 11, 15, 20, 26, 33, 40) for pulse in (45, 60, 85, 120, 160) if 2 * rr < pulse
]


@pytest.mark.parametrize(("rr", "pulse"), GRID)
def test_clean_breathing_is_read_and_trusted(rr, pulse):
    readings = read(ppg(rr, pulse))
    assert_trusted_at(readings, rr)
    assert [each.pulse for each in readings] == [pytest.approx(pulse, abs=3)] * 3


@pytest.mark.parametrize(("rr", "pulse"), GRID)
def test_a_simulated_wrist_is_read_and_trusted(rr, pulse):
    wrist = simulate.wrist(rr, 3, pulse=pulse, seed=rr + pulse)
    assert_trusted_at(rrcore.estimate(wrist.ppg, wrist.fs, wrist.acc, wrist.acc_fs).readings, rr)


@pytest.mark.parametrize("fs", [25, 32, 54.75, 100, 125, 250, 500])
@pytest.mark.parametrize(("rr", "pulse"), [(7, 50), (18, 72), (38, 155)])
def test_the_sampling_rate_does_not_matter(rr, pulse, fs):
    assert_trusted_at(read(ppg(rr, pulse, fs), fs), rr)
    assert_trusted_at(read(simulate.wrist(rr, 3, pulse=pulse, fs=fs).ppg, fs), rr)


@pytest.mark.parametrize("rr", [6, 12, 18, 24, 32])
@pytest.mark.parametrize("only", ["am", "bw", "fm"])
def test_one_modulation_is_enough(only, rr):
    silent = {name: 0 for name in ("am", "bw", "fm") if name != only}
    assert_trusted_at(read(ppg(rr, 80, **silent)), rr)


@pytest.mark.parametrize("rr", [7, 16, 30])
def test_a_single_minute_is_enough(rr):
    assert_trusted_at(read(ppg(rr, minutes=1)), rr)


@pytest.mark.parametrize("rr", [6, 7, 8, 9])
@pytest.mark.parametrize("overtone", [0.4, 0.8])
def test_slow_breathing_is_not_read_at_its_harmonic(rr, overtone):
    harmonic = np.sin(2 * np.pi * 2 * rr / 60 * clock())
    assert_trusted_at(read(ppg(rr) * (1 + 0.15 * overtone * harmonic) + 0.2 * overtone * harmonic), rr)


@pytest.mark.parametrize("jump_s", [300, 330])
@pytest.mark.parametrize(("before", "after"), [(14, 28), (16, 7)])
def test_a_jump_shows_within_two_minutes(before, after, jump_s):
    readings = read(ppg(np.where(clock(10) < jump_s, before, after), 80, minutes=10))
    assert_trusted_at(readings[:5], before)
    assert_trusted_at(readings[6:], after)


@pytest.mark.parametrize(("scale", "offset"), [(-1, 0), (1e-6, 0), (1e6, 0), (-300, 2e6)])
def test_scale_offset_and_polarity_change_nothing(scale, offset):
    signal = simulate.wrist(19, 3, noise=0.15).ppg
    for changed, plain in zip(read(scale * signal + offset), read(signal), strict=True):
        assert changed.rr == pytest.approx(plain.rr, abs=1e-3)
        assert changed.confidence == pytest.approx(plain.confidence, abs=1e-3)


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e12])
def test_one_bad_sample_changes_nothing(bad):
    signal = ppg(22)
    spoilt = signal.copy()
    spoilt[5000] = bad
    assert_trusted_at(read(spoilt), 22)
    assert [each.rr for each in read(spoilt)] == pytest.approx([each.rr for each in read(signal)], abs=0.1)


@pytest.mark.parametrize(
    ("filler", "reason"),
    [
        (np.nan, "gap"),
        (0.0, "not worn"),
        *((size * np.random.default_rng(1).normal(size=3840), "weak pulse") for size in (0.02, 20)),
    ],
)
def test_a_lost_minute_spares_its_neighbours(filler, reason):
    signal = ppg(17, minutes=5)
    signal[2 * 3840 : 3 * 3840] = filler
    readings = read(signal)
    lost = readings.pop(2)
    assert (lost.rr, lost.pulse, lost.confidence, lost.reason) == (None, None, 0, reason)
    assert_trusted_at(readings, 17)
