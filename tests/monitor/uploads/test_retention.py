import io
import os
import time

import pytest
import time_machine
from django.apps import apps
from django.core.management import CommandError, call_command

from monitor.alerts.models import Checkpoint, Review
from monitor.patients import audit
from monitor.patients.models import AuditEvent, Patient, Stay, User
from monitor.uploads import retention, storage
from monitor.vitals import observations
from monitor.work import queue, runner
from tests.monitor.uploads.exports import at, e4, processed, queued, record_of


def manage(*arguments):
    output = io.StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue()


def folders_of(files):
    return {file.parent.name for file in files}


def test_old_files_go_and_their_readings_stay(patient, short_chunks, stored_files):
    with time_machine.travel(at(60)):
        old = processed(patient, e4(4))
    recent = processed(patient, e4(2, start=at(10)))
    before = record_of(patient)
    assert manage("prune_uploads", "--days=30", "--dry-run").startswith("Would remove the files of 1 uploads")
    assert folders_of(stored_files()) == {old.folder, recent.folder}
    manage("prune_uploads", "--days=30")
    old.refresh_from_db()
    assert (folders_of(stored_files()), record_of(patient)) == ({recent.folder}, before)
    assert storage.originals(old) == []


def test_files_that_are_still_to_be_read_stay(patient):
    queued(patient, e4(3))
    manage("prune_uploads", "--days=0")
    runner.drain()
    assert patient.readings.count() == 3


def test_files_without_an_upload_go_unless_one_may_be_arriving(db, stored_files):
    storage.save_originals("crashed", [e4()])
    for file in stored_files():
        os.utime(file, (0, time.time() - 7200))
    storage.save_originals("arriving", [e4()])
    manage("prune_uploads", "--days=30")
    assert folders_of(stored_files()) == {"arriving"}


def test_scratch_files_of_killed_processes_are_cleared(settings, tmp_path):
    settings.FILE_UPLOAD_TEMP_DIR = tmp_path
    (tmp_path / "left" / "inner").mkdir(parents=True)
    (tmp_path / "in use").touch()
    os.utime(tmp_path / "left", (0, 0))
    storage.clear_scratch()
    assert [entry.name for entry in tmp_path.iterdir()] == ["in use"]


def test_erasure_leaves_no_row_or_file_of_the_patient(patient, other_patient, nurse, stored_files):
    def row_counts():
        return {model: model.objects.count() for model in apps.get_models()}

    kept = processed(other_patient, e4(2))
    expected = row_counts()
    processed(patient, e4(8, rr=28))
    observations.record(patient, nurse, spo2=91)
    audit.record(patient.user, "signed in", detail="From 192.0.2.1")
    assert patient.alerts.exists()
    manage("erase_patient", patient.mrn, "--yes")
    expected |= dict.fromkeys((Patient, Stay, Review), 1) | {Checkpoint: other_patient.checkpoints.count()}
    expected[User] -= 1
    expected[AuditEvent] += 1
    assert (row_counts(), folders_of(stored_files())) == (expected, {kept.folder})


def test_erasure_during_reading_leaves_no_file(patient, short_chunks, stored_files, monkeypatch):
    save = storage.save_signals

    def erase_first(folder, chunk):
        if chunk.first_minute == 0:
            retention.erase(patient)
        return save(folder, chunk)

    queued(patient, e4(4))
    monkeypatch.setattr(storage, "save_signals", erase_first)
    runner.run(queue.claim())
    assert stored_files() == []


@pytest.mark.parametrize(("typed", "remaining"), [("MRN-1001", 0), ("yes", 1)])
def test_erasure_needs_the_record_number_typed_again(patient, monkeypatch, typed, remaining):
    monkeypatch.setattr("builtins.input", lambda _: typed)
    try:
        manage("erase_patient", patient.mrn)
    except CommandError as error:
        assert "Nothing was erased" in str(error)
    assert Patient.objects.count() == remaining
