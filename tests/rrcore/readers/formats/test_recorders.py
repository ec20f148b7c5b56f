"""WFDB, OpenSignals and Biopac."""

import numpy as np
import pytest
import wfdb

from rrcore import AmbiguousFile, RefusedFile, read
from tests.rrcore.readers import exports
from tests.rrcore.readers.exports import WALL, assert_signals, motion, pulse, ticks, write


@pytest.mark.parametrize(
    ("writer", "format", "start", "fs"),
    [
        (exports.wfdb, "wfdb", WALL, 100),
        (exports.opensignals, "opensignals", WALL, 100),
        (exports.biopac, "biopac", None, 50),
    ],
)
def test_the_header_gives_the_channel_the_rate_and_the_start(tmp_path, writer, format, start, fs):
    recording = read(writer(tmp_path))

    assert (recording.format, recording.start, recording.ppg_fs) == (format, start, fs)
    assert (recording.duration_s, recording.notes) == (8, ())
    assert_signals(recording, has_motion=False)


@pytest.mark.parametrize("packing", ["16", "212", "80", "24", "516"])
def test_each_packing_of_wfdb_samples(tmp_path, packing):
    values = np.column_stack([motion(ticks(8, 50)), pulse(ticks(8, 50))])
    names = ["acc x", "acc y", "acc z", "Pleth,"]
    wfdb.wrsamp("a", 50, ["g"] * 4, names, values, fmt=[packing] * 4, write_dir=str(tmp_path))

    assert_signals(read(tmp_path))


def test_wfdb_samples_in_a_matlab_file(tmp_path):
    exports.matlab(tmp_path, {"val": (1000 * pulse(ticks(8, 50))).astype("i2")}, format="4")
    write(tmp_path / "a.hea", ["a 1 50", "a.mat 16+24 1000/NU 16 0 0 0 0 PLETH", "#Asystole"])

    recording = read(tmp_path)

    assert (recording.format, recording.duration_s, recording.notes) == ("wfdb", 8, ())
    assert_signals(recording, has_motion=False)


def test_segments_join_with_their_gaps(tmp_path):
    for name, since in (("a_1", 0), ("a_2", 10)):
        exports.wfdb(tmp_path, name=name, start="", since=since)
    write(tmp_path / "a_layout.hea", ["a_layout 1 100 0", "~ 0 1000/mV 16 0 0 0 0 PLETH"])
    write(
        tmp_path / "a.hea",
        ["a/4 2 100 1800 13:00:00 15/03/2024", "a_layout 0", "a_1 800", "~ 200", "a_2 800"],
    )

    recording = read(tmp_path)

    assert (recording.start, recording.duration_s, np.isnan(recording.ppg).sum()) == (WALL, 18, 200)
    assert_signals(recording, has_motion=False)


@pytest.mark.parametrize("sent", [0, 1])
def test_half_a_record_asks_for_the_other_half(tmp_path, sent):
    with pytest.raises(RefusedFile, match=r"WFDB record.*\.hea"):
        read(exports.wfdb(tmp_path)[sent])


def test_a_cut_and_renumbered_file_of_samples_is_read(tmp_path):
    header, samples = exports.wfdb(tmp_path)
    (tmp_path / "rec (1).dat").write_bytes(samples.read_bytes()[:-401])

    recording = read(header, tmp_path / "rec (1).dat")

    assert recording.duration_s == 6.99
    assert "cut short" in recording.notes[0]


def test_a_wrong_rate_in_a_header_is_questioned_and_can_be_corrected(tmp_path):
    header, _ = exports.wfdb(tmp_path, seconds=20)
    header.write_text(header.read_text().replace(" 100 ", " 1000 "))

    with pytest.raises(AmbiguousFile, match="sampling rate"):
        read(tmp_path)
    assert read(tmp_path, fs=100).duration_s == 20


def test_the_counter_of_opensignals_shows_lost_samples(tmp_path):
    recording = read(exports.opensignals(tmp_path, keep=lambda t: not 3 <= t < 3.05))

    assert recording.duration_s == 8
    assert_signals(recording, has_motion=False)


def test_a_raw_channel_with_a_pulse_is_offered(tmp_path):
    paths = exports.opensignals(tmp_path, seconds=12, sensor="RAW")

    with pytest.raises(AmbiguousFile) as question:
        read(paths)

    assert question.value.choices == (("A2", "A2"),)
    assert_signals(read(paths, column="A2"), has_motion=False)
