import subprocess
import sys

import pytest

from rrcore import RefusedFile, read
from tests import needs
from tests.rrcore.readers.exports import apple, e4, wall, write


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"%PDF-1.7\n\0\0\0", "PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\0", "picture"),
        (b"\x1f\x8b\x08\0\0\0\0", "archive is damaged"),
        (b"7z\xbc\xaf\0\0\0", "not a zip"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "option -v7"),
        (b"Dear nurse,\nhere is my watch.\n", "not a format"),
        (b'{"steps": 3}', "not a format"),
        (b'[{"dateTime": "01/02/24", "value": {"bpm": 72}}]', "heart rate but no pulse waveform"),
        (b"timestamp,ppg\n", "too few readable rows"),
    ],
)
def test_a_file_that_is_no_recording_is_named_for_what_it_is(tmp_path, content, cause):
    (tmp_path / "BVP.csv").write_bytes(content)

    with pytest.raises(RefusedFile, match=cause):
        read(tmp_path)


@pytest.mark.parametrize(
    ("name", "lines", "device"),
    [
        (
            "a.csv",
            ["com.samsung.shealth.tracker.heart_rate,63,3", "time,heart_rate", f"{wall(0)},70,"],
            "Samsung",
        ),
        ("com.samsung.health.weight.2024.csv", ["start_time,weight", f"{wall(0)},70"], "Samsung"),
        ("workouts.csv", ["Cycle start time,Strain", f"{wall(0)},7"], "Whoop"),
        ("oura_2024_trends.csv", ["date,Sleep Score", "2024-03-15,70"], "Oura"),
        ("raw_sleep-monitor_hr.csv", ["start,duration,value", f'{wall(0)}Z,"[60,60]","[41,42]"'], "Withings"),
        ("a.csv", ["start,duration,value", f'{wall(0)}Z,"[60,60]","[14,15]"'], "Withings"),
        ("UDSFile_2024.json", ['[{"totalSteps": 5}]'], "Garmin"),
        (
            "a.csv",
            ["timestamp_unix,participant_full_id,eda_scl_usiemens", "1710507600000,A,1.5"],
            "EmbracePlus",
        ),
        ("a.csv", ["start,end,value,unit", f"{wall(0)}Z,{wall(0)}Z,48,count/min"], "Apple Health"),
    ],
)
def test_a_refusal_names_the_device_and_no_other(tmp_path, name, lines, device):
    with pytest.raises(RefusedFile, match=f"from {device}.* no respiratory rate") as refusal:
        read(write(tmp_path / name, lines))

    assert "BVP" not in str(refusal.value)


def test_a_missing_path_is_refused(tmp_path):
    with pytest.raises(RefusedFile, match="no file or folder"):
        read(tmp_path / "absent")


def test_a_waveform_outranks_another_devices_rates_and_says_so(tmp_path):
    recording = read(apple(tmp_path) + e4(tmp_path))

    assert recording.format == "empatica_e4"
    assert "another kind of device" in recording.notes[0]


def test_other_tables_in_an_export_raise_no_question(tmp_path):
    e4(tmp_path)[0].unlink()
    write(tmp_path / "survey.csv", ["age,score", "51,3", "48,4"])
    write(tmp_path / "tags.csv", ["1551453311.68", "1551453318.17"])
    write(tmp_path / "ecg.csv", ["1.5", "2.5", "0.5"])

    with pytest.raises(RefusedFile, match=r"send the original BVP\.csv"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("fs", "fast", "sampling rate"),
        ("fs", 0, "sampling rate"),
        ("start", "yesterday", "date and time"),
        ("date_order", "ymd", "dmy"),
        ("timezone", "Europe/Nowhere", "time zone"),
    ],
)
def test_a_wrong_option_is_refused(tmp_path, option, value, cause):
    with pytest.raises(RefusedFile, match=cause):
        read(e4(tmp_path), **{option: value})


def test_importing_rrcore_loads_no_file_library():
    code = "import sys, rrcore; print({'pandas', 'openpyxl', 'fitdecode'} & set(sys.modules))"

    assert subprocess.check_output([sys.executable, "-c", code], cwd=needs.ROOT, text=True) == "set()\n"
