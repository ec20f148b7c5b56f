"""A stream's hours are treated as uploads are, before and after they are packed."""

import io
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest
from django.core.files.base import ContentFile
from django.core.management import call_command
from django.db import transaction
from django.urls import reverse

from monitor.live.models import Batch, Device
from monitor.live.streams import playback
from monitor.live.streams.joining import Run
from monitor.uploads import intake, retention, storage
from monitor.uploads.errors import StorageUnavailable
from monitor.uploads.models import Reading
from monitor.work import runner
from rrcore import simulate
from tests.monitor.dashboard.exported import exported
from tests.monitor.live.band import cut, send, wait, wearer
from tests.monitor.live.conftest import NOW

MINUTE = timedelta(minutes=1)
# Two minutes in each of two hours.
START = NOW - 32 * MINUTE
CUTS = cut(wearer(4), START, 30)


@pytest.fixture(autouse=True)
def _commit_hooks_run_at_once(monkeypatch):
    monkeypatch.setattr(transaction, "on_commit", lambda hook, **_: hook())


@pytest.fixture
def files(settings):
    return lambda: [path for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file()]


@pytest.fixture(params=["in batches", "packed"])
def streamed(request, device, clock):
    send(device, CUTS)
    wait(clock, hours=2 * (request.param == "packed"))
    assert Batch.objects.exists() == (request.param == "in batches")


def rates(patient):
    return list(patient.readings.order_by("time").values_list("rr", flat=True))


def test_the_one_minute_page_shows_the_samples_that_were_sent(streamed, patient, nurse, client):
    reading = patient.readings.get(time=START + 2 * MINUTE)
    chunk, index = playback.chunk_of(reading)
    shown, sent = chunk.signals.cut(index * 60, index * 60 + 60), wearer(4).cut(120, 180)
    np.testing.assert_allclose(shown.ppg, sent.ppg, rtol=1e-6)
    client.force_login(nurse)
    page = client.get(reverse("dashboard:minute", args=[patient.pk, int(reading.time.timestamp())]))
    assert page.context["explanation"]


def test_the_export_holds_tables_that_can_be_uploaded_again(streamed, patient, other_patient, client):
    client.force_login(patient.user)
    folder = f"uploads/{patient.sessions.latest('stream_hour').pk}"
    with exported(client, patient) as got:
        tables = [ContentFile(got.read(f"{folder}/{name}"), name) for name in ("ppg.csv", "acc.csv")]
        assert "Armband" in got.read("devices.csv").decode()
    intake.accept(other_patient, tables, None)
    runner.drain()
    assert rates(other_patient) == pytest.approx(rates(patient)[2:], abs=0.5)
    assert other_patient.readings.earliest("time").time == START + 2 * MINUTE


def test_erasure_leaves_nothing(streamed, patient, files):
    retention.erase(patient)
    assert (files(), Batch.objects.count(), Device.objects.count()) == ([], 0, 0)


def test_withdrawing_from_an_hour_on_keeps_the_hour_before(
    streamed, device, patient, nurse, client, clock, files
):
    client.force_login(nurse)
    client.post(
        reverse("live:remove", args=[device.pk]), {"since": f"{(START + 2 * MINUTE).timestamp():.0f}"}
    )
    wait(clock, hours=2)
    assert (len(rates(patient)), len(files()), Batch.objects.count()) == (2, 1, 0)
    assert Device.objects.values_list("read_at", "pack_at").get() == (None, None)


def test_a_patient_cannot_withdraw_readings(device, patient, client):
    send(device, CUTS)
    client.force_login(patient.user)
    client.post(reverse("live:remove", args=[device.pk]), {"since": "0"})
    assert (len(rates(patient)), patient.devices.active().count()) == (4, 0)


def test_a_late_batch_fills_a_packed_hour(device, patient, clock, files):
    send(device, CUTS[:4] + CUTS[6:])
    wait(clock, hours=2)
    assert len(rates(patient)) == 3
    send(device, CUTS[3:6])
    wait(clock, minutes=4)
    assert rates(patient) == pytest.approx([16] * 4, abs=0.5)
    assert (len(files()), Batch.objects.count(), patient.sessions.filter(unpacked=True).count()) == (2, 0, 0)


