import numpy as np
import pytest

import rrcore
from rrcore import simulate
from rrcore.live import pmd
from rrcore.live.polar import Link
from tests.polar_band import ACC, PPG, Band, rates_as_a_file

START, FS, ACC_FS = 1_750_000_020, 64, 32
WRIST = simulate.wrist(27, 3.2, pulse=95)


class Relay:
    """Lays the runs of a band's batches on one grid."""

    def __init__(self, band):
        self.band, self.link, self.replies, self.sent = band, Link(), band.start(), 0
        self.ppg, self.acc = np.full(200 * FS, np.nan), np.full((200 * ACC_FS, 3), np.nan)

    def batch(self, seconds=10, held_until=0):
        frames = [(START + max(time, held_until), data) for time, data in self.band.run(seconds)]
        self.sent += len(frames)
        return self.sent - len(frames), frames

    def send(self, first, frames):
        ppg, acc = self.link.take(first, frames, self.replies)
        for grid, fs, runs in ((self.ppg[:, None], FS, ppg), (self.acc, ACC_FS, acc)):
            for run in runs:
                times = (run.start - START + np.arange(len(run.values)) / run.fs) * fs
                slots = np.arange(max(0, int(times[0] - fs / run.fs)), int(times[-1]) + 1)
                columns = run.values.reshape(len(times), -1).T
                grid[slots] = np.column_stack([np.interp(slots, times, column) for column in columns])

    def stream(self, seconds, each=10):
        for _ in range(seconds // each):
            self.send(*self.batch(each))
        return self

    def missing_s(self, since=1, until=180):
        return np.isnan(self.ppg[since * FS : until * FS]).sum() / FS

    def rates(self):
        return [reading.rr for reading in rrcore.estimate(self.ppg, FS, self.acc, ACC_FS).readings]

    def delay_s(self, at):
        """How much later than it was measured the wave lies, over the 20 s from `at`."""
        got = np.nan_to_num(np.diff(self.ppg[at * 64 : (at + 20) * 64]))
        return max(range(64), key=lambda n: got @ np.diff(WRIST.ppg[at * 64 - n : (at + 20) * 64 - n])) / 64


@pytest.mark.parametrize("speed", [1, 0.97, 1.03])
def test_a_wrong_clock_and_a_wrong_announced_rate_leave_the_rate_as_it_is(speed):
    relay = Relay(Band(WRIST, speed=speed)).stream(190)
    assert relay.rates() == pytest.approx(rates_as_a_file(WRIST), abs=0.3)
    assert relay.missing_s() == 0
    assert np.nanmean(relay.acc, axis=0) == pytest.approx(WRIST.acc.mean(axis=0), abs=0.01)


def test_an_oh1s_faster_signal_gives_the_same_rate():
    relay = Relay(Band(WRIST, rates={PPG: 135, ACC: 50})).stream(190)
    assert relay.rates() == pytest.approx(rates_as_a_file(WRIST), abs=0.3)


def test_lost_frames_leave_gaps_and_stretch_nothing():
    relay = Relay(Band(WRIST, lost=range(40, 400, 4))).stream(190)
    assert 25 < relay.missing_s() < 55
    assert relay.delay_s(at=150) < 0.06


@pytest.mark.parametrize("step_s", [3600, -3600])
def test_a_clock_that_is_set_in_mid_stream_moves_nothing(step_s):
    relay = Relay(Band(WRIST))
    first, before = relay.batch(65)
    relay.band.clock += step_s
    relay.send(first, before + relay.batch(5)[1])
    assert relay.stream(120).missing_s() < 0.2
    assert max(relay.delay_s(at=40), relay.delay_s(at=70)) < 0.06


def test_frames_that_were_held_up_keep_their_own_time():
    relay = Relay(Band(WRIST)).stream(60)
    relay.send(*relay.batch(60, held_until=120))
    assert relay.stream(70).missing_s() == 0
    # Nothing shows how long the last of them waited, which is less than a frame.
    assert relay.delay_s(at=95) < 0.5


def test_late_and_repeated_batches_fill_in_and_disturb_nothing():
    relay = Relay(Band(WRIST)).stream(60)
    late, again, following = relay.batch(), relay.batch(), relay.batch()
    for batch in (again, late, again, (again[0], again[1] + following[1])):
        relay.send(*batch)
    assert relay.stream(100).missing_s() < 0.1
    assert relay.delay_s(at=60) < 0.06


def test_the_light_with_the_pulse_is_chosen_from_short_batches_and_memory_is_bounded():
    relay = Relay(Band(WRIST)).stream(12, each=2)
    assert relay.link.lights.chosen == 1
    assert relay.link.lights.shows_pulse
    early = len(repr(relay.stream(40).link))
    assert len(repr(relay.stream(120).link)) < early + 6000


def test_a_band_that_comes_off_shows_no_pulse():
    taken_off = WRIST.cut(0, 70)
    taken_off.ppg[20 * FS :] = 0
    assert Relay(Band(taken_off)).stream(60).link.lights.shows_pulse is False


def test_a_damaged_frame_is_a_gap_and_a_batch_of_nothing_else_is_refused():
    relay = Relay(Band(WRIST)).stream(20)
    first, frames = relay.batch()
    number = next(n for n, (_, data) in enumerate(frames) if data[0] == PPG)
    frames[number] = damaged = frames[number][0], frames[number][1][:-9]
    relay.send(first, frames)
    assert relay.missing_s(until=28) == pytest.approx(0.76, abs=0.05)
    with pytest.raises(pmd.ProtocolError, match="inside a block"):
        relay.send(relay.sent, [damaged])


def test_a_clock_that_stands_still_is_refused():
    with pytest.raises(pmd.ProtocolError, match="stands still"):
        Relay(Band(WRIST, speed=0)).stream(10)
