"""Replaying a recording, and watching a folder."""

import os
import subprocess
import sys
import zipfile
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from django.utils import timezone

from monitor.gateway.clock import Clock
from monitor.gateway.folder import MOST_LOOKS, Watcher
from monitor.gateway.server import GiveUp, Server, Unavailable
from monitor.gateway.spool import Spool
from monitor.uploads import storage
from monitor.work import runner
from rrcore import simulate
from tests import needs
from tests.gateway.conftest import START
from tests.polar_band import rates_as_a_file

WRIST = simulate.wrist(22, 2)
EARLIER = START - timedelta(hours=5)


@pytest.fixture
def watcher(live_server, key, tmp_path):
    def new(url=live_server.url, match="*"):
        spool = Spool(tmp_path / ".spool", key)
        return Watcher(Server(url, key, Clock(spool)), spool, tmp_path, match, {})

    return new


def look(watcher, times=2):
    for _ in range(times):
        watcher.look()


def uploaded(patient):
    return sorted(
        sorted(Path(name).name for name, _ in storage.originals(one)) for one in patient.sessions.all()
    )


def test_a_recording_is_replayed_in_real_time_as_the_present(send, patient, tmp_path):
    holed = WRIST.cut(0, 120)
    holed.ppg[1000:1040] = np.nan
    send("--replay", simulate.write_csv(holed, tmp_path / "old.csv", EARLIER))
    assert (timezone.now() - START).total_seconds() == pytest.approx(120, abs=0.1)
    runner.drain()
    times, rates = zip(*patient.readings.order_by("time").values_list("time", "rr"), strict=True)
    assert times == (START, START + timedelta(minutes=1))
    assert rates == pytest.approx(rates_as_a_file(WRIST), abs=0.5)


def test_a_devices_own_rates_are_replayed_too(send, patient, tmp_path):
    table = tmp_path / "rates.csv"
    table.write_text("time,respiratory_rate\n2024-01-01T03:00:00Z,14\n2024-01-01T03:05:00Z,27\n")
    send("--replay", table)
    runner.drain()
    stored = patient.readings.order_by("time").values_list("time", "rr", "source")
    assert list(stored) == [(START, 14, "spot"), (START + timedelta(minutes=5), 27, "spot")]


def test_each_export_is_sent_once_it_is_whole_and_only_once(watcher, patient, tmp_path, site_down):
    export = simulate.write_e4(WRIST, tmp_path / "watch.zip.part", EARLIER)
    with zipfile.ZipFile(export) as archive:
        archive.extractall(tmp_path / "unzipped")
    (tmp_path / "notes.txt").write_text("milk and eggs")
    with pytest.raises(Unavailable):
        look(watcher(url=site_down))

    running = watcher()
    look(running)
    assert uploaded(patient) == [["ACC.csv", "BVP.csv"]]
    whole = export.read_bytes()
    for size in (1000, 2000, len(whole)):
        (tmp_path / "watch.zip").write_bytes(whole[:size])
        look(running, 1)
    assert patient.sessions.count() == 1
    look(running, 1)
    calls = patient.devices.get().calls_in_minute
    look(watcher())
    assert (patient.sessions.count(), patient.devices.get().calls_in_minute) == (2, calls)
    runner.drain()
    assert patient.readings.count() == 2


def test_a_file_that_never_stops_growing_holds_up_no_other(watcher, patient, tmp_path):
    simulate.write_e4(WRIST, tmp_path / "watch.zip", EARLIER)
    running = watcher()
    for size in range(MOST_LOOKS + 1):
        (tmp_path / "sync.log").write_text("." * (size + 1))
        running.look()
    assert uploaded(patient) == [["watch.zip"]]


def test_an_empatica_bucket_of_several_people_needs_the_patients_named(watcher, patient, tmp_path):
    avro = next(needs.shared("data/exports").rglob("*.avro")).read_bytes()
    for wearer in ("001", "002"):
        folder = tmp_path / "participant_data/2026-03-10" / f"{wearer}-3YK3" / "raw_data/v6"
        folder.mkdir(parents=True)
        (folder / f"1-1-{wearer}_1773130000.avro").write_bytes(avro)
    with pytest.raises(GiveUp, match=r"--match '\*/1-1-001_\*\.avro'"):
        look(watcher())
    look(watcher(match="*/1-1-002_*.avro"))
    assert uploaded(patient) == [["1-1-002_1773130000.avro"]]


def test_the_command_needs_no_site_and_names_what_is_missing(tmp_path):
    environment = os.environ | {"BREATHBOARD_DATA": str(tmp_path / "site")}
    command = [sys.executable, "-m", "monitor", "send", "--polar", "--url", "ward"]
    result = subprocess.run(command, env=environment, capture_output=True, text=True, cwd=needs.ROOT)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "--url https://" in result.stderr
    assert not (tmp_path / "site").exists()
