from datetime import timedelta

import pytest

from rrcore import AmbiguousFile, read
from tests.rrcore.readers.exports import START, UNIX, WALL, plain, plain_lines, wall, write


def spelled(spelling, start=WALL):
    return lambda t: wall(t, spelling, start)


@pytest.mark.parametrize(
    ("stamp", "start"),
    [
        (lambda t: f"{(UNIX + t) * 1e3:.0f}", START),
        (lambda t: f"{(UNIX + t) * 1e6:.0f}", START),
        (lambda t: f"{(UNIX + t) * 1e9:.0f}", START),
        (lambda t: wall(t) + "Z", START),
        (lambda t: wall(t + 19_800) + "+05:30", START),
        (lambda t: wall(t - 14_400, "%b %d %Y %H:%M:%S.%f") + " GMT-0400", START),
        (lambda t: f"{45_366 + (13 * 3600 + t) / 86_400:.10f}", WALL),
        (spelled("%Y-%m-%d %H:%M:%S.%f"), WALL),
        (spelled("%Y/%m/%d %H:%M:%S.%f"), WALL),
        (spelled("%d/%m/%Y %H:%M:%S.%f"), WALL),
        (spelled("%m/%d/%y %I:%M:%S.%f %p"), WALL),
        (spelled("%d.%m.%Y %H:%M:%S:%f"), WALL),
        (spelled("%d-%b-%Y %H:%M:%S.%f"), WALL),
        (spelled("%d.%m.%Y %H.%M.%S.%f"), WALL),
        (spelled("%Y-%m-%d_%H-%M-%S-%f"), WALL),
        (spelled("%Y%m%dT%H%M%S.%f"), WALL),
        (spelled("%Y%m%d%H%M%S%f"), WALL),
        (spelled("%Y%m%d%H%M%S"), WALL),
        (lambda t: f"'[{wall(t, '%H:%M:%S.%f')} 15/03/2024]'", WALL),
        (lambda t: f"'0:{t:06.3f}'", None),
        (lambda t: f"0 days 00:00:{t:06.3f}", None),
        (lambda t: f"{(7.6e8 + t) * 1e9:.0f}", None),  # Counted from 2000, so not a day in 1994.
        (lambda t: f"{(3600 + t) * 1e9:.0f}", None),
        (lambda t: f"{(5e5 + t) * 1e9:.0f}", None),
        (lambda t: f"{(600 + t) * 1e6:.0f}", None),
        (spelled("%H:%M:%S.%f"), None),
        (lambda t: f"{t:.2f}", None),
        (lambda t: f"{5000 + t * 1e3:.0f}", None),
        (lambda t: f"{t * 1e6:.0f}", None),
    ],
)
def test_each_spelling_gives_the_same_times(tmp_path, stamp, start):
    recording = read(plain(tmp_path, stamp=stamp))

    assert (recording.start, recording.ppg_fs, recording.duration_s) == (start, 25, 8)


def test_a_date_and_a_time_may_have_a_column_each(tmp_path):
    lines = plain_lines(stamp=spelled("%d/%m/%Y,%H:%M:%S.%f"))
    lines[0] = lines[0].replace("timestamp", "Date,Time")

    assert read(write(tmp_path / "a.csv", lines)).start == WALL


def test_day_and_month_are_asked_for_when_both_fit(tmp_path):
    paths = plain(tmp_path, stamp=spelled("%d/%m/%Y %H:%M:%S.%f", WALL.replace(day=4)))

    with pytest.raises(AmbiguousFile, match="4 March 2024 or on 3 April 2024") as question:
        read(paths)

    assert (question.value.option, question.value.preview[1][0]) == ("date_order", "04/03/2024 13:00:00.000")
    assert read(paths, date_order="dmy").start == WALL.replace(day=4)
    assert read(paths, date_order="mdy").start == WALL.replace(month=4, day=3)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_passing_midnight_shows_which_is_the_day(tmp_path, spelling):
    start = WALL.replace(day=5, hour=0) - timedelta(seconds=4)

    assert read(plain(tmp_path, stamp=spelled(f"{spelling} %H:%M:%S.%f", start))).start == start
