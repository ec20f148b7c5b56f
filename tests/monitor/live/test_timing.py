"""A stream that announces the wrong sampling rate, beside honest ones that only look like it."""

from datetime import timedelta

import numpy as np
import pytest

from monitor.live.streams import timing
from monitor.live.streams.batches import Samples
from monitor.live.streams.joining import Run
from monitor.uploads import reprocessing
from monitor.work import runner
from tests.monitor.live.band import cut, send, wait, wearer
from tests.monitor.live.conftest import NOW

# It crosses the hour, which cuts a batch in two.
START = NOW - timedelta(minutes=33)
SIGNAL = np.random.default_rng(1).normal(size=64 * 1200)


def announced(fs, seconds, minutes=6):
    return [
        ([Samples(ppg.start, fs, ppg.values)], []) for [ppg], _ in cut(wearer(minutes, 28), START, seconds)
    ]


def batches(seconds, fs=64, length=None, jitter=0.2):
    rng = np.random.default_rng(1)
    return [
        Run(at + rng.uniform(0, jitter), fs, SIGNAL[at * 64 : round((at + (length or seconds)) * 64)])
        for at in range(0, 900, seconds)
    ]


def shifted(runs, seconds):
    return [run._replace(start_s=run.start_s + seconds) for run in runs]


@pytest.mark.parametrize(("fs", "seconds"), [(32, 10), (40, 10), (32, 120)])
def test_a_rate_announced_far_too_low_is_not_trusted_and_fast_breathing_still_alerts(
    device, patient, fs, seconds
):
    send(device, announced(fs, seconds))
    assert [one.rr for one in patient.readings.exclude(rr=None)] == pytest.approx([28] * 6, abs=1)
    assert not patient.readings.trusted().exists()
    assert patient.alerts.filter(kind="rr_high").exists()


def test_long_batches_correct_the_minutes_that_were_read_from_the_first_alone(device, patient):
    for one in announced(50, 300, minutes=15):
        send(device, [one])
    assert [one.rr for one in patient.readings.trusted()] == pytest.approx([28] * 15, abs=1)


def test_the_doubt_outlasts_packing_and_reprocessing(device, patient, clock):
    send(device, announced(32, 10))
    wait(clock, hours=2)
    for session in patient.sessions.all():
        assert reprocessing.reprocess(session, force=True) == "queued"
    runner.drain()
    assert {one.reason for one in patient.readings.exclude(rr=None)} == {"sender’s timing"}


@pytest.mark.parametrize("seconds", [1, 10, 60, 300])
@pytest.mark.parametrize("fs", [25, 32, 40, 80, 128])
def test_every_batch_at_a_far_wrong_rate_is_doubted(fs, seconds):
    sent = batches(seconds, fs)
    assert len(timing.checked(sent)[1]) == len(sent)


@pytest.mark.parametrize("seconds", [1, 10, 60])
def test_jitter_resends_losses_and_a_stepped_clock_are_left_alone(seconds):
    plain, half = batches(seconds), 450 // seconds
    honest = {
        "jitter": plain,
        "sliding windows": batches(seconds, length=3 * seconds),
        "small overlaps": batches(seconds, length=1.2 * seconds),
        "cut another way too": plain + batches(45),
        "resent and dated afresh": plain + shifted(plain, 0.4 * seconds),
        "losses": [run for place, run in enumerate(plain) if place % 7],
        "stepped back": plain[:half] + shifted(plain[half:], -25.5),
        "stepped forward": plain[:half] + shifted(plain[half:], 25.5),
    }
    for name, sent in honest.items():
        runs, doubted = timing.checked(sent)
        assert ({run.fs for run in runs}, doubted) == ({64}, []), name


def test_repeated_samples_do_not_hide_a_wrong_rate():
    sent = batches(10, 32, length=12)
    assert len(timing.checked(sent)[1]) == len(sent)


def test_only_the_part_before_a_sender_was_mended_is_doubted():
    _, doubted = timing.checked(batches(10, 32)[:30] + batches(10)[30:])
    assert len(doubted) == 30
