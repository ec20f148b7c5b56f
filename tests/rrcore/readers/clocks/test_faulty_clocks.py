"""The clocks of home-made loggers. Each gives the true signal, or else a question."""

from datetime import timedelta

import numpy as np
import pytest

from rrcore import AmbiguousFile, read, simulate
from tests.rrcore.readers.exports import START, UNIX, WALL, assert_signals, noise, pulse, ticks, wall, write


def logged(folder, header, stamp, fs=25, seconds=24, wave=pulse):
    times = ticks(seconds, fs)
    rows = (f"{stamp(t)},{value:.3f}" for t, value in zip(times, wave(times), strict=True))
    return write(folder / "log.csv", [f"{header},ppg", *rows] if header else rows)


def ms(t):
    return round(1000 * t)


def signed(count, bits):
    return (count + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def second(t, spelling="%Y-%m-%d %H:%M:%S"):
    return wall(int(t + 1e-6), spelling)


CLOCKS = {
    "two counters": ("time", lambda t: f"{second(t)}.{(ms(t) + 730) % 1000:03}", WALL),
    "two counters in Unix time": ("time", lambda t: f"{UNIX + int(t):.0f}.{(ms(t) + 200) % 1000:03}", START),
    "two counters in two columns": ("time,ms", lambda t: f"{second(t + 0.4)},{ms(t) % 1000}", WALL),
    "two counters, unpadded": ("time", lambda t: f"{second(t + 0.3)}.{ms(t) % 1000}", WALL),
    "unpadded": ("time", lambda t: f"{second(t)}.{ms(t) % 1000}", WALL),
    "unpadded time of day": ("time", lambda t: f"13:0:{int(t)}:{ms(t) % 1000}", None),
    "unpadded microseconds": ("time", lambda t: f"{UNIX + int(t):.0f}.{round(t % 1 * 1e6) + 7}", START),
    "trailing zeros dropped": ("time", lambda t: round(UNIX + t, 3), START),
    "16 bits": ("millis", lambda t: (ms(t) + 60_000) % 2**16, None),
    "16 bits, signed": ("time", lambda t: signed(ms(t) + 30_000, 16), None),
    "16 bits in seconds": ("time", lambda t: (ms(t) + 60_000) % 2**16 / 1000, None),
    "32 bits": ("timestamp", lambda t: (1000 * ms(t - 20)) % 2**32, None),
    "32 bits of ms": ("timestamp", lambda t: ms(t - 20) % 2**32, None),
    "32 bits, signed": ("timestamp", lambda t: signed(1000 * ms(t - 20) + 2**31, 32), None),
    "microseconds as large as Unix time": ("timestamp", lambda t: 1000 * ms(t + 1500), None),
    "seconds of a minute": ("seconds", lambda t: f"{(t + 50) % 60:.3f}", None),
    "HHMMSS.fff": ("time", lambda t: wall(t - 10, "%H%M%S.%f"), None),
    "HHMMSSfff through midnight": ("time", lambda t: wall(t + 39_590, "%H%M%S%f"), None),
    ".NET": ("ticks", lambda t: (62_135_596_800 + int(UNIX)) * 10**7 + 10_000 * ms(t), START),
    "Windows": ("time", lambda t: (11_644_473_600 + int(UNIX)) * 10**7 + 10_000 * ms(t), START),
    "Polar's of 2020": ("time", lambda t: 638 * 10**15 + 10**6 * ms(t), None),
    "MATLAB": ("time", lambda t: f"{719_529 + (UNIX + t) / 86_400:.10f}", WALL),
    "ms, then seconds": ("ms,sec", lambda t: f"{ms(t) % 1000},{UNIX + int(t):.0f}", START),
    "seconds and ns": ("secs,nsecs", lambda t: f"{UNIX + int(t):.0f},{ms(t) % 1000 * 10**6}", START),
    "date, time and ms": ("date,time,ms", lambda t: f"{second(t, '%Y-%m-%d,%H:%M:%S')},{ms(t) % 1000}", WALL),
    "seconds and uptime": ("time,millis", lambda t: f"{second(t)},{ms(t) + 5000}", WALL),
    "no header": ("", lambda t: 1000 * ms(t + 55), None),
}


@pytest.mark.parametrize("fs", [25, 64])
@pytest.mark.parametrize("clock", CLOCKS)
def test_each_clock_gives_the_true_signal(tmp_path, clock, fs):
    header, stamp, start = CLOCKS[clock]

    recording = read(logged(tmp_path, header, stamp, fs))

    assert (recording.ppg_fs, recording.duration_s) == pytest.approx((fs, 24), abs=0.05)
    assert recording.start == start or abs(recording.start - start) < timedelta(seconds=1)
    assert np.isfinite(recording.ppg).all()
    assert_signals(recording, has_motion=False)


@pytest.mark.parametrize("clock", ["two counters", "unpadded", "16 bits", "HHMMSS.fff", "ms, then seconds"])
def test_mending_a_clock_keeps_its_gaps(tmp_path, clock):
    lines = logged(tmp_path, *CLOCKS[clock][:2]).read_text().splitlines()

    recording = read(write(tmp_path / "log.csv", lines[:301] + lines[376:]))

    assert (recording.duration_s, np.isnan(recording.ppg).sum()) == (24, 75)
    assert_signals(recording, has_motion=False)


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: ms(t % 11) + 900,
        lambda t: ms(t + 500 if t < 11 else t % 11),
        lambda t: wall(t % 11),
        lambda t: wall(t) if t < 11 else wall(t % 11, start=WALL.replace(year=2000, month=1, day=1)),
    ],
)
def test_no_row_is_lost_when_a_logger_restarts(tmp_path, stamp):
    recording = read(logged(tmp_path, "time", stamp, seconds=30))

    assert np.isfinite(recording.ppg).sum() == pytest.approx(750, abs=2)
    assert np.isnan(recording.ppg).any()
    assert recording.ppg[-1] == pytest.approx(pulse(29.96), abs=0.2)
    assert "restarted" in recording.notes[0]


