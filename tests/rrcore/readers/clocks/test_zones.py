from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from rrcore import read
from tests.rrcore.readers.exports import assert_signals, plain, wall

LONDON = ZoneInfo("Europe/London")
SPRING = datetime(2024, 3, 31, 1, tzinfo=UTC)
AUTUMN = datetime(2024, 10, 27, 1, tzinfo=UTC)
LEAD = timedelta(seconds=4)


def on_london_clock(start):
    return lambda t: f"{(start + timedelta(seconds=t)).astimezone(LONDON):%Y-%m-%d %H:%M:%S.%f}"


@pytest.mark.parametrize("start", [SPRING - LEAD, AUTUMN - LEAD, AUTUMN + timedelta(hours=1) - LEAD])
def test_a_recording_runs_on_through_a_change_of_clock(tmp_path, start):
    recording = read(plain(tmp_path, stamp=on_london_clock(start)), timezone="Europe/London")

    assert (recording.start, recording.duration_s, recording.notes) == (start, 8, ())
    assert_signals(recording)


def test_a_device_that_ignored_the_spring_change_has_no_gap(tmp_path):
    recording = read(plain(tmp_path, stamp=lambda t: wall(t, start=SPRING - LEAD)), timezone=LONDON)

    assert (recording.start, recording.duration_s) == (SPRING - LEAD, 8)


def test_a_recording_inside_the_repeated_hour_takes_the_earlier_and_says_so(tmp_path):
    recording = read(plain(tmp_path, stamp=on_london_clock(AUTUMN + LEAD)), timezone=LONDON)

    assert recording.start == AUTUMN + LEAD - timedelta(hours=1)
    assert "repeated" in recording.notes[0]


def test_without_a_zone_the_repeated_hour_is_not_laid_over_the_first(tmp_path):
    recording = read(plain(tmp_path, stamp=on_london_clock(AUTUMN - LEAD)))

    assert (recording.start.isoformat(), recording.duration_s) == ("2024-10-27T01:59:56", 8)
    assert np.isfinite(recording.ppg).all()


def test_a_zone_in_the_file_outranks_the_callers(tmp_path):
    paths = plain(tmp_path, stamp=lambda t: wall(t, start=SPRING) + "Z")

    assert read(paths, timezone="Asia/Tokyo").start == SPRING
