import numpy as np
import pytest

from rrcore import RefusedFile, read
from rrcore.readers.tables.blanks import without_spacing
from tests.rrcore.readers.exports import (
    START,
    UNIX,
    assert_signals,
    e4,
    e4_signal,
    pulse,
    ticks,
    wall,
    write,
)


def test_it_reads_the_pulse_and_motion(tmp_path):
    recording = read(e4(tmp_path))

    assert (recording.format, recording.start, recording.duration_s) == ("empatica_e4", START, 8)
    assert (recording.ppg_fs, recording.acc_fs, recording.notes) == (64, 32, ())
    assert_signals(recording)


def test_files_are_recognised_under_any_name(tmp_path):
    bvp, acc = e4(tmp_path)

    assert_signals(read(bvp.rename(tmp_path / "HR.csv"), acc.rename(tmp_path / "notes")))


@pytest.mark.parametrize("name", ["HR.csv", "BVP.csv"])
def test_a_heart_rate_file_is_refused_with_the_file_that_is_needed(tmp_path, name):
    with pytest.raises(RefusedFile, match=r"heart rate but no pulse waveform.*BVP\.csv"):
        read(e4_signal(tmp_path / name, 1, [72] * 600))


@pytest.mark.parametrize("beside_motion", [False, True])
def test_bare_heart_rates_called_bvp_are_refused(tmp_path, beside_motion):
    bvp, acc = e4(tmp_path)
    write(bvp, [f"{72 + n / 100:.2f}" for n in range(600)])

    with pytest.raises(RefusedFile, match=r"no pulse waveform.*BVP\.csv"):
        read([bvp, acc] if beside_motion else bvp)


@pytest.mark.parametrize("hole", ["", "nan", '""', "#N/A"])
@pytest.mark.parametrize("row", [100, 113, 131])
def test_one_missing_sample_moves_nothing(tmp_path, hole, row):
    bvp, _ = e4(tmp_path)
    clean, lines = read(bvp), bvp.read_text().splitlines()
    lines[row] = hole

    np.testing.assert_allclose(read(write(bvp, lines)).ppg, clean.ppg, atol=1)


@pytest.mark.parametrize("row", [100, 113, 131])
def test_an_added_blank_row_is_no_sample(tmp_path, row):
    bvp, _ = e4(tmp_path)
    clean, lines = read(bvp), bvp.read_text().splitlines()
    lines.insert(row, "")

    np.testing.assert_array_equal(read(write(bvp, lines)).ppg, clean.ppg)


def test_a_blank_sample_is_kept_at_every_point_of_a_beat_even_its_peak():
    clean = np.round(50 * pulse(ticks(8, 64)), 2)[:, None]
    for row in range(100, 154):
        lost, spaced = clean.copy(), np.insert(clean, row, np.nan, axis=0)
        lost[row] = np.nan

        assert [len(without_spacing(values, np.array([row]))) for values in (lost, spaced)] == [512, 512]


def test_a_run_of_blank_samples_stays_a_gap(tmp_path):
    bvp, _ = e4(tmp_path)
    lines = bvp.read_text().splitlines()
    lines[100:228] = [""] * 128

    recording = read(write(bvp, lines))

    assert (recording.duration_s, np.isnan(recording.ppg).sum()) == (8, 128)


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("timestamp,bvp", lambda t: f"{UNIX + t:.6f}"),
        ("Time (s),BVP", lambda t: f"{t:.6f}"),
        ("time,value", lambda t: wall(t + 3600)),
        (",BVP", lambda t: round(t * 64)),
    ],
)
def test_bvp_saved_again_with_a_header_and_times_joins_the_other_files(tmp_path, header, stamp):
    bvp, _ = e4(tmp_path)
    write(bvp, [header, *(f"{stamp(t)},{pulse(t):.3f}" for t in ticks(8, 64))])

    recording = read(tmp_path)

    assert (recording.start, recording.ppg_fs, recording.duration_s) == (START, 64, 8)
    assert_signals(recording)


def test_bvp_saved_again_with_row_numbers_keeps_its_start(tmp_path):
    bvp, _ = e4(tmp_path)
    first, *rest = bvp.read_text().splitlines()

    recording = read(write(bvp, [f",{first}", *(f"{n},{line}" for n, line in enumerate(rest))]))

    assert (recording.start, recording.duration_s) == (START, 8)
    assert_signals(recording, has_motion=False)


def test_a_start_written_as_text_is_utc(tmp_path):
    bvp, _ = e4(tmp_path)

    assert read(write(bvp, ["2024-03-15 13:00:00", *bvp.read_text().splitlines()[1:]])).start == START


def test_decimal_commas_are_not_taken_for_columns(tmp_path):
    bvp, _ = e4(tmp_path)
    clean = read(bvp)
    bvp.write_text(bvp.read_text().replace(".", ","))

    np.testing.assert_array_equal(read(bvp).ppg, clean.ppg)


def test_the_filter_transient_after_the_opening_zeros_is_left_out(tmp_path):
    recording = read(e4_signal(tmp_path / "BVP.csv", 64, [*[-0.0] * 10, *pulse(ticks(70, 64))]))

    assert np.flatnonzero(np.isnan(recording.ppg)).tolist() == list(range(192))


@pytest.mark.parametrize(("celsius", "microsiemens", "flat"), [(23, 0, True), (23, 1, False), (33, 0, False)])
def test_the_signal_is_flat_only_where_the_skin_is_both_cold_and_dry(tmp_path, celsius, microsiemens, flat):
    e4(tmp_path, seconds=40)
    e4_signal(tmp_path / "TEMP.csv", 4, [382, *[33] * 79, *[celsius] * 80])
    e4_signal(tmp_path / "EDA.csv", 4, [*[1] * 80, *[microsiemens] * 80])

    ppg = read(tmp_path).ppg

    assert np.ptp(ppg[:1280]) > 100
    assert (np.ptp(ppg[1280:]) == 0) == flat


def test_two_sessions_keep_the_gap_between_them(tmp_path):
    recording = read(e4(tmp_path / "later", start=12) + e4(tmp_path / "earlier"))

    assert (recording.start, recording.duration_s, np.isnan(recording.ppg).sum()) == (START, 20, 4 * 64)
    assert_signals(recording)


def test_overlapping_sessions_count_each_moment_once(tmp_path):
    recording = read(e4(tmp_path / "a") + e4(tmp_path / "b", start=5))

    assert recording.duration_s == 13
    assert "overlap" in recording.notes[0]
    assert_signals(recording)
