import errno
import io
import shutil
import sys
import zipfile
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import time_machine
from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage
from django.core.management import call_command
from django.urls import reverse

from monitor.care import notes
from monitor.dashboard.export import contents, copies, making, zip_parts
from monitor.dashboard.models import Export
from monitor.live import devices
from monitor.live import withdrawal as device_withdrawal
from monitor.operations.backup import archive
from monitor.uploads import export_files, receiving, retention, storage, withdrawal
from monitor.work import heartbeat, queue, runner
from monitor.work.models import Job
from tests.monitor.dashboard.exported import exported
from tests.monitor.dashboard.scene import MINUTE, NOW, record_minutes, words_of

FILE_BYTES = 100_000


@pytest.fixture(autouse=True)
def _one_upload_a_step(monkeypatch):
    monkeypatch.setattr(making, "STEP_S", 0)


@pytest.fixture(autouse=True)
def uploads(patient):
    """Each upload with the content of its file."""
    made = {}
    for number in range(4):
        session = record_minutes(patient, [16 + number], until=NOW - number * MINUTE)
        made[session] = np.random.default_rng(number).bytes(FILE_BYTES)
        storage.save_originals(session.folder, [ContentFile(made[session], name="BVP.csv")])
    return made


@pytest.fixture
def ask(client, nurse, patient):
    client.force_login(nurse)
    address = reverse("dashboard:export", args=[patient.pk])
    return lambda **fields: words_of(client.post(address, fields, follow=True))


@pytest.fixture
def ready(ask):
    ask()
    runner.drain()
    return Export.objects.get()


def files_in(bundle):
    return [bundle.read(name) for name in bundle.namelist() if name.startswith("uploads/")]


def later(span):
    return time_machine.travel(NOW + span, tick=False)


def test_the_page_follows_the_steps_and_their_parts_are_one_zip(ask, read, client, patient, uploads):
    heartbeat.touch()
    assert "Making the copy: 0%" in ask()
    runner.run_next(kind=copies.MAKE)
    assert "Making the copy: 40%" in read("export", patient.pk)
    bundle = exported(client, patient)
    assert "The copy is ready" in read("export", patient.pk)
    assert (len(export_files.names()), bundle.testzip()) == (4, None)
    assert files_in(bundle) == list(uploads.values())
    actions = set(patient.audit_events.values_list("action", flat=True))
    assert {"asked for all data", "downloaded all data"} <= actions


def test_the_page_says_when_no_worker_runs_and_a_burst_makes_the_copy(ask, read, patient):
    assert "the copy waits" in ask()
    heartbeat.touch()
    assert "the copy waits" not in read("export", patient.pk)
    call_command("worker", "--burst")
    assert "The copy is ready" in read("export", patient.pk)


def test_a_double_tap_makes_no_second_copy(ask, ready):
    ask()
    assert Export.objects.get() == ready
    ask(replaces=ready.key)
    second = Export.objects.get()
    runner.drain()
    ask(replaces=ready.key)
    assert Export.objects.get() == second != ready
    assert {export_files.key_of(name) for name in export_files.names()} == {second.key}


def test_somebody_elses_small_copy_overtakes(ask, other_patient, admin):
    ask()
    runner.run_next(kind=copies.MAKE)
    copies.ask(other_patient, admin)
    runner.run_next(kind=copies.MAKE)
    assert copies.current(other_patient).is_ready


def test_a_step_whose_worker_died_is_made_again(ask, client, patient, uploads, monkeypatch):
    ask()
    runner.run_next(kind=copies.MAKE)
    with monkeypatch.context() as dying, pytest.raises(SystemExit):
        dying.setattr(making, "_record_part", lambda *_: sys.exit())
        runner.run_next(kind=copies.MAKE)
    with later(2 * queue.LEASE):
        runner.sweep()
        assert files_in(exported(client, patient)) == list(uploads.values())


def test_an_outage_of_the_storage_only_delays_it(ask, client, patient, uploads, monkeypatch):
    def unreachable(*_):
        raise OSError(errno.EIO, "Input/output error")

    ask()
    with monkeypatch.context() as outage:
        outage.setattr(FileSystemStorage, "_open", unreachable)
        runner.drain()
    assert Job.objects.get(kind=copies.MAKE).attempts == 0
    with later(runner.OUTAGE_PAUSE):
        assert files_in(exported(client, patient)) == list(uploads.values())


def test_a_nurse_who_has_lost_the_patient_cannot_download(ready, get, patient, nurse):
    nurse.wards.clear()
    assert get("export_zip", patient.pk).status_code == 404


