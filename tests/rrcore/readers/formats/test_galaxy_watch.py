import numpy as np
import pytest

from rrcore import RefusedFile, read
from tests.rrcore.readers.exports import START, assert_signals, galaxy, write


@pytest.mark.parametrize("later_logger", [False, True])
def test_it_reads_both_layouts_on_the_sample_time(tmp_path, later_logger):
    recording = read(galaxy(tmp_path, later_logger=later_logger))

    assert (recording.format, recording.start, recording.ppg_fs) == ("galaxy_watch", START, 25)
    assert_signals(recording)


def test_a_lost_batch_is_a_gap_and_does_not_lower_the_rate(tmp_path):
    ppg, _ = galaxy(tmp_path, seconds=36)
    lines = ppg.read_text().splitlines()

    recording = read(write(ppg, lines[:301] + lines[601:]))

    assert (recording.ppg_fs, recording.duration_s, np.isnan(recording.ppg).sum()) == (25, 36, 300)


def test_times_that_a_spreadsheet_rounded_are_named_as_the_cause(tmp_path):
    rows = [f"1.71051E+12,1.71051E+12,{2_100_000 + n},0" for n in range(200)]

    with pytest.raises(RefusedFile, match="spreadsheet has rounded"):
        read(write(tmp_path / "PPG.csv", ["dataReceived,timestamp,ppg,status", *rows]))


def test_the_placeholder_and_steps_of_level_are_removed(tmp_path):
    level = lambda t: 2**21 - 2_100_000 if t == 0 else 30_000 + 200_000 * (t > 4.2)  # noqa: E731

    assert_signals(read(galaxy(tmp_path, level=level)))


@pytest.mark.parametrize("usual", [0, 500])
def test_flagged_samples_become_a_gap(tmp_path, usual):
    recording = read(galaxy(tmp_path, status=lambda t: -1 if 2 <= t < 4 else usual))

    assert np.flatnonzero(np.isnan(recording.ppg)).tolist() == list(range(50, 100))
    assert "unreliable" in recording.notes[0]


def test_samples_without_a_status_are_kept_beside_normal_ones(tmp_path):
    recording = read(galaxy(tmp_path, status=lambda t: 500 if t < 3 else 0))

    assert (np.isnan(recording.ppg).sum(), recording.notes) == (0, ())
