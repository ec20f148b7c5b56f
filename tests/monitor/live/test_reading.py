import random
from datetime import timedelta

import numpy as np
import pytest
from django.test import Client

import rrcore
from monitor.accounts import tokens
from monitor.live import devices
from monitor.live.models import Device
from monitor.live.streams import batches, reading
from monitor.live.streams.batches import Samples
from monitor.uploads.signals import readings_changed
from monitor.vitals import observations
from monitor.work import queue, runner
from rrcore.signals import Signals
from tests.monitor.live.band import cut, send, stream, wait, wearer
from tests.monitor.live.conftest import NOW

MINUTE = timedelta(minutes=1)
# Its 12 minutes cross the hour.
START = NOW - 35 * MINUTE


def assert_read_as_a_file(patient, signals, start, left_out=()):
    whole = rrcore.estimate(signals.ppg, signals.fs, signals.acc, signals.acc_fs).readings
    expected = {start + n * MINUTE: one for n, one in enumerate(whole) if n not in left_out}
    stored = list(patient.readings.order_by("time"))
    assert [one.time for one in stored] == list(expected)
    for one in stored:
        assert one.rr == pytest.approx(expected[one.time].rr, abs=0.1)
        assert one.confidence == pytest.approx(expected[one.time].confidence, abs=0.02)
        assert not one.provisional


def test_a_minute_is_read_once_complete_and_settles_three_minutes_later(device, patient, clock):
    cuts = cut(wearer(4), NOW - 4 * MINUTE)
    send(device, cuts[:5])
    assert not patient.readings.exists()
    send(device, cuts[5:6])
    first = patient.readings.get()
    assert (first.time, first.provisional, round(first.rr)) == (NOW - 4 * MINUTE, True, 16)
    send(device, cuts[6:])
    minutes = patient.readings.order_by("time")
    assert [one.provisional for one in minutes] == [False, True, True, True]
    assert minutes[0].pk == first.pk
    wait(clock, minutes=3)
    assert (patient.readings.filter(provisional=False).count(), Device.objects.get().read_at) == (4, None)


def test_the_seconds_before_the_first_whole_minute_give_no_reading(device, patient):
    send(device, cut(wearer(2), NOW - 2 * MINUTE)[5:])
    assert [(one.time, one.trusted) for one in patient.readings.all()] == [(NOW - MINUTE, True)]


def test_settled_readings_are_those_of_the_file(device, patient, clock):
    stream(device, clock, wearer(12, 14, 24), START, seconds=60)
    wait(clock, minutes=3)
    assert_read_as_a_file(patient, wearer(12, 14, 24), START)


def test_late_repeated_and_shuffled_batches_with_a_gap_give_each_minute_once(device, patient, clock):
    signals = wearer(12, 14, 24)
    ppg, acc = signals.ppg.copy(), signals.acc.copy()
    ppg[int(420 * signals.fs) : int(510 * signals.fs)] = np.nan
    acc[int(420 * signals.acc_fs) : int(510 * signals.acc_fs)] = np.nan
    cuts = cut(signals, START, 30)
    cuts = cuts[:14] + cuts[17:] + cuts[:4] + cut(signals, START, 45)[:5]
    random.Random(1).shuffle(cuts)
    for first in range(0, len(cuts), 6):
        send(device, cuts[first : first + 6])
    wait(clock, minutes=3)
    assert_read_as_a_file(patient, Signals(ppg, signals.fs, acc, signals.acc_fs), START, left_out=[7])


def test_a_backlog_is_read_newest_first(device, patient, monkeypatch):
    monkeypatch.setattr(reading, "CHUNK_MINUTES", 5)
    for one in cut(wearer(12, 14, 24), START, 360):
        batches.store(device, *one)
    runner.run_next()
    assert patient.readings.earliest("time").time == START + 7 * MINUTE
    runner.drain()
    assert patient.readings.count() == 12


def test_a_provisional_minute_alerts_and_is_preliminary_in_fhir(device, patient, nurse, clock):
    signals = wearer(8, 30)
    for number, one in enumerate(cut(signals, NOW, 60), 1):
        clock.move_to(NOW + number * MINUTE)
        send(device, [one])
        if alert := patient.alerts.filter(kind="rr_high").first():
            break
    assert alert.last_seen_at > patient.readings.filter(provisional=True).earliest("time").time
    client = Client(headers={"Authorization": f"Bearer {tokens.issue(nurse)}"})

    def statuses(**query):
        bundle = client.get("/fhir/Observation", {"patient": patient.pk, "code": "9279-1", **query}).json()
        return [entry["resource"]["status"] for entry in bundle.get("entry", [])]

    assert statuses() == ["preliminary"] * 3 + ["final"] * (number - 3)
    assert (len(statuses(status="preliminary")), len(statuses(status="final"))) == (3, number - 3)


