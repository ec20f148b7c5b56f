import numpy as np
import pytest

from rrcore import read
from tests.rrcore.readers.exports import START, UNIX, WALL, assert_signals, maxim, pulse, ticks, write


def test_the_counter_spaces_the_rows_and_beat_intervals_are_not_breathing(tmp_path):
    recording = read(maxim(tmp_path, seconds=20))

    assert (recording.format, recording.start, recording.device_rates) == ("maxim_maxrefdes", None, ())
    assert (recording.ppg_fs, recording.duration_s) == (25, 20)
    assert_signals(recording)


def test_a_date_completes_the_time_of_day(tmp_path):
    assert read(maxim(tmp_path), start="2024-03-15").start == WALL


def test_a_log_runs_on_through_midnight(tmp_path):
    assert read(maxim(tmp_path, start=WALL.replace(hour=23, minute=59, second=56))).duration_s == 8


@pytest.mark.parametrize("lost_s", [2, 14])
def test_lost_rows_are_a_gap_even_if_the_counter_wrapped_meanwhile(tmp_path, lost_s):
    recording = read(maxim(tmp_path, seconds=40, keep=lambda t: not 10 <= t < 10 + lost_s))

    assert (recording.duration_s, np.isnan(recording.ppg).sum()) == (40, 25 * lost_s)
    assert_signals(recording)


def test_another_sampling_rate_is_measured(tmp_path):
    assert read(maxim(tmp_path, seconds=30, fs=100)).ppg_fs == pytest.approx(100, rel=0.01)


def test_the_android_layout_is_dated_and_flat_off_the_skin(tmp_path):
    rows = [
        f"{n % 256},{9000 - 90 * pulse(t):.0f},0,{3 if t < 10 else 1},{(UNIX + t) * 1000:.0f}"
        for n, t in enumerate(ticks(20, 25))
    ]

    recording = read(
        write(tmp_path / "a.csv", ["sample_count,green,green2,scd_state,timestamp_milis", *rows])
    )

    assert (recording.start, recording.duration_s) == (START, 20)
    assert (np.ptp(recording.ppg[:250]) > 100, np.ptp(recording.ppg[250:])) == (True, 0)
