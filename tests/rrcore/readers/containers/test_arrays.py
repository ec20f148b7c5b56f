"""JSON and MATLAB files, however their arrays are nested."""

import json

import numpy as np
import pandas as pd
import pytest

from rrcore import AmbiguousFile, RefusedFile, read
from rrcore.readers import limits
from tests.rrcore.readers import exports
from tests.rrcore.readers.exports import START, UNIX, WALL, assert_signals, motion, noise, pulse, ticks, write

T = ticks(12, 25)
PPG, MS = pulse(T).tolist(), (1000 * (UNIX + T)).tolist()
FRAME = pd.DataFrame({"timestamp": MS, "ppg": PPG})
NESTINGS = {
    "columns": ({"time": MS, "ppg": PPG}, START),
    "a rate and a start": ({"name": "Ann", "samplingRate": 25, "startTime": MS[0], "values": PPG}, START),
    "under meta": ({"meta": {"fs": "25 Hz", "start_time": str(WALL)}, "data": {"green": PPG}}, WALL),
    "a rate each": ({"ecg": {"fs": 250, "y": noise(T).tolist() * 2}, "pleth": {"fs": 25, "y": PPG}}, None),
    "rates apart": (
        {"signal": {"pleth": {"y": PPG}}, "param": {"samplingrate": {"co2": 9, "pleth": 25}}},
        None,
    ),
    "channels": (
        {"signals": [{"label": "ECG", "fs": 9, "data": [1, 2]}, {"label": "PPG", "fs": 25, "data": PPG}]},
        None,
    ),
    "a matrix": ({"fs": 25, "ppg": np.column_stack([noise(T), PPG]).tolist()}, None),
    "labelled rows": (FRAME.to_dict("split"), START),
}
JSON_ONLY = {
    "records": (FRAME.to_dict("records"), START),
    "records under a key": (
        {"device": "x", "data": [{"t": t, "value": {"ir": v}} for t, v in zip(MS, PPG, strict=True)]},
        START,
    ),
    "packets": ([{"timestamp": MS[n], "ppg": PPG[n : n + 25]} for n in range(0, 300, 25)], START),
    "pairs": ({"ppg": np.column_stack([MS, PPG]).tolist()}, START),
    "by row number": (FRAME.to_dict(), START),
}


@pytest.mark.parametrize("nesting", NESTINGS | JSON_ONLY)
def test_json_is_read(tmp_path, nesting):
    content, start = (NESTINGS | JSON_ONLY)[nesting]

    recording = read(write(tmp_path / "a.json", [json.dumps(content)]))

    assert (recording.format, recording.start, recording.ppg_fs, recording.duration_s) == (
        "json",
        start,
        25,
        12,
    )
    assert_signals(recording, has_motion=False)


@pytest.mark.parametrize("nesting", NESTINGS)
def test_matlab_is_read(tmp_path, nesting):
    content, start = NESTINGS[nesting]

    recording = read(exports.matlab(tmp_path, content, do_compression=True))

    assert (recording.format, recording.start, recording.ppg_fs, recording.duration_s) == (
        "matlab",
        start,
        25,
        12,
    )
    assert_signals(recording, has_motion=False)


def test_matlab_version_4_with_one_array_of_any_name(tmp_path):
    assert_signals(read(exports.matlab(tmp_path, {"trace": PPG, "Fs": 25}, format="4")), has_motion=False)


def test_motion_has_its_own_rate(tmp_path):
    recording = read(exports.json_arrays(tmp_path))

    assert (recording.start, recording.acc_fs) == (START, 10)
    assert_signals(recording)


@pytest.mark.parametrize("axes", [list, lambda row: dict(zip("xyz", row, strict=True))])
def test_a_record_on_each_line(tmp_path, axes):
    records = (
        {"ts": t, "ppg": v, "acc": axes(a)} for t, v, a in zip(MS, PPG, motion(T).tolist(), strict=True)
    )

    assert_signals(read(write(tmp_path / "a.jsonl", map(json.dumps, records))))


def test_a_bare_list_needs_its_rate_and_keeps_its_nulls_as_gaps(tmp_path):
    path = write(tmp_path / "a.json", [json.dumps(PPG + [None] * 25 + PPG)])

    with pytest.raises(AmbiguousFile, match="sampling rate"):
        read(path)
    assert np.isnan(read(path, fs=25).ppg).sum() == 25


def test_cut_json_keeps_what_came_before_the_cut(tmp_path):
    recording = read(write(tmp_path / "a.json", [FRAME.to_json(orient="records")[:-60]]))

    assert 11.5 < recording.duration_s < 12
    assert "cut short" in recording.notes[0]


def test_a_matlab_array_of_an_unknown_type_never_reaches_scipy(tmp_path):
    (path,) = exports.matlab(tmp_path, {"ppg": PPG})
    path.write_bytes(path.read_bytes().replace(b"ppg\0\x09\0", b"ppg\0\x08\0"))

    with pytest.raises(RefusedFile, match="MATLAB file is damaged"):
        read(path)


def test_a_matlab_file_that_inflates_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MATLAB_BYTES", 5000)

    with pytest.raises(limits.OverLimit, match="unpacked MATLAB"):
        read(exports.matlab(tmp_path, {"ppg": np.zeros(1000)}, do_compression=True))


def test_columns_as_pandas_writes_them_though_the_pulse_comes_late(tmp_path):
    frame = FRAME.assign(remark="x" * 100)[["remark", *FRAME]]

    assert read(write(tmp_path / "a.json", [frame.to_json()])).format == "json"
