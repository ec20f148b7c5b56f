"""Uploads on a real S3 server: versioned, strict, or down."""

import os
import re
import threading

import pytest
import requests
from django.core.management import CommandError, call_command

from monitor.patients.models import Patient
from monitor.settings import services
from monitor.uploads import bucket, playback, retention, storage, withdrawal
from monitor.uploads.errors import SignalsUnavailable, StorageUnavailable
from monitor.work import runner
from monitor.work.models import Job
from tests.monitor.uploads.exports import START, apple, e4, processed, queued
from tests.stack.buckets import S3, refusal


@pytest.fixture
def s3():
    with S3.running() as server:
        yield server


@pytest.fixture
def use_bucket(s3, settings, monkeypatch):
    """Moves the site's files to a new bucket. Returns a function that lists every version's key."""

    def use(**kind):
        env = s3.new_bucket(**kind)
        for name, value in env.items():
            monkeypatch.setenv(name, value)
        settings.STORAGES = {**settings.STORAGES, "default": services.file_storage()}
        listing = f"{s3.endpoint}/{env['BREATHBOARD_S3_BUCKET']}?versions"
        return lambda: re.findall("<Key>(.*?)</Key>", requests.get(listing, timeout=60).text)

    return use


def one_rate(rr=14):
    return apple([(START, rr)])


def hide_as_a_plain_delete_does(folder):
    for name in ("0", storage.NAMES):
        storage.default_storage.bucket.Object(f"sessions/{folder}/{name}").delete()


def test_erasure_removes_every_version(patient, other_patient, use_bucket):
    keys = use_bucket(versioned=True)
    kept = queued(other_patient, one_rate())
    queued(patient, one_rate())
    hide_as_a_plain_delete_does(queued(patient, one_rate(15)).folder)
    call_command("erase_patient", patient.mrn, "--yes")
    assert keys() == [f"sessions/{kept.folder}/0", f"sessions/{kept.folder}/names.json"]


def test_pruning_removes_hidden_versions_that_no_upload_owns(db, use_bucket):
    keys = use_bucket(versioned=True)
    storage.save_originals("forgotten", [one_rate()])
    hide_as_a_plain_delete_does("forgotten")
    assert len(keys()) == 4
    call_command("prune_uploads", "--days=30")
    assert keys() == []


@pytest.mark.parametrize("forbidden", ["versions", "versionId"])
def test_erasure_that_must_leave_a_version_says_so_and_can_be_repeated(patient, s3, use_bucket, forbidden):
    keys = use_bucket(versioned=True)
    queued(patient, one_rate())
    s3.gate = lambda request: forbidden in request.args and refusal(403, "AccessDenied")
    for _ in range(3):  # Hiding one file after another must not come to look like success.
        with pytest.raises(CommandError, match=r"not erased.*s3:DeleteObjectVersion"):
            call_command("erase_patient", patient.mrn, "--yes")
    s3.gate = lambda request: None
    call_command("erase_patient", patient.mrn, "--yes")
    assert (keys(), Patient.objects.count()) == ([], 0)


def test_a_server_without_versions_or_new_checksums_will_do(patient, s3, use_bucket):
    def plain_server(request):
        headers = str(request.headers).lower()
        if "versions" in request.args or "versionId" in request.args or "checksum" in headers:
            return refusal(501, "NotImplemented")
        return None

    keys, s3.gate = use_bucket(), plain_server
    assert processed(patient, one_rate()).status == "done"
    retention.erase(patient)
    s3.gate = lambda request: None
    assert keys() == []


def test_an_upload_outlasts_an_outage_of_any_length(patient, s3, use_bucket, monkeypatch):
    monkeypatch.setitem(bucket.PATIENCE, "retries", {"total_max_attempts": 1})
    use_bucket()
    session = queued(patient, e4(1))
    s3.gate = lambda request: refusal(503, "SlowDown")
    for _ in range(2 * runner.MAX_ATTEMPTS):
        assert (runner.run_next(), runner.run_next()) == (True, False)
        runner.sweep()
        Job.objects.update(paused_until=None)
    s3.gate = lambda request: None
    runner.drain()
    session.refresh_from_db()
    assert (session.status, patient.readings.count()) == ("done", 1)

    s3.gate = lambda request: refusal(503, "SlowDown")
    with pytest.raises(SignalsUnavailable, match="cannot be reached just now"):
        playback.chunk_of(patient.readings.get())


def test_a_withdrawal_in_an_outage_removes_readings_now_and_files_later(
    patient, nurse, s3, use_bucket, monkeypatch
):
    monkeypatch.setitem(bucket.PATIENCE, "retries", {"total_max_attempts": 1})
    keys = use_bucket()
    session = processed(patient, one_rate())
    s3.gate = lambda request: refusal(503, "SlowDown")
    withdrawal.withdraw(session, nurse, "Wrong patient")
    assert not patient.readings.exists()
    s3.gate = lambda request: None
    Job.objects.update(paused_until=None)
    runner.drain()
    assert (keys(), Job.objects.count()) == ([], 0)


def test_a_silent_bucket_is_given_up_on(s3, use_bucket, monkeypatch):
    monkeypatch.setitem(bucket.PATIENCE, "read_timeout", 0.05)
    use_bucket()
    over = threading.Event()
    s3.gate = lambda request: over.wait(60) and refusal(503, "SlowDown")
    with pytest.raises(StorageUnavailable, match="Read timeout"):
        storage.folders()
    over.set()


@pytest.mark.parametrize(("chosen", "expected"), [("", "true"), ("false", "false")])
def test_instance_metadata_is_only_asked_by_choice(monkeypatch, chosen, expected):
    monkeypatch.setenv("BREATHBOARD_S3_BUCKET", "uploads")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", chosen)
    services.file_storage()
    assert os.environ["AWS_EC2_METADATA_DISABLED"] == expected
