from dataclasses import astuple

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

import rrcore
from monitor.uploads import playback, storage
from monitor.uploads.errors import SignalsUnavailable
from monitor.uploads.models import WatchSession
from monitor.uploads.results import Row
from monitor.work import queue, runner
from monitor.work.models import Job
from rrcore import methods
from rrcore.chunks import Chunk
from rrcore.pipeline import estimate_chunk
from rrcore.signals import Signals
from tests import needs
from tests.monitor.uploads.exports import START, apple, at, e4, processed, queued, record_of


def one_pass(path):
    recording = rrcore.read(path)
    readings = rrcore.estimate(recording.ppg, recording.ppg_fs, recording.acc, recording.acc_fs).readings
    return [
        (*astuple(one)[:-2], one.reason or "", one.quantiles and pytest.approx(one.quantiles, abs=0.005))
        for one in readings
    ]


def test_an_export_becomes_a_reading_for_each_minute(patient):
    session = processed(patient, e4(3, rr=27))
    assert (session.status, session.progress, session.format) == ("done", 1, "empatica_e4")
    assert (session.started_at, session.ended_at) == (START, at(3))
    version = methods.find("auto").version
    assert record_of(patient, "time", "rr", "source", "method", "method_version") == [
        (at(minute), pytest.approx(27, abs=1), "ppg", "auto", version) for minute in range(3)
    ]
    assert not Job.objects.exists()


def test_chunks_done_in_any_order_match_one_pass(patient, short_chunks, tmp_path):
    (tmp_path / "export.zip").write_bytes(e4(7).read())
    queued(patient, e4(7))
    runner.run_next()
    claimed = list(iter(queue.claim, None))
    assert [job.kind for job in claimed] == ["estimate"] * 4
    for job in reversed(claimed):
        runner.run(job)
    runner.drain()
    assert record_of(patient, *Row._fields[1:]) == one_pass(tmp_path / "export.zip")


def test_a_real_export_matches_one_pass(patient):
    path = needs.shared("data/exports/empatica_e4/clean_56min_zip/1635148245_A00000.zip")
    session = processed(patient, SimpleUploadedFile(path.name, path.read_bytes()))
    assert (session.started_at.isoformat(), session.tally["minutes"]) == ("2021-10-25T07:50:45+00:00", 56)
    assert record_of(patient, *Row._fields[1:]) == one_pass(path)


def test_progress_follows_the_chunks(patient, short_chunks):
    session, seen = queued(patient, e4(4)), []
    while runner.run_next():
        session.refresh_from_db()
        seen.append((session.status, round(session.progress, 2)))
    assert seen == [("processing", 0.15), ("processing", 0.55), ("processing", 0.95), *[("done", 1)] * 2]


def test_the_wards_method_is_used(patient):
    patient.ward.method = "fdp"
    processed(patient, e4())
    assert set(record_of(patient, "method")) == {("fdp",)}


def test_readings_are_announced_once_stored_and_before_done(patient, listen):
    heard = []
    listen(
        lambda patient, since, until, **_: heard.append(
            (since, until, patient.readings.count(), WatchSession.objects.get().status)
        )
    )
    processed(patient, e4(3))
    assert heard == [(START, at(3), 3, "processing")]


def test_a_recording_under_a_minute_is_done_without_readings(patient):
    assert (processed(patient, e4(0.5)).status, record_of(patient)) == ("done", [])


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n" + bytes(500), e4().read()[:40]])
def test_a_bad_file_fails_with_the_readers_own_sentence(patient, tmp_path, content):
    (tmp_path / "export.zip").write_bytes(content)
    with pytest.raises(rrcore.RefusedFile) as refusal:
        rrcore.read(tmp_path / "export.zip")
    session = processed(patient, SimpleUploadedFile("export.zip", content))
    assert (session.status, session.error, Job.objects.count()) == ("failed", str(refusal.value), 0)


def test_a_chunk_is_stored_without_loss():
    ppg, acc = np.array([0.1, np.nan, 1e300]), np.array([[0.5, -1, np.nan]])
    stored = storage.load_signals(
        "a", storage.save_signals("a", Chunk(60, 7, 3, Signals(ppg, 54.7, acc, 51.7)))
    )
    assert (stored.first_minute, stored.minutes, stored.lead) == (60, 7, 3)
    assert (stored.signals.fs, stored.signals.acc_fs) == (54.7, 51.7)
    np.testing.assert_array_equal(stored.signals.ppg, ppg, strict=True)
    np.testing.assert_array_equal(stored.signals.acc, acc, strict=True)


@pytest.mark.parametrize(("minutes", "expected"), [(2, 1), (8, 4)])
def test_playback_gives_the_signal_that_made_a_reading(patient, short_chunks, minutes, expected):
    processed(patient, e4(minutes))
    reading = patient.readings.latest("time")
    chunk, minute = playback.chunk_of(reading)
    assert (minute, estimate_chunk(chunk)[minute - chunk.lead].rr) == (expected, reading.rr)


def test_playback_says_so_when_the_files_are_gone(patient):
    storage.remove_folder(processed(patient, e4()).folder)
    with pytest.raises(SignalsUnavailable, match="no longer stored"):
        playback.chunk_of(patient.readings.first())


def test_a_devices_own_rate_has_no_playback(patient):
    processed(patient, apple([(START, 14)]))
    with pytest.raises(SignalsUnavailable, match="holds no signal"):
        playback.chunk_of(patient.readings.get())
