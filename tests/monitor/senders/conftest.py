import pytest

from monitor.live import devices


@pytest.fixture
def key(patient):
    return devices.add(patient, "Sender", None)[1]


@pytest.fixture
def post(client, key):
    def send(route, body, content_type="application/json", **headers):
        return client.post(
            f"/api/v1/ingest/{route}",
            body,
            content_type,
            headers={"Authorization": f"Bearer {key}", **headers},
        )

    return send