@pytest.mark.parametrize(
    "reorder",
    [lambda rows: rows + rows, lambda rows: rows[300:] + rows[:300], lambda rows: rows[:400] + rows[300:]],
)
def test_rows_that_were_saved_twice_or_moved_are_no_restart(tmp_path, reorder):
    header, *rows = logged(tmp_path, "time", ms).read_text().splitlines()

    recording = read(write(tmp_path / "log.csv", [header, *reorder(rows)]))

    assert recording.duration_s == 24
    assert_signals(recording, has_motion=False)


@pytest.mark.parametrize(
    ("header", "per_second", "fs"),
    [
        ("time", 32_768, 25),
        ("time", 32_768, 128),
        ("time", 100, 25),
        ("time", 10_000, 50),
        ("time", 4096, 64),
        ("time", 16e6, 50),
        ("ticks", 1024, 64),
        ("time (ms)", 100, 50),
    ],
)
def test_a_clock_that_gives_no_plausible_pulse_is_questioned(tmp_path, header, per_second, fs):
    path = logged(tmp_path, header, lambda t: round(per_second * t) + 1000, fs)

    with pytest.raises(AmbiguousFile, match="sampling rate") as question:
        read(path)

    assert question.value.option == "fs"
    assert_signals(read(path, fs=fs), has_motion=False)


def test_even_dates_are_questioned_if_they_are_those_of_a_download(tmp_path):
    with pytest.raises(AmbiguousFile, match=r"would beat 7\d\d times"):
        read(logged(tmp_path, "time", lambda t: wall(t / 10)))


def test_shuffled_rows_that_span_a_minute_do_not_wrap(tmp_path):
    header, *rows = logged(tmp_path, "seconds", lambda t: f"{t:.2f}", seconds=60).read_text().splitlines()

    recording = read(write(tmp_path / "log.csv", [header, *np.random.default_rng(0).permutation(rows)]))

    assert recording.duration_s == 60
    assert_signals(recording, has_motion=False)


def test_a_given_rate_is_used_but_remarked_on(tmp_path):
    recording = read(logged(tmp_path, "time", ms), fs=250)

    assert recording.ppg_fs == 250
    assert "Check the sampling rate" in recording.notes[0]


def test_with_a_given_rate_the_ticks_still_show_a_gap(tmp_path):
    lines = logged(tmp_path, "ticks", lambda t: round(32_768 * t)).read_text().splitlines()

    recording = read(write(tmp_path / "log.csv", lines[:301] + lines[376:]), fs=25)

    assert (recording.duration_s, np.isnan(recording.ppg).sum()) == (24, 75)


@pytest.mark.parametrize(
    "body", [{"pulse": 32}, {"pulse": 200}, {"irregularity": 0.25}, {"motion": 1}, {"noise": 3}, None]
)
def test_a_sick_heart_or_a_poor_signal_is_no_reason_to_doubt_the_clock(tmp_path, body):
    wave = noise if body is None else lambda _: simulate.wrist(30, 1, fs=25, **body).ppg

    assert read(logged(tmp_path, "time", ms, seconds=60, wave=wave)).ppg_fs == 25
