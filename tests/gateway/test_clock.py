"""A gateway whose own clock is wrong, and which cannot reach the site at first."""

import hashlib
import json
import sqlite3
import time
from contextlib import closing
from datetime import timedelta

import pytest
import requests

from monitor.gateway import clock as gateway_clock
from monitor.gateway.spool import Spool
from monitor.live.models import Batch
from monitor.work import runner
from rrcore import simulate
from tests.gateway.conftest import START
from tests.gateway.radio import Radio
from tests.polar_band import Band

WRIST = simulate.wrist(16, 1)
HOUR = 3600


def stored_span():
    """From when until when there is a pulse signal, and how much, in seconds from the start."""
    spans = Batch.objects.filter(sensor="ppg").values_list("start_s", "end_s")
    starts, ends = zip(*spans, strict=True)
    return min(starts) - START.timestamp(), max(ends) - START.timestamp(), sum(ends) - sum(starts)


@pytest.fixture
def wear(send, monkeypatch):
    def run(seconds, events=None, **options):
        Radio(monkeypatch, Band(WRIST), seconds=seconds, events=events)
        send("--polar", Band.address, **options)

    return run


@pytest.fixture
def wear_offline(wear, site_down):
    def run(seconds, events=None):
        with pytest.raises(SystemExit, match="batches wait in"):
            wear(seconds, events, url=site_down)

    return run


@pytest.mark.parametrize("ahead", [-5 * HOUR, 5 * HOUR, 100 - START.timestamp()])
def test_what_was_measured_offline_is_dated_once_the_site_answers(wear, computer, monkeypatch, ahead):
    def offline(*_, **__):
        raise requests.ConnectionError

    computer.set_clock(ahead)
    with monkeypatch.context() as network:
        network.setattr("requests.Session.post", offline)
        wear(40, {25: network.undo})
    assert stored_span() == pytest.approx((1, 40, 39), abs=1.5)


def test_a_clock_that_is_set_in_mid_run_and_a_restart_move_nothing(wear, wear_offline, computer, clock):
    computer.set_clock(-5 * HOUR)
    wear_offline(30, {15: lambda: computer.set_clock(2 * HOUR)})
    wear_offline(10)
    computer.set_clock(0)
    clock.shift(HOUR)
    wear(0)
    assert stored_span() == pytest.approx((1, 40, 38), abs=2)


def test_an_error_that_was_learnt_outlasts_a_reboot(wear, wear_offline, computer):
    computer.set_clock(-5 * HOUR)
    wear(0)
    wear_offline(20)
    computer.reboot()
    computer.set_clock(-9 * HOUR)
    wear(0)
    assert stored_span() == pytest.approx((1, 20, 19), abs=1.5)


def test_a_boot_that_never_reached_the_site_waits_for_a_person_to_date_it(
    send, wear, wear_offline, computer, clock, caplog
):
    computer.set_clock(-5 * HOUR)
    wear_offline(30)
    clock.shift(HOUR - 30)
    computer.reboot()
    wear(20)
    assert stored_span() == pytest.approx((HOUR + 1, HOUR + 20, 19), abs=1.5)
    assert "restarted before the site could check its clock" in caplog.text
    assert "--date boot1 TIME" in caplog.text

    slips = {
        ("boot7", "2026-03-10T09:30Z"): "No batches are kept under the name boot7",
        ("boot1", "2026-03-10"): "Give the day and the time",
        ("boot1", "2026-03-10T10:30:15Z"): "would end in the future",
        ("boot1", "2025-03-10T09:30Z"): "did not take",
    }
    for slip, words in slips.items():
        with pytest.raises(SystemExit, match=words):
            send("--date", *slip)
    send("--date", "boot1", "2026-03-10T10:30:01+01:00")
    assert stored_span() == pytest.approx((1, HOUR + 20, 48), abs=2)


def test_replayed_samples_and_rates_are_dated_too(send, computer, site_down, patient, tmp_path):
    table = tmp_path / "rates.csv"
    table.write_text("time,respiratory_rate\n2024-01-01T03:00:00Z,14\n")
    computer.set_clock(5 * HOUR)
    for recording in (table, simulate.write_csv(WRIST, tmp_path / "wrist.csv", START)):
        with pytest.raises(SystemExit, match="batches wait in"):
            send("--replay", recording, url=site_down)
    send("--replay", table)
    assert stored_span() == pytest.approx((0, 60, 60), abs=1)
    runner.drain()
    times = patient.readings.filter(source="spot").order_by("time").values_list("time", flat=True)
    assert [(one - START).total_seconds() for one in times] == pytest.approx([0, 60], abs=1)


def test_the_last_releases_spool_is_sent_and_what_is_refused_of_it_is_kept(wear, key, tmp_path, caplog):
    def batch(seconds):
        start = START + timedelta(seconds=seconds)
        return json.dumps({"start": start.isoformat(), "ppg_fs": 32, "ppg": list(range(320))})

    (folder := tmp_path / ".spool").mkdir()
    path = folder / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.sqlite3"
    with closing(sqlite3.connect(path, isolation_level=None)) as spool:
        spool.execute("CREATE TABLE batches (id INTEGER PRIMARY KEY AUTOINCREMENT, route TEXT, body TEXT)")
        spool.executemany(
            "INSERT INTO batches VALUES (NULL, 'samples', ?)", zip(map(batch, (-60, HOUR, -50)))
        )
    wear(0)
    assert stored_span() == (-60, -40, 20)
    wear(0)
    assert "1 batches are kept" in caplog.text


def test_this_computers_real_clocks_carry_on_from_one_start_to_the_next(tmp_path, time_machine):
    first = gateway_clock.Clock(Spool(tmp_path, "key"))
    assert first.now() == pytest.approx(time.time(), abs=1)
    time_machine.move_to(START)
    assert gateway_clock.Clock(Spool(tmp_path, "key")).now() == pytest.approx(first.now(), abs=1)
