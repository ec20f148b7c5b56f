import numpy as np
import pytest

from rrcore import read
from tests.rrcore.readers.exports import START, WALL, assert_signals, shimmer, wall, write


@pytest.mark.parametrize("separator", ["\t", ";"])
def test_it_finds_the_waveform_among_derived_columns(tmp_path, separator):
    recording = read(shimmer(tmp_path, separator=separator))

    assert (recording.format, recording.start) == ("shimmer_consensys", START)
    assert recording.ppg_fs == pytest.approx(51.2)
    assert_signals(recording)


def test_formatted_times_are_local(tmp_path):
    assert read(shimmer(tmp_path, stamp=lambda t: wall(t, "%Y/%m/%d %H:%M:%S.%f"))).start == WALL


def test_times_that_a_spreadsheet_cut_to_tenths_still_give_the_rate(tmp_path):
    def tenths(seconds):
        return wall(round(seconds, 1) + 3590, "%M:%S.%f")[:-2]

    recording = read(shimmer(tmp_path, seconds=30, stamp=tenths, separator=","))

    assert recording.start is None
    assert recording.ppg_fs == pytest.approx(51.2, rel=0.002)
    assert_signals(recording)


def test_a_last_row_without_its_trailing_separator_is_whole(tmp_path):
    (path,) = shimmer(tmp_path)
    path.write_text(path.read_text().rstrip())

    assert read(path).notes == ()


def test_the_zeros_before_the_sensor_powers_up_are_a_gap(tmp_path):
    (path,) = shimmer(tmp_path)
    lines = path.read_text().splitlines()
    lines[3:103] = [line.rsplit("\t", 2)[0] + "\t0.0\t" for line in lines[3:103]]

    assert np.flatnonzero(np.isnan(read(write(path, lines)).ppg)).tolist() == list(range(100))