def test_packed_hours_are_reprocessed_and_keep_their_gaps(device, patient, clock, files):
    send(device, CUTS[:4] + CUTS[6:])
    call_command("reprocess", "--method", "fdp", stdout=(said := io.StringIO()))
    assert "still being processed: 2" in said.getvalue()
    wait(clock, hours=2)
    call_command("reprocess", "--method", "fdp", stdout=said)
    runner.drain()
    assert (list(patient.readings.values_list("method", flat=True)), len(files())) == (["fdp"] * 3, 2)


def test_pruning_removes_packed_hours_and_a_resent_batch_then_spoils_nothing(device, patient, clock, files):
    send(device, CUTS)
    wait(clock, hours=2)
    before = rates(patient)
    call_command("prune_uploads", days=0, stdout=io.StringIO())
    send(device, CUTS[:1])
    wait(clock, hours=1)
    assert (rates(patient), files(), Batch.objects.count()) == (before, [], 0)


def test_batches_outlast_an_outage_of_the_storage(device, clock, monkeypatch, caplog, files):
    def down(*_):
        raise StorageUnavailable

    send(device, CUTS)
    with monkeypatch.context() as patch:
        patch.setattr(storage, "save_signals", down)
        wait(clock, hours=2)
    caplog.clear()
    assert Batch.objects.count() == 2 * len(CUTS)
    wait(clock, minutes=1)
    assert (Batch.objects.count(), len(files())) == (0, 2)


@pytest.mark.parametrize("file_first", [True, False])
def test_a_file_of_the_same_minutes_adds_none_twice(device, patient, tmp_path, file_first):
    export = simulate.write_e4(wearer(4), tmp_path / "export.zip", START + timedelta(seconds=20))
    send(device, [] if file_first else CUTS)
    intake.accept(patient, [ContentFile(export.read_bytes(), "export.zip")], None)
    runner.drain()
    send(device, CUTS if file_first else [])
    times = list(Reading.objects.order_by("time").values_list("time", flat=True))
    assert (len(times), min(np.diff(times))) == (4, MINUTE)
    assert patient.sessions.uploads().count() == 1


@pytest.mark.parametrize("hours", [0, 2], ids=["in batches", "packed"])
@pytest.mark.parametrize("missing", [slice(None), slice(100, 110), slice(None, None, 2)], ids=str)
def test_samples_that_come_after_nulls_for_the_same_time_fill_them(device, patient, clock, hours, missing):
    [whole], _ = CUTS[5]
    with_nulls = whole.values.copy()
    with_nulls[missing] = np.nan
    send(device, [*CUTS[:5], ([whole._replace(values=with_nulls)], []), *CUTS[6:]])
    wait(clock, hours=hours)
    send(device, [CUTS[5]])
    wait(clock, hours=hours)
    reading = patient.readings.get(time=START + 2 * MINUTE)
    chunk, index = playback.chunk_of(reading)
    shown = chunk.signals.cut(index * 60, index * 60 + 60)
    np.testing.assert_allclose(shown.ppg, wearer(4).cut(120, 180).ppg, rtol=1e-6)
    assert (reading.trusted, round(reading.rr)) == (True, 16)


def test_exported_samples_keep_their_values_whatever_their_size():
    sent = np.float32([0, -1.5e-7, 0.1, np.nan, 4_194_303, 3e38, -39.944572] * 1000)
    header, *lines = b"".join(playback._table("ppg", Run(START.timestamp(), 135, sent.astype(float)))).split()
    times, values = np.loadtxt(lines, delimiter=",").T
    kept = np.flatnonzero(~np.isnan(sent))
    assert header == b"timestamp,ppg"
    np.testing.assert_array_equal(np.float32(values), sent[kept])
    np.testing.assert_allclose(times - START.timestamp(), kept / 135, atol=6e-5, rtol=0)
