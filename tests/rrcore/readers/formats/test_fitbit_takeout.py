from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from rrcore import read
from rrcore.recording import RateKind
from tests.rrcore.readers.exports import WALL, fitbit, write


def nights(recording, zone=None):
    starts = (recording.start + timedelta(seconds=rate.start_s) for rate in recording.device_rates)
    days = (f"{start.astimezone(zone) if zone else start:%d %H:%M}" for start in starts)
    return list(zip(days, (rate.rr for rate in recording.device_rates), strict=True))


def test_daily_rates_are_nightly_and_skip_the_missing(tmp_path):
    recording = read(fitbit(tmp_path))

    assert (recording.format, recording.start) == ("fitbit_takeout", WALL.replace(hour=0))
    assert nights(recording) == [("15 00:00", 15.2), ("17 00:00", 14.6)]
    assert {rate.kind for rate in recording.device_rates} == {RateKind.NIGHTLY}


@pytest.mark.parametrize("zone", [ZoneInfo("America/Los_Angeles"), ZoneInfo("Pacific/Auckland")])
def test_a_calendar_date_is_the_same_in_every_zone(tmp_path, zone):
    assert nights(read(fitbit(tmp_path), timezone=zone), zone) == [("15 00:00", 15.2), ("17 00:00", 14.6)]


@pytest.mark.parametrize(
    "header",
    [
        "timestamp,deep_sleep_breathing_rate,full_sleep_breathing_rate",
        "timestamp,rem sleep stats - milli breaths per minute,full sleep stats - milli breaths per minute",
    ],
)
def test_sleep_summaries_give_the_rate_of_each_full_sleep(tmp_path, header):
    path = write(tmp_path / "a.csv", [header, "2024-03-15T07:10:00,13.0,15.4", "2024-03-15T15:30:00,-1,16.0"])

    assert nights(read(path)) == [("15 07:10", 15.4), ("15 15:30", 16)]


def test_one_family_is_chosen_and_other_tables_are_ignored(tmp_path):
    fitbit(tmp_path)
    write(tmp_path / "sleep.csv", ["timestamp,full_sleep_breathing_rate", "2024-03-15T07:10:00,15.4"])
    write(tmp_path / "afib_ppg.csv", ["timestamp,ppg_windows", "2024-03-15T07:10:00,3"])

    assert nights(read(tmp_path)) == [("15 00:00", 15.2), ("17 00:00", 14.6)]


def test_a_file_per_day_makes_one_recording(tmp_path):
    for day in (15, 16):
        write(
            tmp_path / f"{day}.csv", ["timestamp,daily_respiratory_rate", f"2024-03-{day}T00:00:00,{day}.0"]
        )

    assert nights(read(tmp_path)) == [("15 00:00", 15), ("16 00:00", 16)]


def test_dates_saved_as_spreadsheet_serials_are_read(tmp_path):
    path = write(tmp_path / "a.csv", ["timestamp,daily_respiratory_rate", "45366,15.2", "45367,14.6"])

    assert nights(read(path)) == [("15 00:00", 15.2), ("16 00:00", 14.6)]


@pytest.mark.parametrize("offset", ["+02:00", "-08:00"])
def test_an_offset_after_a_calendar_date_does_not_move_it(tmp_path, offset):
    (path,) = fitbit(tmp_path)
    path.write_text(path.read_text().replace("Z,", f"{offset},"))

    assert nights(read(path)) == [("15 00:00", 15.2), ("17 00:00", 14.6)]
