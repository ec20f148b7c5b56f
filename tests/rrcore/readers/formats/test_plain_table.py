from datetime import UTC, timedelta

import numpy as np
import openpyxl
import pytest

from rrcore import AmbiguousFile, RefusedFile, read
from tests.rrcore.readers.exports import (
    START,
    UNIX,
    WALL,
    assert_signals,
    motion,
    plain,
    plain_lines,
    pulse,
    ticks,
    write,
)


def table(folder, header, row, fs=25, name="data.csv"):
    return write(
        folder / name, [*header.splitlines(), *(row.format(t=UNIX + t, p=pulse(t)) for t in ticks(8, fs))]
    )


def question(path, **options):
    with pytest.raises(AmbiguousFile) as raised:
        read(path, **options)
    return raised.value


def test_it_reads_the_documented_layout(tmp_path):
    recording = read(plain(tmp_path))

    assert (recording.format, recording.start, recording.ppg_fs, recording.duration_s) == (
        "csv",
        START,
        25,
        8,
    )
    assert_signals(recording)


@pytest.mark.parametrize("name", ["PLETH", "Raw PPG (a.u.)", "bvp", "Pulse wave", "green", "IR"])
def test_the_pulse_column_is_found_by_name(tmp_path, name):
    path = table(tmp_path, f"time,ppg_quality,heart rate,{name}", "{t:.2f},1,72,{p:.3f}")

    assert_signals(read(path), has_motion=False)


def test_an_unknown_pulse_column_is_asked_for_with_a_preview_that_leaves_out_the_title(tmp_path):
    path = table(tmp_path, "Ann Smith\ntime,left,right", "{t:.2f},1,{p:.3f}")

    asked = question(path)

    assert (asked.option, asked.choices) == ("column", (("left", "left"), ("right", "right")))
    assert asked.preview[:2] == (("time", "left", "right"), (f"{UNIX:.2f}", "1", "0.000"))


@pytest.mark.parametrize("answer", ["right", "RIGHT", "3", 3])
def test_the_column_is_chosen_by_name_or_number(tmp_path, answer):
    assert_signals(
        read(table(tmp_path, "time,left,right", "{t:.2f},1,{p:.3f}"), column=answer), has_motion=False
    )


def test_columns_without_a_header_are_offered_by_number(tmp_path):
    assert question(table(tmp_path, "", "{t:.2f},1,{p:.3f}")).choices == (
        ("2", "Column 2"),
        ("3", "Column 3"),
    )


@pytest.mark.parametrize(
    ("header", "row"), [("ppg", "{p:.3f}"), ("", "{p:.3f}"), ("time,ppg", "1.71E+09,{p:.3f}")]
)
def test_a_missing_sampling_rate_is_asked_for(tmp_path, header, row):
    path = table(tmp_path, header, row)

    assert question(path).option == "fs"
    assert_signals(read(path, fs="25"), has_motion=False)


def test_times_that_a_spreadsheet_rounded_give_no_date(tmp_path):
    assert read(table(tmp_path, "time,ppg", "1.71051E+12,{p:.3f}"), fs=25).start is None


def test_a_bare_column_beside_the_recording_is_not_a_second_pulse(tmp_path):
    plain(tmp_path)
    table(tmp_path, "", "{p:.3f}", name="other.csv")

    assert_signals(read(tmp_path))


def test_a_rate_stated_above_the_table_is_used(tmp_path):
    recording = read(table(tmp_path, "# Sampling rate (Hz): 50\nppg", "{p:.3f}", fs=50))

    assert (recording.ppg_fs, recording.start) == (50, None)


def test_a_given_start_replaces_the_files(tmp_path):
    recording = read(plain(tmp_path), start="2024-07-01T09:30", timezone="Europe/London")

    assert recording.start == START.replace(month=7, day=1, hour=8, minute=30, tzinfo=UTC)


