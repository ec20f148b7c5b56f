import numpy as np
import pytest

from rrcore import read
from tests.rrcore.readers.exports import START, assert_signals, banglejs


def test_jitter_and_lost_rows_are_interpolated_at_the_sensors_rate(tmp_path):
    recording = read(banglejs(tmp_path, seconds=30))

    assert (recording.format, recording.start) == ("banglejs", START)
    assert (recording.ppg_fs, recording.acc_fs) == pytest.approx((25, 12.5), rel=0.002)
    assert np.isfinite(recording.ppg).all()
    assert_signals(recording)


def test_a_slow_accelerometer_is_not_mistaken_for_gaps(tmp_path):
    recording = read(banglejs(tmp_path, acc_fs=1.25))

    assert recording.acc_fs == pytest.approx(1.25)
    assert np.isfinite(recording.acc).all()
