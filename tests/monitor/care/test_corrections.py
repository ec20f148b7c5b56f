import re
from datetime import datetime, timedelta
from uuid import uuid4

import pytest
from django.urls import reverse
from django.utils import timezone

from monitor.alerts import answers
from monitor.care import schedules
from monitor.care.models import CheckIn, Schedule
from monitor.patients.models import AuditEvent
from tests.monitor.alerts.courses import MINUTE

SWAPPED, RIGHT = {"systolic_bp": 78, "diastolic_bp": 132}, {"systolic_bp": 132, "diastolic_bp": 78}


@pytest.fixture
def same_form(as_patient, bedside):
    key = uuid4()

    def send(after=MINUTE, **typed):
        bedside.clock.shift(after)
        return as_patient(form_key=key, **typed)

    return send


@pytest.fixture
def post(as_user, patient):
    def send(**body):
        address = f"/api/v1/patients/{patient.pk}/check-ins"
        return as_user(patient.user).post(address, {"feeling": "same"} | body, "application/json")

    return send


def charted(patient, *fields):
    return list(patient.observations.not_struck().values_list(*fields))


def test_a_swapped_pressure_is_neither_charted_nor_advised_on_until_it_is_corrected(same_form, patient):
    page = same_form(spo2=97, **SWAPPED)
    assert "Check both" in page and "Ask for an ambulance" not in page
    assert charted(patient, "spo2", "systolic_bp") == [(97, None)]
    assert "has been sent" in same_form(spo2=97, **RIGHT)
    same_form(spo2=97, **SWAPPED)  # The back button, and a reload.
    assert charted(patient, "spo2", "systolic_bp", "diastolic_bp") == [(97, 132, 78)]
    assert CheckIn.objects.get().doubts is None


def test_swapped_boxes_leave_only_the_corrected_values(same_form, patient):
    same_form(spo2=120, pulse=96)
    same_form(spo2=96, pulse=120)
    same_form(spo2=120, pulse=96)  # The back button, and a reload.
    assert (charted(patient, "spo2", "pulse"), CheckIn.objects.get().observation.pulse) == ([(96, 120)], 120)


def test_a_correction_takes_no_warning_back(same_form, bedside):
    same_form(chest_pain="yes", pulse="x")
    same_form(chest_pain="no", pulse=70)
    assert (CheckIn.objects.get().chest_pain, bedside.status) == (True, "Emergency")


def test_a_form_that_is_sent_again_is_stored_once_but_not_on_another_day(same_form, patient):
    for wait in (MINUTE, timedelta(), 50 * MINUTE):
        assert "has been sent" in same_form(wait, chest_pain="yes", spo2=95)
    assert (CheckIn.objects.count(), charted(patient, "spo2")) == (1, [(95,)])
    same_form(timedelta(days=1), chest_pain="yes", spo2=95)
    assert CheckIn.objects.count() == 2


def test_an_old_form_with_news_is_a_new_check_in(same_form):
    same_form(spo2=97)
    same_form(40 * MINUTE, spo2=91)
    assert [one.observation.spo2 for one in CheckIn.objects.all()] == [91, 97]


def test_no_breaths_count_once_they_are_confirmed(same_form, bedside):
    assert "If they are not breathing, ring 999" in same_form(rr="٠")
    assert (bedside.alerts, charted(bedside.patient, "rr")) == ([], [(None,)])
    same_form(rr=0, confirm_no_breaths="on")
    assert (bedside.status, charted(bedside.patient, "rr"), CheckIn.objects.count()) == (
        "Emergency",
        [(0,)],
        1,
    )


@pytest.mark.parametrize(
    "slip",
    [
        SWAPPED,
        {"pulse": 900},
        {"pulse": "fast\x00"},
        {"puls": 70},
        {"feeling": "fine"},
        {"on_oxygen": "perhaps"},
    ],
)
def test_by_the_api_a_slip_keeps_what_is_beside_it(post, patient, slip):
    response = post(chest_pain=True, spo2=84, **slip)
    answer = response.json()
    assert (response.status_code, answer["ring"]) == (422, "emergency")
    assert answer["detail"].startswith("Ring your emergency number now.") and answer["errors"].keys() <= {
        *slip
    }
    assert charted(patient, "spo2", "systolic_bp", "pulse", "rr") == [(84, None, None, None)]
    corrected = post(chest_pain=True, spo2=84, pulse=70, **RIGHT)
    assert (corrected.status_code, corrected.json()["id"]) == (201, answer["check_in"]["id"])
    assert charted(patient, "spo2", "systolic_bp", "pulse") == [(84, 132, 70)]


def test_values_wait_for_their_time_and_symptoms_do_not(post, bedside):
    assert post(chest_pain=True, spo2=97, taken_at="2999-01-01T00:00Z").json()["ring"] == "emergency"
    assert charted(bedside.patient, "spo2") == [] and "SpO2 typed as 97" in bedside.reasons


def test_drowsiness_does_not_wait_for_its_time(post):
    assert post(acvpu="U", taken_at="2999-01-01T00:00Z").json()["ring"] == "emergency"