def test_it_is_gone_after_a_day(ready, patient, monkeypatch):
    monkeypatch.setattr(copies, "REMOVED_AT_ONCE", 3)
    with later(timedelta(hours=23)):
        call_command("worker", "--burst")
        assert copies.current(patient) == ready
    with later(timedelta(hours=24)):
        assert copies.current(patient) is None
        call_command("worker", "--burst")
    assert (export_files.names(), Export.objects.count()) == ([], 0)


def test_a_withdrawal_ends_a_ready_copy(ready, get, patient, nurse, uploads):
    with later(MINUTE):
        withdrawal.withdraw(next(iter(uploads)), nurse, "Wrong patient")
        assert get("export_zip", patient.pk).url == reverse("dashboard:export", args=[patient.pk])
        call_command("worker", "--burst")
    assert export_files.names() == []


def test_a_struck_out_entry_ends_a_ready_copy(get, client, patient, nurse):
    note = notes.write(patient, nurse, "Lives alone")
    exported(client, patient)
    notes.strike(note, nurse, "Wrong patient")
    assert get("export_zip", patient.pk).status_code == 302
    assert b"Wrong patient" in exported(client, patient).read("notes.csv")


def test_withdrawing_a_phone_ends_a_ready_copy_of_its_workouts(get, client, patient, nurse):
    phone, _ = devices.add(patient, "Phone", nurse)
    patient.workouts.create(device=phone, start=NOW - MINUTE, end=NOW)
    assert b"2025-06-10T11:59:00+00:00" in exported(client, patient).read("workouts.csv")
    device_withdrawal.withdraw(phone, NOW - 60 * MINUTE, nurse)
    assert exported(client, patient).read("workouts.csv").split() == [b"start,end,device_id"]


def test_a_withdrawal_meanwhile_begins_it_again(ask, client, patient, nurse, uploads):
    ask()
    runner.run_next(kind=copies.MAKE)
    withdrawal.withdraw(next(iter(uploads)), nurse, "Wrong patient")
    bundle = exported(client, patient)
    assert files_in(bundle) == list(uploads.values())[1:]
    assert b"ppg,16.0," not in bundle.read("readings.csv")


def test_readings_that_are_still_being_withdrawn_are_left_out(patient, uploads):
    patient.sessions.filter(pk=next(iter(uploads)).pk).update(withdrawn_at=NOW)
    assert [row[2] for row in contents.readings_table(patient).rows] == [19, 18, 17]


def test_erasure_removes_it_and_nobody_elses(ready, patient, other_patient, admin):
    copies.ask(other_patient, admin)
    runner.drain()
    retention.erase(patient)
    assert export_files.names() == Export.objects.get(patient=other_patient).parts


def test_erasure_in_mid_step_leaves_no_part(ask, patient, monkeypatch):
    save = export_files.save
    monkeypatch.setattr(export_files, "save", lambda *part: retention.erase(patient) or save(*part))
    ask()
    runner.drain()
    assert export_files.names() == []


def test_it_is_neither_backed_up_nor_a_stray_nor_left_by_a_restore(ready, patient):
    assert {name.partition("/")[0] for name in archive.stored_files()} == {storage.ROOT}
    with later(2 * retention.STRAY_AFTER):
        assert retention.stray_folders() == []
    copies.discard_all()
    assert (copies.current(patient), export_files.names()) == (None, [])


@pytest.mark.parametrize(("spare_files", "words"), [(6, "too little disk space"), (10, "The copy is ready")])
def test_it_leaves_as_much_room_as_it_takes(ask, read, patient, settings, monkeypatch, spare_files, words):
    def disk_usage(_):
        used = sum(part.stat().st_size for part in Path(settings.MEDIA_ROOT).glob("exports/*"))
        return SimpleNamespace(free=receiving.RESERVE_BYTES + spare_files * FILE_BYTES - used)

    monkeypatch.setattr(shutil, "disk_usage", disk_usage)
    ask()
    runner.drain()
    assert words in read("export", patient.pk)
    assert bool(export_files.names()) == ("ready" in words)
    assert ("Making the copy" in ask()) == ("ready" not in words)


def test_a_zip_may_pass_four_gigabytes(tmp_path):
    offset, file = 5 * 2**30, io.BytesIO()
    part = zip_parts.write(file, [("late.txt", [b"still ", b"here"])], offset)
    with (tmp_path / "sparse.zip").open("w+b") as whole:
        whole.seek(offset)
        whole.write(file.getvalue() + zip_parts.ending(offset + part.size, part.members, part.directory))
        assert zipfile.ZipFile(whole).read("late.txt") == b"still here"
