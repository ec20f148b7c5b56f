import re

import pytest

from monitor.accounts import tokens
from monitor.api.rest import api as rest
from monitor.care import check_ins, notes
from monitor.live import devices
from monitor.patients.models import AuditEvent
from tests.monitor.dashboard import scene
from tests.monitor.vitals.builders import NOW, add_minutes, observe

BODIES = {
    "strike": {"reason": "Wrong patient"},
    "snooze": {"minutes": 5},
    "observations": {"rr": 16},
    "notes": {"text": "Seen"},
    "devices": {"name": "Armband"},
    "check-ins": {"feeling": "same"},
    "patients": {"mrn": "N-1", "name": "New", "ward_id": 1},
}


@pytest.fixture
def routes(patient, nurse):
    """Every method and path of the API that names a record, filled with those of `patient`."""
    ids = {
        "patient_id": patient.pk,
        "ward_id": patient.ward_id,
        "session_id": add_minutes(patient, [16], NOW)[0].session_id,
        "observation_id": observe(patient, nurse, NOW, rr=16).pk,
        "device_id": devices.add(patient, "Armband", nurse)[0].pk,
        "note_id": notes.write(patient, nurse, "Seen").pk,
        "check_in_id": check_ins.record(patient, nurse, feeling="same").pk,
        "alert_id": scene.alert(patient, at=NOW).pk,
    }
    paths = rest.get_openapi_schema()["paths"]
    return [(method, path.format(**ids)) for path in paths for method in paths[path]]


def statuses(client, routes):
    return {
        (method, path): getattr(client, method)(
            path,
            None if method == "get" else BODIES.get(path.split("/")[-1], {}),
            content_type="application/json",
        ).status_code
        for method, path in routes
    }


def test_no_route_answers_without_a_token_even_to_a_signed_in_browser(client, admin, routes):
    client.force_login(admin)
    assert set(statuses(client, routes).values()) == {401}


def test_a_refusal_says_how_to_sign_in(client, db):
    response = client.get("/api/v1/patients", headers={"Authorization": "Bearer nonsense"})
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")
    assert "Authorization: Bearer TOKEN" in response.json()["detail"]


def test_somebody_elses_record_is_not_found(as_user, other_nurse, other_patient, routes):
    records = [(method, path) for method, path in routes if re.search(r"/\d+", path)]
    for outsider in (other_nurse, other_patient.user):
        assert set(statuses(as_user(outsider), records).values()) == {404}


def test_lists_hold_only_what_the_user_may_see(as_user, other_nurse, other_patient, routes):
    outsider = as_user(other_nurse)
    assert [each["id"] for each in outsider.get("/api/v1/patients").json()["items"]] == [other_patient.pk]
    assert [each["name"] for each in outsider.get("/api/v1/wards").json()["items"]] == ["Birch Ward"]
    assert outsider.get("/api/v1/alerts").json() == {"items": [], "count": 0}


def test_a_patient_changes_nothing_but_their_uploads_devices_and_check_ins(as_user, patient, routes):
    own = "sessions|devices|ingest|check-ins$"
    changes = [(method, path) for method, path in routes if method != "get" and not re.search(own, path)]
    assert set(statuses(as_user(patient.user), changes).values()) == {403, 404}


def test_each_look_at_a_patient_is_audited(api, nurse, patient, routes):
    looks = [path for method, path in routes if method == "get" and re.search(r"(patients|alerts)/\d", path)]
    looks += [f"/fhir/Patient/{patient.pk}", f"/fhir/Observation?patient={patient.pk}"]
    for path in looks:
        AuditEvent.objects.all().delete()
        assert api.get(path).status_code == 200, path
        assert list(AuditEvent.objects.values_list("user", "patient")) == [(nurse.pk, patient.pk)], path


@pytest.mark.parametrize("path", ["/api/v1/patients", "/fhir/Patient"])
def test_too_many_calls_are_told_when_to_return(api, settings, path):
    settings.API_CALLS_PER_MINUTE = 1
    assert api.get(path).status_code == 200
    response = api.get(path)
    assert (response.status_code, response["Retry-After"]) == (429, "60")


def test_a_revoked_token_stops_working(api):
    tokens.revoke(tokens.live())
    assert api.get("/api/v1/patients").status_code == 401


def test_an_unknown_route_answers_in_json(api):
    response = api.get("/api/v1/nothing")
    assert (response.status_code, "/api/v1/docs" in response.json()["detail"]) == (404, True)