def test_values_of_now_do_not_join_a_set_that_was_dated_back(post, patient):
    now = timezone.now()
    post(spo2=96, temperature_c=3.7, taken_at=(now - timedelta(hours=10)).isoformat())
    assert post(rr=34, pulse=155).json()["ring"] == "emergency"
    assert charted(patient, "rr", "spo2") == [(34, None), (None, 96)]


def test_a_value_that_is_measured_again_later_does_not_strike_the_first(post, patient, clock):
    post(spo2=92, temperature_c=38.4, pulse=900)
    clock.shift(25 * MINUTE)
    post(spo2=97, pulse=70)
    assert charted(patient, "spo2", "temperature_c") == [(97, None), (92, 38.4)]


def test_chest_pain_in_a_correction_alerts_again_after_a_resolution(same_form, bedside):
    same_form(chest_pain="yes", **SWAPPED)
    answers.resolve(bedside.patient.alerts.get(kind="check_in"), bedside.nurse, "Settled")
    same_form(20 * MINUTE, chest_pain="yes", **RIGHT)
    assert bedside.patient.alerts.unresolved().filter(kind="check_in").count() == 1


def test_a_slip_in_the_feeling_keeps_the_values(post):
    assert post(feeling="bad", spo2=80).json()["ring"] == "emergency"


def test_a_form_that_arrived_and_was_then_dated_is_stored_once(same_form, patient):
    same_form(spo2=97)
    same_form(40 * MINUTE, spo2=97, taken_at=patient.check_ins.get().time.isoformat())
    assert (patient.check_ins.count(), charted(patient, "spo2")) == (1, [(97,)])


def test_a_whole_pressure_in_the_top_box_is_read(same_form, bedside):
    assert "has been sent" in same_form(systolic_bp="70 / 40")
    assert (charted(bedside.patient, "systolic_bp", "diastolic_bp"), bedside.status) == (
        [(70, 40)],
        "Emergency",
    )


def test_a_refused_number_reaches_the_nurses_until_its_own_form_takes_it_back(same_form, as_patient, bedside):
    assert "In an emergency, ring 999" in same_form(pulse=8)
    as_patient(form_key=uuid4())
    assert "Pulse typed as 8" in bedside.reasons
    same_form()
    assert "Pulse typed as 8" not in bedside.reasons


def test_a_zero_that_is_left_out_as_asked_is_taken_back(post, as_patient, same_form, bedside):
    post(rr=0)
    post()
    assert CheckIn.objects.get().doubts is None
    as_patient(form_key=uuid4(), rr=0)
    same_form(rr=0)
    same_form()
    assert [one.doubts for one in CheckIn.objects.all()] == [None, None]


def test_the_page_keeps_the_time_of_a_check_in_that_waited_and_has_a_slip(client, patient):
    client.force_login(patient.user)
    taken_at = timezone.now() - timedelta(hours=5)
    page = client.post(reverse("care:check_in"), {"temperature_c": 385, "taken_at": taken_at.isoformat()})
    assert datetime.fromisoformat(re.search('name="taken_at" value="([^"]+)', page.text)[1]) == taken_at


def test_a_check_in_with_other_answers_is_no_correction(post):
    post(feeling="worse", **SWAPPED)
    post(feeling="better", **RIGHT)
    assert [one.feeling for one in CheckIn.objects.all()] == ["better", "worse"]


@pytest.mark.parametrize(
    "body", ["[]", "null", '{"\\ud800": 1, "chest_pain": true}', '{"\\u0000": 1, "confusion": 1}']
)
def test_a_body_that_makes_no_sense_is_refused_in_words(as_user, patient, body):
    response = as_user(patient.user).post(
        f"/api/v1/patients/{patient.pk}/check-ins", body, "application/json"
    )
    assert response.status_code == 422 and response.json()["errors"]


def test_a_struck_out_check_in_counts_for_nothing(bedside, check_in, as_nurse, as_patient, api):
    patient = bedside.patient
    due_at = schedules.set_times(patient, bedside.nurse, ["09:00", "21:00"]).due_at
    bedside.clock.move_to(due_at, tick=False)
    mistake = check_in("worse", chest_pain=True, spo2=82)
    assert Schedule.objects.get().due_at > due_at
    assert "Struck out by nina" in as_nurse("care:strike_check_in", mistake.pk, reason="Wrong patient")
    assert (Schedule.objects.get().due_at, charted(patient, "spo2")) == (due_at, [])
    summary = as_nurse("care:discharge")
    assert "No check-ins." in summary and "chest pain" not in summary.lower() and "82%" not in summary
    home = as_patient()
    assert "Your check-in is due now" in home and "Ring 999 now" not in home and "last checked in" not in home
    assert AuditEvent.objects.get(action="struck out a check-in").user == bedside.nurse
    address = f"/api/v1/patients/{patient.pk}/check-ins"
    assert api.get(address).json()["items"] == []
    assert api.get(address, {"include_struck": True}).json()["items"][0]["struck_reason"] == "Wrong patient"
