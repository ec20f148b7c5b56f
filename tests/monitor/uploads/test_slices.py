"""A long history is merged a slice at a time."""

import pytest
from django.core.files.storage import FileSystemStorage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection

from monitor.uploads import merging, reprocessing, results, retention, steps, withdrawal
from monitor.work import queue, runner
from monitor.work.models import Job
from tests.monitor.uploads.exports import apple, at, e4, processed, queued, record_of, table

RATES = [(at(10 * n), 14 + n % 5) for n in range(20)]


@pytest.fixture
def thin_slices(monkeypatch, short_chunks):
    monkeypatch.setattr(merging, "SLICE", 4)
    monkeypatch.setattr(steps, "CHUNKS_AT_ONCE", 6)
    monkeypatch.setattr(queue, "SQLITE_RETRY_S", 0)
    for module in (merging, results):
        monkeypatch.setattr(module, "RATES_PER_CHUNK", 2)


def test_the_newest_readings_come_first_and_the_recent_are_announced_at_once(
    patient, thin_slices, listen, time_machine
):
    time_machine.move_to(at(120) + steps.RECENT, tick=False)
    heard = []
    listen(lambda since, until, **_: heard.append((since, until, patient.readings.count())))
    session = processed(patient, apple(RATES))
    assert heard == [(at(160), at(191), 4), (at(120), at(151), 8), (at(0), at(111), 20)]
    assert (session.status, session.tally["repeated"], record_of(patient, "time", "rr")) == ("done", 0, RATES)


def test_a_withdrawal_goes_in_slices_too(patient, nurse, thin_slices, listen, time_machine):
    time_machine.move_to(at(200), tick=False)
    session, left = processed(patient, apple(RATES)), []
    listen(lambda **_: left.append(patient.readings.count()))
    withdrawal.withdraw(session, nurse, "Wrong patient")
    assert left == [15, 10, 5, 0]


def test_the_patients_next_upload_overtakes_a_long_history(patient, thin_slices):
    history = queued(patient, apple(RATES))
    runner.run_next()
    runner.run_next()
    fresh = queued(patient, apple([(at(300), 28)]))
    runner.run_next()
    runner.run_next()
    for session in (history, fresh):
        session.refresh_from_db()
    assert (history.status, fresh.status, patient.readings.count()) == ("processing", "done", 5)


def test_slices_give_the_record_that_one_pass_gives(patient, other_patient, thin_slices, monkeypatch):
    exports = [(5, 14, at(0)), (4, 18, at(3.5)), (4, 22, at(6))]
    monkeypatch.setattr(merging, "SLICE", 1000)
    for export in exports:
        processed(patient, e4(*export))
    monkeypatch.setattr(merging, "SLICE", 1)
    for export in exports:
        queued(other_patient, e4(*export))
    runner.drain()
    assert record_of(other_patient) == record_of(patient)


def test_a_merge_whose_workers_keep_dying_is_completed_all_the_same(patient, thin_slices, time_machine):
    time_machine.move_to(at(600), tick=False)
    session = queued(patient, apple(RATES))
    runner.run_next()
    runner.run_next()
    for _ in range(runner.MAX_ATTEMPTS):
        queue.claim()
        time_machine.shift(2 * queue.LEASE)
        runner.sweep()
    time_machine.shift(runner.LONG_PAUSE)
    runner.drain()
    session.refresh_from_db()
    assert (session.status, record_of(patient, "time", "rr"), Job.objects.count()) == ("done", RATES, 0)


def test_the_storage_is_never_used_inside_a_transaction(
    transactional_db, patient, nurse, short_chunks, monkeypatch
):
    locked, path = [], FileSystemStorage.path

    def watched(self, name):
        locked.append(connection.in_atomic_block)
        return path(self, name)

    monkeypatch.setattr(FileSystemStorage, "path", watched)
    session = processed(patient, e4(4))
    reprocessing.reprocess(session, force=True)
    for _ in range(2):
        assert processed(patient, SimpleUploadedFile("photo.png", b"\x89PNG")).status == "failed"
    assert processed(patient, table(header="ppg")).question
    withdrawal.withdraw(session, nurse, "Wrong patient")
    retention.erase(patient)
    assert set(locked) == {False}
