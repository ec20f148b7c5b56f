import errno
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from celery import Celery
from django.core import serializers
from django.core.files.storage import FileSystemStorage, default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from kombu.exceptions import OperationalError

from monitor.patients.models import AuditEvent
from monitor.uploads import intake, storage
from monitor.uploads.errors import UploadRefused
from monitor.uploads.models import Chunk, WatchSession
from monitor.work.models import Job
from tests.monitor.uploads.exports import START, apple, e4, processed, queued, unzipped


def test_the_original_is_kept_byte_for_byte(patient):
    [(name, stored)] = storage.originals(queued(patient, e4(name="night.zip")))
    with default_storage.open(stored) as file:
        assert (name, file.read()) == ("1/night.zip", e4().read())


def test_renamed_reordered_and_repeated_files_are_the_same_upload(patient, stored_files):
    first = queued(patient, *unzipped(e4()))
    before = stored_files()
    files = [*reversed(unzipped(e4())), unzipped(e4())[0]]
    renamed = [SimpleUploadedFile(f"copy {n}.txt", file.read()) for n, file in enumerate(files)]
    assert intake.accept(patient, renamed, patient.user) == (first, False)
    assert (stored_files(), Job.objects.count()) == (before, 1)


def test_another_patient_may_send_the_same_content(patient, other_patient):
    assert queued(patient, e4()) != queued(other_patient, e4())


def test_the_same_content_twice_at_once_is_one_upload(transactional_db, patient, stored_files, monkeypatch):
    both_stored, save = Barrier(2), storage.save_originals
    monkeypatch.setattr(
        storage, "save_originals", lambda *arguments: (save(*arguments), both_stored.wait(60))
    )

    def send(export):
        try:
            return intake.accept(patient, [export], None)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        (first, first_new), (second, second_new) = pool.map(send, [e4(), e4()])
    assert (first, {first_new, second_new}) == (second, {True, False})
    assert ([file.name for file in stored_files()], Job.objects.count()) == (["0", "names.json"], 1)


def test_a_failed_upload_sent_again_is_retried_under_its_id(patient, stored_files):
    failed = processed(patient, SimpleUploadedFile("notes.txt", b"milk and eggs"))
    again, created = intake.accept(patient, [SimpleUploadedFile("notes.txt", b"milk and eggs")], patient.user)
    assert (again.pk, created, again.status, again.error) == (failed.pk, False, "queued", "")
    assert len(stored_files()) == 2


@pytest.mark.parametrize(
    ("files", "options", "words"),
    [
        ([], {}, "No file"),
        ([e4()], {"column": "a\0b"}, "plain text"),
        ([e4()], {"fs": "1" * 201}, "plain text"),
    ],
)
def test_a_senseless_request_is_refused(patient, files, options, words):
    with pytest.raises(UploadRefused, match=words) as refusal:
        intake.accept(patient, files, patient.user, options)
    assert (refusal.value.http_status, WatchSession.objects.count()) == (400, 0)


@pytest.mark.parametrize(("number", "status"), [(errno.ENOSPC, 507), (errno.EIO, 503)])
def test_a_storage_failure_is_a_refusal_that_keeps_nothing(
    patient, stored_files, monkeypatch, number, status
):
    save = FileSystemStorage._save

    def fail_on_the_second(self, name, content):
        if name.endswith("/1"):
            raise OSError(number, "failed")
        return save(self, name, content)

    monkeypatch.setattr(FileSystemStorage, "_save", fail_on_the_second)
    with pytest.raises(UploadRefused, match="send it again later") as refusal:
        queued(patient, *unzipped(e4()))
    assert (refusal.value.http_status, stored_files(), WatchSession.objects.count()) == (status, [], 0)


def test_an_upload_is_accepted_while_the_broker_is_down(patient, monkeypatch):
    def refuse(*_, **__):
        raise OperationalError

    monkeypatch.setattr(Celery, "send_task", refuse)
    assert processed(patient, e4()).status == "done"


def test_names_and_serials_stay_out_of_the_database(patient):
    processed(patient, e4(name="1714987845_A04F7Z.zip"))
    processed(patient, apple([(START, 14)]))
    processed(
        patient, SimpleUploadedFile("Zebedee.csv", b"wearer,a,b\n" + b"Zebedee,1,2\nZebedee,3,5\n" * 900)
    )
    rows = [row for model in (WatchSession, Chunk, AuditEvent) for row in model.objects.all()]
    text = serializers.serialize("json", [*rows, *patient.readings.all()])
    assert patient.readings.count() == 4
    assert "A04F7Z" not in text and "Zebedee" not in text


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../etc/BVP.csv", "BVP.csv"),
        ("C:\\Users\\a\\ACC.csv", "ACC.csv"),
        ("..", "file"),
        ("<b>=x\n.csv", "_b__x_.csv"),
        ("é" * 300 + ".csv", "é" * 98 + ".csv"),
    ],
)
def test_a_file_name_is_made_safe(given, kept):
    assert storage.safe_name(given) == kept


def test_files_of_one_name_are_all_kept(patient):
    session = queued(patient, SimpleUploadedFile("BVP.csv", b"1"), SimpleUploadedFile("BVP.csv", b"2"))
    with storage.local_copies(session) as paths:
        assert sorted((path.name, path.read_text()) for path in paths) == [("BVP.csv", "1"), ("BVP.csv", "2")]
