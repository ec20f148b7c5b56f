import re

import numpy as np
import pytest

from rrcore import RefusedFile, read
from tests.rrcore.readers.exports import START, WALL, assert_signals, emotibit_parsed, emotibit_raw


@pytest.mark.parametrize("sync", [("RB", "TL"), ("RB",), ("TL",)])
def test_a_raw_file_is_dated_by_either_packet(tmp_path, sync):
    recording = read(emotibit_raw(tmp_path, sync=sync))

    assert (recording.format, recording.start, recording.duration_s) == ("emotibit", WALL, 8)
    assert_signals(recording)


def test_a_raw_file_without_clock_sync_has_its_signals_but_no_date(tmp_path):
    recording = read(emotibit_raw(tmp_path, sync=()))

    assert (recording.start, recording.ppg_fs) == (None, 25)
    assert_signals(recording)


def test_a_raw_file_without_clock_sync_is_dated_by_its_name(tmp_path):
    recording = read(emotibit_raw(tmp_path, sync=(), name="2024-03-15_13-00-00-000000.csv"))

    assert recording.start == WALL
    assert "taken from its name" in recording.notes[0]


def test_motion_lines_up_after_an_hour_on_a_clock_that_differs_by_over_one_percent(tmp_path):
    recording = read(emotibit_raw(tmp_path, seconds=3600, acc_fs=25 * 0.986))

    assert recording.acc_fs == pytest.approx(24.65, abs=0.001)
    assert_signals(recording)


def test_points_between_thousands_are_not_decimals(tmp_path):
    (path,) = emotibit_raw(tmp_path)
    path.write_text(re.sub(r"(?m)(^\d\d|,[78])(\d{3})\b", r"\1.\2", path.read_text()))

    assert_signals(read(path))


def test_dim_green_light_gives_a_flat_line(tmp_path):
    recording = read(emotibit_raw(tmp_path, green=300))

    assert np.ptp(recording.ppg) == 0
    assert "off the skin" in recording.notes[0]


def test_a_cut_packet_is_left_out(tmp_path):
    (path,) = emotibit_raw(tmp_path)
    whole = path.read_text()
    path.write_text(whole[: whole.rindex(",PG,") + 13])

    recording = read(path)

    assert len(recording.ppg) == 198
    assert "cut short" in recording.notes[0]


def test_parsed_files_make_one_recording(tmp_path):
    recording = read(emotibit_parsed(tmp_path))

    assert (recording.format, recording.start, recording.ppg_fs) == ("emotibit", START, 25)
    assert_signals(recording)


@pytest.mark.parametrize("zone", [None, "UTC", "America/New_York"])
def test_a_raw_file_beside_its_parsed_twins_counts_once(tmp_path, zone):
    recording = read(emotibit_raw(tmp_path) + emotibit_parsed(tmp_path), timezone=zone)

    assert (recording.start, recording.duration_s) == (START, 8)


def test_parsed_files_without_light_name_the_one_that_is_needed(tmp_path):
    with pytest.raises(RefusedFile, match=r"_PG\.csv"):
        read(emotibit_parsed(tmp_path)[1:])