@pytest.mark.parametrize(
    "header", ["timestamp,hr", "timestamp,Heart Rate (bpm)", "timestamp,pulse", "timestamp,bvp"]
)
def test_a_heart_rate_table_is_refused_whatever_it_is_called(tmp_path, header):
    with pytest.raises(RefusedFile, match=r"no pulse waveform.*BVP") as refusal:
        read(table(tmp_path, header, "{t:.0f},72", fs=1, name="BVP.csv"))
    assert not isinstance(refusal.value, AmbiguousFile)


@pytest.mark.parametrize("per_g", [1, 9.81, 1000, 256])
def test_a_file_of_motion_in_any_unit_joins_by_time(tmp_path, per_g):
    table(tmp_path, "timestamp,ppg", "{t:.2f},{p:.3f}")
    times = ticks(9, 50, -1)
    rows = (f"{UNIX + t:.2f},{x},{y},{z}" for t, (x, y, z) in zip(times, per_g * motion(times), strict=True))
    write(tmp_path / "moves.csv", ["timestamp,x,y,z", *rows])

    assert_signals(read(tmp_path))


def test_motion_in_every_other_row_has_its_own_rate(tmp_path):
    lines = plain_lines(fs=64)
    lines[2::2] = [line.rsplit(",", 3)[0] + ",,," for line in lines[2::2]]

    recording = read(write(tmp_path / "a.csv", lines))

    assert (recording.ppg_fs, recording.acc_fs) == (64, 32)


def test_commas_that_mark_both_columns_and_decimals_are_refused(tmp_path):
    with pytest.raises(RefusedFile, match="more cells than the header"):
        read(write(tmp_path / "a.csv", [line.replace(".", ",") for line in plain_lines()]))


def test_undated_files_are_not_laid_over_each_other(tmp_path):
    table(tmp_path, "ppg", "{p:.3f}", name="a.csv")
    table(tmp_path, "ppg", "{p:.1f}", name="b.csv")

    with pytest.raises(RefusedFile, match="one at a time"):
        read(tmp_path, fs=25)


def test_a_workbook_is_read_from_whichever_sheet_has_the_pulse(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes", "none"])
    sheet = book.create_sheet()
    sheet.append(["Time", "PPG"])
    for t in ticks(8, 25):
        sheet.append([WALL + timedelta(seconds=t), float(pulse(t))])
    book.save(tmp_path / "book.xlsx")

    recording = read(tmp_path / "book.xlsx")

    assert (recording.start, recording.ppg_fs) == (WALL, 25)
    np.testing.assert_allclose(recording.ppg, pulse(ticks(8, 25)), atol=1e-9)


@pytest.mark.parametrize(
    ("names", "cells"), [("ppg_gain,ppg_raw", "4"), ("ppg_label,ppg_raw", "rest"), ("pulse,green", "72")]
)
def test_a_steady_column_named_like_the_pulse_gives_way_to_the_waveform(tmp_path, names, cells):
    assert_signals(read(table(tmp_path, f"time,{names}", f"{{t:.2f}},{cells},{{p:.3f}}")), has_motion=False)


def test_a_pulse_rate_in_every_row_is_not_a_waveform(tmp_path):
    with pytest.raises(RefusedFile, match="heart rate but no pulse waveform"):
        read(table(tmp_path, "time,pulse", "{t:.2f},72"))


def test_a_waveform_in_a_column_called_hr_is_offered(tmp_path):
    rows = (f"{1000 * t:.0f},{500 + 100 * pulse(t):.0f}" for t in ticks(8, 25))

    assert question(write(tmp_path / "a.csv", ["timer,hr", *rows])).choices == (("hr", "hr"),)


def test_a_gyroscopes_file_is_not_acceleration(tmp_path):
    table(tmp_path, "timestamp,ppg", "{t:.2f},{p:.3f}")
    table(tmp_path, "timestamp,x,y,z", "{t:.2f},{p:.3f},0,0", name="Gyroscope.csv")

    assert_signals(read(tmp_path), has_motion=False)


def test_a_timed_waveform_at_the_level_of_a_heart_rate_is_read(tmp_path):
    rows = (f"{t:.2f},{100 + 10 * pulse(t):.1f}" for t in ticks(8, 25))

    assert_signals(read(write(tmp_path / "BVP.csv", ["time,bvp", *rows])), has_motion=False)
