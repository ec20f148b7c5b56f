"""Whatever the format, the channel that holds the pulse is the one that is read."""

import edfio
import numpy as np
import pytest

from rrcore import read, simulate
from tests.rrcore.readers.exports import UNIX, assert_signals, flicker, noise, pulse, ticks, wall, write

T = ticks(30, 25)
USELESS = {
    "noise": 900 + 20 * noise(T),
    "flicker": 900 + 400 * flicker(T),
    "stuck": np.full(len(T), 519_000),
    "counter": np.arange(len(T)) % 16,
    "dies": np.where(T < 10, 9000 - 90 * pulse(T), 0),
}
LIGHT = 9000 - 90 * pulse(T)


def table(folder, header, row, first):
    rows = (
        row.format(n=n, ms=(UNIX + t) * 1000, wall=wall(t), a=f"{a:.0f}", b=f"{b:.0f}")
        for n, (t, a, b) in enumerate(zip(T, first, LIGHT, strict=True))
    )
    return write(folder / "a.csv", [header, *rows])


@pytest.mark.parametrize("useless", USELESS)
def test_a_channel_without_a_pulse_gives_way(tmp_path, useless):
    recording = read(table(tmp_path, "time,PPG1,PPG2", "{ms:.0f},{a},{b}", USELESS[useless]))

    np.testing.assert_array_equal(recording.ppg, np.round(LIGHT))
    assert "“PPG2” was used" in recording.notes[0]


@pytest.mark.parametrize(
    ("header", "row", "used"),
    [
        ("smpleCnt,grnCnt,grn2Cnt", "{n},{a},{b}", "grn2Cnt"),
        ("dataReceived,timestamp,green,ir", "0,{ms:.0f},{a},{b}", "ir"),
        ("Phone timestamp;channel 0;channel 1;ambient", "{wall};{a};{b};0", "channel 1"),
        ("", "{n}0,1,1,EA,1,100,1\n{ms:.0f},2,1,PG,1,100,{a}\n{ms:.0f},3,1,PI,1,100,{b}", "PI"),
    ],
)
def test_a_devices_usual_light_gives_way_too(tmp_path, header, row, used):
    recording = read(table(tmp_path, header, row, USELESS["noise"] - 600))

    assert_signals(recording, has_motion=False)
    assert f"“{used}” was used" in recording.notes[0]


def test_an_edf_channel_is_chosen_the_same_way(tmp_path):
    signals = [edfio.EdfSignal(wave(T), 25, label=f"Pleth {n}") for n, wave in enumerate([noise, pulse])]
    edfio.Edf(signals).write(tmp_path / "a.edf")

    assert_signals(read(tmp_path), has_motion=False)


def test_green_is_kept_when_infrared_is_no_better(tmp_path):
    recording = read(table(tmp_path, "time,ir,green", "{ms:.0f},{a},{b}", 2 * LIGHT))

    assert "“green” was used" in recording.notes[0]


def test_a_column_that_the_caller_chose_is_used_whatever_it_holds(tmp_path):
    path = table(tmp_path, "time,PPG1,PPG2", "{ms:.0f},{a},{b}", USELESS["stuck"])

    assert np.ptp(read(path, column="PPG1").ppg) == 0


@pytest.mark.parametrize("useless", ["noise", "flicker"])
def test_an_irregular_pulse_is_still_a_pulse(tmp_path, useless):
    irregular = simulate.wrist(15, 0.5, irregularity=0.2, fs=25).ppg
    rows = (f"{t:.2f},{a:.0f},{b:.2f}" for t, a, b in zip(T, USELESS[useless], irregular, strict=True))

    assert "“PPG2” was used" in read(write(tmp_path / "a.csv", ["time,PPG1,PPG2", *rows])).notes[0]
