from datetime import UTC, timedelta

import pytest

from rrcore import read
from tests.rrcore.readers.exports import WALL, assert_signals, polar, write


def change_sensor_clock(path, change):
    head, *rows = (line.split(";") for line in path.read_text().splitlines())
    return write(
        path, [";".join(head), *(";".join([a, change(n, int(b)), *c]) for n, (a, b, *c) in enumerate(rows))]
    )


def test_rates_are_measured_and_files_align_on_the_sensor_clock(tmp_path):
    recording = read(polar(tmp_path))

    assert (recording.format, recording.start) == ("polar_sensor_logger", WALL)
    assert (recording.ppg_fs, recording.acc_fs) == pytest.approx((54.75, 51.7), abs=0.001)
    assert_signals(recording)


def test_a_sensor_clock_that_is_years_off_does_not_move_the_date(tmp_path):
    recording = read(polar(tmp_path, sensor_s=5.4e8), timezone="Europe/Paris")

    assert recording.start == WALL.replace(hour=12, tzinfo=UTC)
    assert_signals(recording)


@pytest.mark.parametrize("clocks", [{"acc_fs": 52 * 0.986}, {"acc_speed": 1.014}])
def test_motion_stays_aligned_when_the_clocks_differ(tmp_path, clocks):
    assert_signals(read(polar(tmp_path, seconds=240, **clocks)))


def test_a_sensor_clock_that_is_set_while_recording_leaves_no_gap(tmp_path):
    ppg, _ = polar(tmp_path)
    change_sensor_clock(ppg, lambda row, ns: str(ns + (row > 200) * 2 * 10**17))

    recording = read(ppg)

    assert recording.duration_s == pytest.approx(8, abs=0.02)
    assert_signals(recording, has_motion=False)


def test_the_phone_clock_stands_in_when_a_spreadsheet_rounded_the_other(tmp_path):
    ppg, _ = polar(tmp_path)

    recording = read(change_sensor_clock(ppg, lambda _, ns: f"{ns:.5E}"))

    assert recording.ppg_fs == pytest.approx(54.75, abs=0.02)


def test_sessions_join_by_the_phone_even_if_the_sensor_was_reset_between_them(tmp_path):
    recording = read(polar(tmp_path / "a") + polar(tmp_path / "b", start=WALL + timedelta(minutes=1)))

    assert recording.duration_s == pytest.approx(68, abs=0.02)


def test_a_gyroscope_is_not_taken_for_acceleration(tmp_path):
    _, acc = polar(tmp_path)
    acc.write_text(acc.read_text().replace("[mg]", "[dps]"))

    assert read(tmp_path).acc is None