def test_a_count_is_checked_against_the_stream(device, patient, nurse):
    observations.record(patient, nurse, rr=17)
    send(device, cut(wearer(4), NOW - 4 * MINUTE, 60))
    check = patient.count_checks.get()
    assert (check.device, check.counted, round(check.measured)) == ("live_stream", 17, 16)


@pytest.mark.parametrize("rates", [(16, 30), (30, 16)])
def test_of_two_bands_each_minute_counts_once_and_is_the_worse(device, patient, rates):
    for each, rr in zip((device, devices.add(patient, "Spare", None)[0]), rates, strict=True):
        send(each, cut(wearer(4, rr), NOW - 4 * MINUTE, 60))
    assert [round(one.rr) for one in patient.readings.all()] == [30] * 4


def test_a_minute_that_another_device_takes_over_names_its_session(device, patient):
    send(device, cut(wearer(4), NOW - 4 * MINUTE, 60)[2:])
    send(spare := devices.add(patient, "Spare", None)[0], cut(wearer(4, 24), NOW - 4 * MINUTE, 60))
    found = [(one.session.options["device"], round(one.rr)) for one in patient.readings.all()]
    assert found == [(spare.pk, 24)] * 4


def test_what_a_dead_worker_took_is_read_by_another_and_its_late_result_is_dropped(
    device, patient, clock, monkeypatch
):
    def given_up_for_dead(*args):
        monkeypatch.undo()
        assert not runner.run_next()
        wait(clock, seconds=31)
        assert patient.readings.count() == 4
        return reading._estimate(*args)

    batches.store(device, *cut(wearer(4), NOW - 4 * MINUTE, 240)[0])
    monkeypatch.setattr(reading, "_estimate", given_up_for_dead)
    with pytest.raises(queue.ClaimLost):
        reading.run(queue.claim())


def test_a_new_minute_goes_before_any_backlog(device, patient, other_patient, clock, monkeypatch):
    monkeypatch.setattr(reading, "CHUNK_MINUTES", 4)
    batches.store(device, *cut(wearer(12, 14, 24), START, 720)[0])
    runner.run_next()
    clock.shift(5)
    batches.store(devices.add(other_patient, "Band", None)[0], *cut(wearer(2), NOW - 2 * MINUTE, 120)[0])
    runner.run_next()
    assert (patient.readings.count(), other_patient.readings.count()) == (4, 2)


def test_readings_stand_when_announcing_fails_and_are_announced_again(device, patient, clock, caplog):
    def fail(**_):
        raise RuntimeError

    readings_changed.connect(fail)
    send(device, cut(wearer(8, 30), NOW - 8 * MINUTE, 480))
    readings_changed.disconnect(fail)
    caplog.clear()
    assert (patient.readings.count(), patient.alerts.count()) == (8, 0)
    wait(clock, seconds=15)
    assert patient.alerts.filter(kind="rr_high").exists()


@pytest.mark.parametrize("announced_fs", [64, 66, 50])
def test_a_jittery_clock_and_a_wrong_announced_rate_do_not_move_the_rate(device, patient, announced_fs):
    rng = np.random.default_rng(1)
    cuts = [
        ([Samples(ppg.start + timedelta(seconds=rng.uniform(0, 0.1)), announced_fs, ppg.values)], [])
        for (ppg,), _ in cut(wearer(4, 24), NOW - 4 * MINUTE, 5)[:40]
    ]
    send(device, cuts)
    assert [one.rr for one in patient.readings.trusted()] == pytest.approx([24] * 3, abs=0.5)


@pytest.mark.parametrize("announced_fs", [70, 80])
def test_a_rate_announced_far_too_high_gives_no_trusted_minute(device, patient, announced_fs):
    cuts = cut(wearer(4, 7), NOW - 4 * MINUTE)
    send(device, [([Samples(ppg.start, announced_fs, ppg.values)], []) for [ppg], _ in cuts])
    assert patient.readings.exclude(rr=None).count() >= 3
    assert not patient.readings.trusted().exists()
