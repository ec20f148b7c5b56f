import numpy as np
import pytest

import rrcore
from rrcore import simulate
from rrcore.auto.explanation import explain
from rrcore.signals import Signals


def test_a_minute_is_explained_by_what_made_its_reading():
    wrist = simulate.wrist([12, 12, 24, 24], 4, pulse=66)
    found = explain(wrist, 3)
    assert found.reading == rrcore.estimate(wrist.ppg, wrist.fs, wrist.acc, wrist.acc_fs).readings[3]
    assert np.array_equal(found.raw, wrist.ppg[3 * 3840 :])
    assert len(found.beat_times_s) == pytest.approx(66, abs=2)
    assert [(each.vote, each.agrees) for each in found.sources[:3]] == [(pytest.approx(24, abs=1), True)] * 3
    assert found.rates[found.probabilities.argmax()] == pytest.approx(24, abs=1)


def test_a_flat_minute_has_no_pulses_and_no_votes():
    found = explain(Signals(np.zeros(3840), 64), 0)
    assert (found.reading.reason, len(found.beat_times_s), found.sources) == ("not worn", 0, [])


def test_a_minute_outside_the_signal_is_refused():
    with pytest.raises(ValueError, match="no minute 1"):
        explain(simulate.wrist(15, 1), 1)
