from monitor.alerts.models import Alert
from tests.monitor.alerts.bedside import WELL
from tests.monitor.api.test_fhir import valid


def test_it_is_said_in_words_wherever_a_number_would_stand(api, as_nurse, patient):
    address = f"/api/v1/patients/{patient.pk}"
    body = WELL | {"pulse": None, "systolic_bp": None, "unrecordable": ["systolic_bp", "pulse"]}
    stored = api.post(f"{address}/observations", body, "application/json").json()
    assert (stored["pulse"], stored["systolic_bp"], stored["news2_total"]) == (None, None, 6)
    assert stored["unrecordable"] == ["systolic_bp", "pulse"]
    parts = {
        part["name"]: (part["value"], part["score"]) for part in api.get(f"{address}/news2").json()["parts"]
    }
    assert parts["pulse"] == parts["systolic_bp"] == ("unrecordable", 3)
    assert "Pulse (Unrecordable) scores 3" in Alert.objects.get().summary
    assert "Pulse Unrecordable" in as_nurse("dashboard:patient")
    assert "Unrecordable Unrecordable" in as_nurse("dashboard:observations")
    assert as_nurse("dashboard:chart").count("Unrec.") == 3  # The third is in its key.
    assert "Systolic BP Unrecordable Scores 3" in as_nurse("care:discharge")


def test_fhir_gives_a_reason_and_a_critical_flag_but_no_number(api, as_nurse, patient):
    as_nurse("dashboard:observations", unrecordable=["systolic_bp", "pulse"])
    response = api.get("/fhir/Observation", {"patient": patient.pk})
    pulse, pressure = sorted((one["resource"] for one in valid(response)["entry"]), key=lambda one: one["id"])
    assert "valueQuantity" not in response.text
    assert (
        pulse["dataAbsentReason"]["text"]
        == pressure["component"][0]["dataAbsentReason"]["text"]
        == "Unrecordable"
    )
    assert pulse["interpretation"][0]["coding"][0]["code"] == "AA"
    assert pressure["interpretation"] == pulse["interpretation"]
