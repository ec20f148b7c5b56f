"""Observations, alert actions and thresholds."""

import pytest

from monitor.alerts.rules.limits import LIMIT_NAMES
from monitor.alerts.thresholds import limits_of
from monitor.api.rest.thresholds import Limits
from tests.monitor.dashboard import scene
from tests.monitor.vitals.builders import NOW, WELL


def send(client, path, body=None, method="post"):
    return getattr(client, method)(f"/api/v1/{path}", body or "", content_type="application/json")


@pytest.fixture
def alert(patient):
    return scene.alert(patient, at=NOW)


def test_an_observation_is_recorded_and_scored(api, patient):
    values = WELL | {"spo2": 93}
    response = send(
        api, f"patients/{patient.pk}/observations", values | {"taken_at": "2025-03-10T12:30:00+01:00"}
    )
    expected = values | {"taken_at": "2025-03-10T11:30:00Z", "entered_by": "nina", "news2_total": 2}
    assert (response.status_code, {name: response.json()[name] for name in expected}) == (201, expected)


@pytest.mark.parametrize(
    "body",
    [
        {"rr": 160},
        {"rr": True},
        {"spo2": 97.5},
        {"acvpu": "Z"},
        {"temperature": 37},
        {"taken_at": "2026-01-01"},
    ],
)
def test_an_impossible_or_misspelt_value_stores_nothing(api, patient, body):
    response = send(api, f"patients/{patient.pk}/observations", {"pulse": 70} | body)
    assert (response.status_code, list(response.json()["errors"])) == (422, list(body))
    assert not patient.observations.exists()


def test_broken_json_is_refused(api, patient):
    assert send(api, f"patients/{patient.pk}/observations", '{"rr": ').status_code == 400


def test_a_struck_observation_is_listed_only_on_request(api, patient):
    path = f"patients/{patient.pk}/observations"
    strike = f"observations/{send(api, path, WELL).json()['id']}/strike"
    assert send(api, strike, {"reason": " "}).status_code == 422
    struck = send(api, strike, {"reason": "Wrong patient"}).json()
    assert (struck["struck_by"], struck["struck_reason"], struck["news2_total"]) == (
        "nina",
        "Wrong patient",
        None,
    )
    assert api.get(f"/api/v1/{path}").json()["items"] == []
    assert api.get(f"/api/v1/{path}?include_struck=true").json()["items"] == [struck]


def test_an_alert_is_acknowledged_snoozed_and_resolved(api, alert):
    taken = send(api, f"alerts/{alert.pk}/acknowledge", {"note": "On my way"}).json()
    assert (taken["state"], taken["acknowledged_by"], taken["note"]) == ("acknowledged", "nina", "On my way")
    assert (
        send(api, f"alerts/{alert.pk}/snooze", {"minutes": 30}).json()["snoozed_until"]
        == "2025-03-10T12:30:00Z"
    )
    assert api.post(f"/api/v1/alerts/{alert.pk}/resolve", b"", "text/plain").json()["state"] == "resolved"


def test_an_endless_snooze_is_refused(api, alert):
    assert list(send(api, f"alerts/{alert.pk}/snooze", {"minutes": 10**6}).json()["errors"]) == ["minutes"]


@pytest.mark.parametrize(
    ("query", "count"), [("state=open&kind=rr_high", 1), ("state=resolved", 0), ("kind=rr_low", 0)]
)
def test_alerts_are_filtered(api, alert, query, count):
    assert api.get(f"/api/v1/patients/{alert.patient_id}/alerts?{query}").json()["count"] == count


def test_thresholds_stack_from_site_to_patient(as_user, admin, patient):
    client = as_user(admin)
    send(client, "thresholds", {"rr_high": 27, "rr_low": 7}, "put")
    send(client, f"wards/{patient.ward_id}/thresholds", {"rr_high": 28}, "put")
    result = send(client, f"patients/{patient.pk}/thresholds", {"persistence_minutes": 9}, "put").json()
    assert {name: value for name, value in result["own"].items() if value} == {"persistence_minutes": 9}
    assert [result["effective"][name] for name in ("rr_high", "rr_low", "persistence_minutes")] == [28, 7, 9]
    assert limits_of(patient).rr_high == 28


def test_contradictory_thresholds_are_refused(as_user, admin, patient):
    assert send(as_user(admin), "thresholds", {"rr_high": 14, "rr_low": 18}, "put").status_code == 422
    assert limits_of(patient).rr_high == 25


def test_a_nurse_reads_thresholds_but_does_not_set_them(api):
    assert api.get("/api/v1/thresholds").json()["effective"]["rr_high"] == 25
    assert send(api, "thresholds", {"rr_high": 30}, "put").status_code == 403


def test_the_api_offers_every_threshold():
    assert set(Limits.model_fields) == set(LIMIT_NAMES)


@pytest.mark.parametrize(
    ("action", "body"), [("acknowledge", {}), ("resolve", {}), ("snooze", {"minutes": 30})]
)
def test_an_answer_to_an_older_version_is_refused(api, patient, action, body):
    observations = f"patients/{patient.pk}/observations"
    send(api, observations, {"rr": 26, "taken_at": "2025-03-10T11:50:00Z"})
    (seen,) = api.get("/api/v1/alerts").json()["items"]
    send(api, observations, {"rr": 34})
    address = f"alerts/{seen['id']}/{action}"
    assert send(api, address, body | {"version": seen["version"]}).status_code == 409
    assert patient.alerts.get().state == "open"
    assert send(api, address, body | {"version": seen["version"] + 1}).json()["state"] != "open"


def test_a_note_or_call_is_written_and_struck_out(api, patient):
    address = f"patients/{patient.pk}/notes"
    assert send(api, address, {"text": ""}).status_code == 422
    assert send(api, address, {"text": "Rang", "outcome": "maybe"}).status_code == 422
    written = send(api, address, {"text": "Rang", "outcome": "visit"})
    assert (written.status_code, patient.notes.get().outcome) == (201, "visit")
    assert send(api, f"notes/{written.json()['id']}/strike", {"reason": "Wrong patient"}).status_code == 200
    assert patient.notes.get().struck_reason == "Wrong patient"
