from pathlib import Path

import pytest
from django.db import transaction

from monitor.patients.models import Patient
from monitor.uploads.signals import readings_changed
from rrcore import chunks
from tests.monitor.uploads.exports import START


@pytest.fixture(autouse=True)
def _commit_hooks_run_at_once(request, monkeypatch):
    """These tests run inside a transaction that never commits."""
    if "transactional_db" not in request.fixturenames:
        monkeypatch.setattr(transaction, "on_commit", lambda hook, **_: hook())


@pytest.fixture
def patient(patient):
    """Admitted before the recordings of these tests were made, so that they can raise alerts."""
    Patient.objects.filter(pk=patient.pk).update(admitted_at=START)
    patient.refresh_from_db()
    return patient


@pytest.fixture
def short_chunks(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_MINUTES", 2)


@pytest.fixture
def stored_files(settings):
    return lambda: sorted(path for path in Path(settings.MEDIA_ROOT).rglob("*") if path.is_file())


@pytest.fixture
def listen():
    """Connects a receiver of `readings_changed` for the length of the test."""
    connected = []

    def connect(receiver):
        connected.append(receiver)
        readings_changed.connect(receiver)

    yield connect
    for receiver in connected:
        readings_changed.disconnect(receiver)
