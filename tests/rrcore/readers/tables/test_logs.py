"""Samples that are not one to a row under a header, and files that state their own rate or start."""

import pytest

from rrcore import AmbiguousFile, RefusedFile, read
from tests.rrcore.readers import exports
from tests.rrcore.readers.exports import (
    START,
    UNIX,
    WALL,
    assert_signals,
    motion,
    noise,
    pulse,
    ticks,
    wall,
    write,
)

T = ticks(12, 25)
VALUES = [f"{9000 + 90 * value:.0f}" for value in pulse(T)]
DECIMALS = [f"{value:.3f}" for value in pulse(T)]
STAMPS = [f"{UNIX + t:.2f}" for t in T]


def rows(layout):
    return [
        layout.format(v=value, clock=wall(t, "%H:%M:%S.%f"), iso=wall(t), ms=round(1000 * t), unix=stamp, n=n)
        for n, (t, value, stamp) in enumerate(zip(T, VALUES, STAMPS, strict=True))
    ]


def packets(layout, mark, size=25):
    return [layout.format(STAMPS[n], mark.join(VALUES[n : n + size])) for n in range(0, len(T), size)]


LOGS = {
    "arrows": (["13:00:00.000 -> Initializing...", *rows("{clock} -> {v}")], None),
    "arrows and a header": (["13:00:00.000 -> red,ir", *rows("{clock} -> 5,{v}")], None),
    "arrows and uptime": (rows("{clock} -> {ms}, {v}"), None),
    "arrows and labels": (rows("{clock} -> IR={v}, BPM=72.50, Avg BPM=71 No finger?"), None),
    "brackets": (rows("[{iso}] ppg: {v}"), WALL),
    "colours": (rows("{clock} -> Reading from the sensor, all is well, \x1b[32mir={v}\x1b[0m"), None),
    "a title and no header": (["Night,3", *rows("{ms},{v}")], None),
    "a space": (rows("{clock} {v}"), None),
    "labels": (["ets Jun  8 2016 00:22:57", "rst:0x1 boot:0x13", *rows("t:{ms},red:5,ir:{v}")], None),
    "labels in brackets": (rows("{clock} ->  R[5] IR[{v}] G[0]"), None),
    "labels and spaces": (rows("millis {ms} ppg {v}"), None),
    "a label a line": (rows(">time:{ms}\n>ppg:{v}"), None),
    "a label that says nothing": (rows("{clock} -> Signal: {v}"), None),
    "labels under a rate": (["Sampling rate: 25 Hz", *rows("IR={v}")], None),
    "a line of times": (["time," + ",".join(STAMPS), "ppg," + ",".join(VALUES)], START),
    "a line under a rate": (["# fs = 25", ", ".join(DECIMALS)], None),
    "a line with decimal commas": (["# 25 Hz", ";".join(DECIMALS).replace(".", ",")], None),
    "lists": (["time,ppg", *packets('{},"[{}]"', ", ")], START),
    "short lists": (["time,ppg", *packets('{},"[{}]"', ",", 3)], START),
    "bare lists": (["time,ppg", *packets("{},[{}]", ",")], START),
    "lists as NumPy prints them": (["time;green;n", *packets("{};[{}];7", " ")], START),
    "lists with semicolons": (["time,ppg", *packets("{},{}", ";")], START),
    "lists without a header": (packets('{},"[{}]"', ", "), START),
    "side by side": (["time," + ",".join(f"ppg_{n}" for n in range(25)), *packets("{},{}", ",")], START),
    "side by side without a header": (packets("{},{}", ",", 10), START),
    "a column of sensors": (
        ["time,sensor,value", *rows("{unix},ambient,4\n{unix},ir,5\n{unix},green,{v}")],
        START,
    ),
    "a column of lights": (["time,channel,ppg", *rows("{unix},green,5\n{unix},red,{v}")], START),
    "stated above": (["# Start time: 2024-03-15 13:00:00", "# Sample rate: 0.025 kHz", "ppg", *VALUES], WALL),
    "stated in one line": (["# start=2024-03-15T14:00:00+01:00, fs=25", *VALUES], START),
    "stated in cells": (
        ["Date,15.03.2024", "Time,13:00:00", "Interval,40 ms", "n,ppg", *rows("{n},{v}")],
        WALL,
    ),
    "stated in UTC": (["Start (UTC);2024-03-15 13:00:00", "time;ppg", *rows("{ms};{v}")], START),
    "stated bare": ([f"{UNIX:.6f}", "25.000000", *DECIMALS], START),
    "stated in the header": (["PPG (25 Hz)", *VALUES], None),
    "stated in a column": (["ppg,sampling_rate", *rows("{v},25")], None),
    "stated after another's": (
        ["ACC sampling rate: 50", "Low-pass: 10 Hz", "PPG sampling rate: 25", *VALUES],
        None,
    ),
    "stated for ticks": (["fs: 25", "time,ppg", *rows("{ms}0,{v}")], None),
    "other dates above": (
        ["Exported: 2024-04-01 09:00:00", "End time: 2024-04-01 08:00", "ms,ppg", *rows("{ms},{v}")],
        None,
    ),
    "one device": (
        ["device,time,ppg,phase", *rows("A,{unix},{v},rest")[:150], *rows("A,{unix},{v},green")[150:]],
        START,
    ),
}


