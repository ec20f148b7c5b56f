"""What one device may store, and the disk that is kept for observations and alerts."""

import shutil
from datetime import timedelta
from types import SimpleNamespace

import numpy as np
import pytest

from monitor.live.models import Batch
from monitor.live.streams import batches, limits
from monitor.uploads import receiving
from tests.monitor.live.band import cut, send, wait, wearer
from tests.monitor.live.conftest import NOW

START = NOW - timedelta(minutes=10)


def body(seconds=0.0, value=1):
    return {"start": (START + timedelta(seconds=seconds)).isoformat(), "ppg_fs": 25, "ppg": [value, 0] * 125}


@pytest.fixture
def disk(monkeypatch):
    usage = SimpleNamespace(free=2**40)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    return usage


def test_a_batch_that_would_eat_into_the_reserve_is_refused_until_there_is_room(post, disk, caplog):
    disk.free = receiving.RESERVE_BYTES + 500
    refusal = post("samples", body())
    assert (refusal.status_code, "disk space" in refusal.json()["detail"]) == (507, True)
    assert not Batch.objects.exists()
    caplog.clear()
    disk.free += 1000
    assert post("samples", body()).status_code == 202


def test_an_hour_stays_in_batches_until_its_file_fits(device, patient, clock, disk):
    send(device, cut(wearer(2), START, 60))
    disk.free = receiving.RESERVE_BYTES + 500
    wait(clock, hours=2)
    assert (Batch.objects.count(), patient.sessions.get().size) == (4, 0)
    disk.free = 2**40
    wait(clock, minutes=3)
    assert (Batch.objects.count(), patient.sessions.get().unpacked) == (0, False)


@pytest.mark.parametrize("step_s", [0, 0.001, -0.001])
def test_overlapping_batches_do_not_pile_up(post, step_s):
    answers = [post("samples", body(number * step_s, number)) for number in range(20)]
    assert Batch.objects.count() <= limits.MOST_COPIES + 1
    assert (answers[-1].status_code, "already stored" in answers[-1].json()["detail"]) == (422, True)
    assert [post("samples", one).status_code for one in (body(0, 0), body(10), body(-10))] == [202] * 3


def test_a_day_has_a_limit_that_resends_do_not_use_up(post, clock, monkeypatch):
    monkeypatch.setattr(limits, "BYTES_A_DAY", 2500)
    sent = [body(), body(), body(), body(10), body(20)]
    assert [post("samples", one).status_code for one in sent] == [202, 202, 202, 202, 429]
    clock.shift(timedelta(days=1))
    assert post("samples", body(20)).status_code == 202


def test_the_longest_backlog_of_a_usual_watch_fits_into_one_day(device):
    for number in range(6):
        start = START - timedelta(seconds=10 * number)
        ppg, acc = batches.Samples(start, 64, np.ones(640)), batches.Samples(start, 32, np.ones((320, 3)))
        batches.store(device, [ppg], [acc])
    device.refresh_from_db()
    assert 0 < device.bytes_stored * (batches.OLDEST / timedelta(minutes=1)) < limits.BYTES_A_DAY
