import pytest

from monitor.alerts import answers
from monitor.care.models import CheckIn
from monitor.patients import stays
from monitor.patients.models import Patient
from tests.monitor.alerts.bedside import WELL
from tests.monitor.api.test_fhir import valid

MEASURED = {"rr": 16, "spo2": "97%", "on_oxygen": "no", "systolic_bp": 128, "diastolic_bp": 76, "pulse": 70}


@pytest.mark.parametrize(
    ("answers", "severity", "reason"),
    [
        ({"feeling": "worse"}, "Urgent", "Feels worse"),
        ({"breathless": "more"}, "Urgent", "More breathless"),
        ({"breathless": "severe"}, "Critical", "Too breathless to speak"),
        ({"feeling": "better", "chest_pain": True}, "Critical", "Chest pain"),
        ({"confusion": True}, "Critical", "Confused or drowsy"),
        ({"acvpu": "V", "confusion": False}, "Critical", "Confused or drowsy"),
    ],
)
def test_a_warning_answer_is_urgent_and_named_on_the_board(
    bedside, check_in, told, answers, severity, reason
):
    check_in(**answers)
    assert bedside.patient.alerts.get(kind="check_in").get_severity_display() == severity
    status = "Emergency" if severity == "Critical" else "Urgent"
    assert (bedside.status, bedside.reasons[0], told()[0]) == (status, reason, "raised")


def test_only_a_nurses_action_closes_it(bedside, check_in):
    check_in("worse", chest_pain=True)
    answers.acknowledge(bedside.alert, bedside.nurse)
    check_in("better", chest_pain=False, **WELL)
    bedside.observe_all()
    bedside.wear([16] * 15)
    assert (bedside.alerts, bedside.status) == ([("check_in", "acknowledged")], "Emergency")
    answers.resolve(bedside.alert, bedside.nurse, "Seen")
    assert bedside.status == "Nothing flagged"


def test_another_warning_breaks_a_snooze_and_forgets_nothing(bedside, check_in, told):
    check_in(chest_pain=True)
    answers.snooze(bedside.alert, bedside.nurse, 240)
    check_in("worse", spo2=96)
    alert = bedside.alert
    assert (alert.state, alert.get_severity_display(), told()) == ("open", "Critical", ["raised", "reopened"])
    assert alert.summary == "Chest pain. Feels worse. They measured: SpO2 96."


@pytest.mark.parametrize(
    ("typed", "celsius"), [("37,2", 37.2), ("99", 37.2), ("102.3 °F", 39.1), ("95", 35.0)]
)
def test_a_whole_check_in_gives_a_total_of_the_patients_own(bedside, as_patient, see, typed, celsius):
    as_patient(**MEASURED, temperature_c=typed)
    assessment = bedside.standing.assessment
    assert assessment.total is not None and {part.origin for part in assessment.parts} == {"patient"}
    assert assessment.parts[-1].value == celsius
    assert "Patient or carer" in see("patient") and "BP 128/76" in see("patient")


@pytest.mark.parametrize(
    "slip",
    [
        {"temperature_c": "370"},
        {"temperature_c": "nan"},
        {"pulse": "x"},
        {"diastolic_bp": 80},
        {"feeling": ""},
    ],
)
def test_a_slip_does_not_keep_the_rest_from_the_nurses(bedside, as_patient, slip):
    page = as_patient(chest_pain="yes", spo2=84, **slip)
    assert "Only part of your check-in was sent" in page and "Ring 999 now" in page
    assert sorted(bedside.alerts) == [("check_in", "open"), ("news2", "open")]


def test_an_unfinished_check_in_with_nothing_in_it_is_not_stored(as_patient):
    assert "Not sent yet" in as_patient(chest_pain="")
    assert not CheckIn.objects.exists()


def test_a_discharged_patient_is_told_that_no_nurse_sees_it(bedside, as_patient):
    stays.discharge(bedside.patient, bedside.nurse)
    page = as_patient(feeling="worse")
    assert "no nurse will see it" in page and "Ring your doctor now" in page
    assert bedside.alerts == []


def test_a_nurse_takes_one_by_phone_as_the_patients_own(bedside, as_nurse):
    answers = {"feeling": "same", "breathless": "no", "chest_pain": "no", "confusion": "no"}
    assert "taken down by nina" in as_nurse("care:check_in_for", **answers, spo2=95)
    assert bedside.patient.observations.get().origin == "patient"


def test_the_route_records_scores_and_says_whom_to_ring(as_user, patient):
    own, address = as_user(patient.user), f"/api/v1/patients/{patient.pk}"

    def post(**body):
        return own.post(f"{address}/check-ins", body, "application/json")

    assert (post(feeling="same").json()["ring"], patient.observations.count()) == (None, 0)
    response = post(feeling="worse", **WELL, diastolic_bp=80)
    assert (response.status_code, response.json()["ring"]) == (201, "ward")
    assert {part["origin"] for part in own.get(f"{address}/news2").json()["parts"]} == {"patient"}
    bad = [
        {"spo2": 90},
        {"feeling": "fine"},
        {"feeling": "same", "spo2": 101},
        {"feeling": "same", "spo": 90},
    ]
    assert {post(**body).status_code for body in bad} == {422}
    listed = own.get(f"{address}/check-ins").json()["items"]
    assert [one["warnings"] for one in listed] == [["Feels worse"], []]
    assert listed[0]["observation"]["news2_total"] == 0


def test_fhir_marks_the_patients_values_and_has_both_pressures(api, bedside, check_in):
    check_in(systolic_bp=128, diastolic_bp=76)
    Patient.objects.update(next_of_kin="Tom", address="4 Mill Lane")
    person = valid(api.get(f"/fhir/Patient/{bedside.patient.pk}"))
    assert (person["telecom"][0]["value"], person["contact"][0]["name"]["text"]) == ("07700 900123", "Tom")
    bundle = valid(api.get("/fhir/Observation", {"patient": bedside.patient.pk}))
    (resource,) = (entry["resource"] for entry in bundle["entry"])
    assert resource["performer"] == [resource["subject"]] and "patient" in resource["method"]["text"]
    assert [part["valueQuantity"]["value"] for part in resource["component"]] == [128, 76]
