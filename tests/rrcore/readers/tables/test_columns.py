import numpy as np
import pytest

from rrcore import read
from rrcore.readers.tables import text
from tests.rrcore.readers.exports import assert_signals, e4, plain, plain_lines, write


@pytest.mark.parametrize("writer", [plain, e4])
def test_the_size_of_a_block_changes_nothing(tmp_path, monkeypatch, writer):
    paths = writer(tmp_path)
    whole = read(paths)
    monkeypatch.setattr(text, "BLOCK_CHARS", 1000)

    np.testing.assert_array_equal(read(paths).ppg, whole.ppg)


@pytest.mark.parametrize(("writer", "cut"), [(plain, 2), (plain, 12), (plain, 30), (e4, 2), (e4, 4)])
def test_a_cut_last_row_is_left_out_and_named(tmp_path, writer, cut):
    path = writer(tmp_path)[0]
    whole = read(path)
    path.write_bytes(path.read_bytes()[:-cut])

    recording = read(path)

    np.testing.assert_array_equal(recording.ppg, whole.ppg[:-1])
    assert "cut short" in recording.notes[0]


@pytest.mark.parametrize("row", ['"unclosed,1,2', "\0" * 50, "timestamp,ppg,acc_x,acc_y,acc_z", "x" * 5000])
def test_one_damaged_row_costs_no_other(tmp_path, monkeypatch, row):
    monkeypatch.setattr(text, "BLOCK_CHARS", 1000)
    lines = plain_lines()
    lines.insert(100, row)

    recording = read(write(tmp_path / "a.csv", lines))

    assert np.count_nonzero(np.isfinite(recording.ppg)) == 200
    assert_signals(recording)


def test_columns_may_be_separated_by_spaces(tmp_path):
    assert_signals(read(write(tmp_path / "a.txt", [line.replace(",", "  ") for line in plain_lines()])))


def test_a_footer_does_not_hide_the_times(tmp_path):
    lines = plain_lines(stamp=lambda t: f"2024-03-15 13:00:{t:06.3f}")

    assert read(write(tmp_path / "a.csv", [*lines, "Total,5,1,1,1"])).duration_s == 8
