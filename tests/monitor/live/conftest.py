from datetime import UTC, datetime

import pytest
import time_machine
from django.test import Client

from monitor.live import devices

NOW = datetime(2026, 3, 10, 9, 30, tzinfo=UTC)


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(NOW, tick=False) as traveller:
        yield traveller


@pytest.fixture
def keyed(patient, nurse):
    return devices.add(patient, "Armband", nurse)


@pytest.fixture
def device(keyed):
    return keyed[0]


@pytest.fixture
def sender(keyed):
    return Client(headers={"Authorization": f"Bearer {keyed[1]}"})


@pytest.fixture(autouse=True)
def _no_work_fails_unseen(caplog):
    """The runner only logs a failure, and tries again."""
    yield
    assert [record.exc_text for record in caplog.get_records("call") if record.levelname == "ERROR"] == []


@pytest.fixture
def post(sender):
    def send(route, body, content_type="application/json", **headers):
        return sender.post(f"/api/v1/ingest/{route}", body, content_type, headers=headers)

    return send