@pytest.mark.parametrize("log", LOGS)
def test_a_log_is_read_without_a_question(tmp_path, log):
    lines, start = LOGS[log]

    recording = read(write(tmp_path / "log.txt", lines))

    assert (recording.start, recording.ppg_fs, recording.duration_s) == (start, 25, 12)
    assert_signals(recording, has_motion=False)


@pytest.mark.parametrize("mark", ["\t", ",", " ", "; "])
def test_a_line_longer_than_the_head_of_the_file_needs_only_its_rate(tmp_path, mark):
    recording = read(
        write(tmp_path / "a.txt", [mark.join(f"{v:.4f}" for v in pulse(ticks(100, 100)))]), fs=100
    )

    assert recording.duration_s == 100
    assert_signals(recording, has_motion=False)


@pytest.mark.parametrize("column", [None, 3])
@pytest.mark.parametrize("decimal", ".,")
def test_tagged_rows_give_the_pulse_and_the_motion(tmp_path, column, decimal):
    (path,) = exports.tagged_rows(tmp_path)
    path.write_text(path.read_text().replace(".", decimal))

    recording = read(path, column=column)

    assert (recording.start, recording.ppg_fs, recording.acc_fs) == (START, 64, 32)
    assert_signals(recording)


def test_lists_of_motion_may_be_shorter_than_those_of_the_pulse(tmp_path):
    lines = [
        f'{UNIX + n},"{pulse(ticks(1, 25, n)).tolist()}","{motion(ticks(1, 10, n)).tolist()}"'
        for n in range(12)
    ]

    assert_signals(read(write(tmp_path / "a.csv", ["time,ppg,acc", *lines])))


def test_a_start_above_bare_values_is_not_an_e4_whose_rate_is_the_first(tmp_path):
    path = write(
        tmp_path / "hrm_log.csv", [f"{UNIX:.0f},", "64,", *(f"{64 + 20 * v:.0f}," for v in pulse(T[1:]))]
    )

    with pytest.raises(AmbiguousFile, match="sampling rate"):
        read(path)
    assert (read(path, fs=25).start, read(path, fs=25).duration_s) == (START, 12)


def other(n):
    return f"{9000 + 90 * pulse(1.3 * T[n] + 0.2):.0f}"


@pytest.mark.parametrize(
    "lines",
    [
        ["device_id,time,ppg", *(f"1,{STAMPS[n]},{VALUES[n]}\n2,{STAMPS[n]},{other(n)}" for n in range(300))],
        ["time,ppg,wrist", *(f"{STAMPS[n]},{VALUES[n]},L\n{STAMPS[n]}7,{VALUES[n]},R" for n in range(300))],
        ["subject,time,ppg", *rows("S1,{ms},{v}"), *rows("S2,{ms},{v}")],
        ["source,time,ppg", *rows("left,{unix},{v}"), *rows("right,{unix},1{v}")],
        ["mac,ppg", *rows("AA:BB,{v}"), *rows("AA:BC,{v}")],
        ["time,ppg", *(f"{STAMPS[n]},{VALUES[n]}\n{STAMPS[n]}7,{other(n)}" for n in range(300))],
    ],
)
def test_two_devices_in_one_table_are_refused(tmp_path, lines):
    with pytest.raises(RefusedFile, match="each device's rows"):
        read(write(tmp_path / "a.csv", lines))


def test_mains_hum_at_half_the_sampling_rate_is_not_a_second_device(tmp_path):
    lines = (f"{t:.2f},{pulse(t) + 3 * (-1) ** n:.3f}" for n, t in enumerate(ticks(12, 100)))

    assert read(write(tmp_path / "a.csv", ["time,ppg", *lines])).duration_s == 12


def test_a_nameless_column_without_a_pulse_is_asked_about(tmp_path):
    with pytest.raises(AmbiguousFile, match="Which column"):
        read(write(tmp_path / "a.csv", ["time,value", *map("{},{}".format, STAMPS, noise(T))]))


def test_a_dead_pulse_column_is_not_taken_while_another_has_a_pulse(tmp_path):
    with pytest.raises(AmbiguousFile, match="“ppg” shows no pulse") as question:
        read(write(tmp_path / "a.csv", ["time,ppg,ch2", *rows("{unix},0,{v}")]))

    assert ("ch2", "ch2") in question.value.choices
