from datetime import timedelta

import numpy as np
import pytest
from django.test import Client

from monitor.accounts import tokens
from monitor.live import devices
from monitor.live.models import Batch, Device
from monitor.patients import stays
from tests.monitor.live.conftest import NOW

GOOD = {"start": (NOW - timedelta(seconds=10)).isoformat(), "ppg_fs": 25, "ppg": [1, 2.5, None] * 80}


def post(client, body=GOOD, path="/api/v1/ingest/samples"):
    return client.post(path, body, content_type="application/json")


def bearer(token):
    return Client(headers={"Authorization": f"Bearer {token}"})


def test_a_patient_adds_a_device_whose_key_is_given_once_and_stored_hashed(patient):
    own, path = bearer(tokens.issue(patient.user)), f"/api/v1/patients/{patient.pk}/devices"
    added = post(own, {"name": "Armband"}, path)
    key = added.json()["token"]
    assert (added.status_code, post(bearer(key)).status_code) == (201, 202)
    assert [one["state"] for one in own.get(path).json()["items"]] == ["live"]
    assert key not in own.get(path).text + str(list(Device.objects.values()))
    assert patient.audit_events.filter(action="added a device", user=patient.user).exists()


def test_a_key_can_only_send(sender, patient):
    for path in ("/api/v1/patients", f"/api/v1/patients/{patient.pk}/readings", "/fhir/Patient"):
        assert sender.get(path).status_code == 401


def test_a_key_ends_on_revocation(sender, device, nurse):
    post(bearer(tokens.issue(nurse)), {}, f"/api/v1/devices/{device.pk}/revoke")
    refusal = post(sender)
    assert (refusal.status_code, "removed" in refusal.json()["detail"]) == (401, True)


def test_a_key_ends_on_discharge_and_readmission_does_not_revive_it(sender, patient, nurse, admin):
    place = stays.place_of(patient)
    stays.discharge(patient, nurse)
    path = f"/api/v1/patients/{patient.pk}/devices"
    assert post(bearer(tokens.issue(admin)), {"name": "Another"}, path).status_code == 409
    stays.move(patient, place, nurse)
    assert post(sender).status_code == 401


def test_a_repeated_batch_is_stored_once(sender):
    body = GOOD | {"acc_fs": 1, "acc": [[0, 0, 1]] * 10, "battery": 80}
    assert [post(sender, body).status_code for _ in range(2)] == [202, 202]
    assert (Batch.objects.count(), Device.objects.get().battery) == (2, 80)


def test_acceleration_is_stored_row_by_row_with_its_missing_samples(sender):
    post(sender, GOOD | {"acc_fs": 1, "acc": [[1, 2, 3], [4.5, None, 6]]})
    stored = np.frombuffer(Batch.objects.get(sensor="acc").values, "<f4")
    np.testing.assert_array_equal(stored, [1, 2, 3, 4.5, np.nan, 6])


def test_a_batch_fetches_no_column_of_its_device_late(sender, clock, django_assert_num_queries):
    post(sender, GOOD | {"start": NOW.isoformat()})
    clock.shift(10)
    # The key, the lock, the batch and the device, and the two ends of the transaction.
    with django_assert_num_queries(6):
        post(sender, GOOD | {"start": (NOW + timedelta(seconds=10)).isoformat(), "battery": 80})


@pytest.mark.parametrize(
    ("change", "status", "cause"),
    [
        ({"start": "yesterday"}, 422, "ISO 8601"),
        ({"start": "2026-03-10T09:40:00Z"}, 422, "future"),
        ({"start": "9999-12-31T23:59:59Z"}, 422, "future"),
        ({"start": "2000-01-01T00:00:00Z"}, 422, "30 days"),
        ({"ppg_fs": 0}, 422, "ppg_fs"),
        ({"ppg_fs": float("nan")}, 422, "ppg_fs"),
        ({"ppg": []}, 422, "at least one"),
        ({"ppg": [1, "2"]}, 422, "ppg.1"),
        ({"ppg": [1, True]}, 422, "ppg.1"),
        ({"ppg": [1e300]}, 422, "no sensor"),
        ({"ppg": [0] * 90_001}, 413, "up to an hour"),
        ({"ppg": [0.123456789] * 250_000}, 413, "too large"),
        ({"acc": [[0, 0, 1]]}, 422, "acc_fs"),
        ({"acc": [[0, 0, 1], [0, 1]], "acc_fs": 25}, 422, "rows of three"),
        ({"acc": [[0, 0, 1, 0], [0, 1]], "acc_fs": 25}, 422, "rows of three"),
        ({"battery": 101}, 422, "battery"),
        ({"pgg": [1]}, 422, "pgg"),
    ],
)
def test_a_bad_batch_is_refused_with_its_cause(sender, change, status, cause):
    refusal = post(sender, GOOD | change)
    assert (refusal.status_code, cause in refusal.json()["detail"]) == (status, True)
    assert not Batch.objects.exists()


def test_too_many_calls_are_told_when_to_return_and_refusals_count(sender, settings, clock, patient):
    settings.DEVICE_CALLS_PER_MINUTE = 2
    assert [post(sender, body).status_code for body in ("{", GOOD)] == [422, 202]
    refusal = post(sender)
    assert (refusal.status_code, refusal["Retry-After"]) == (429, "60")
    assert post(bearer(devices.add(patient, "Another", None)[1])).status_code == 202
    clock.shift(60)
    assert post(sender).status_code == 202
