import pytest
from django.urls import reverse

from tests.monitor.dashboard.scene import HOUR, NOW, WELL, observe, record_minutes


@pytest.fixture
def post(client, nurse, patient):
    client.force_login(nurse)

    def send(name, *arguments, **fields):
        return client.post(reverse(f"dashboard:{name}", args=[patient.pk, *arguments]), fields, follow=True)

    return send


def test_saves_what_was_measured_with_its_time_in_the_wards_zone(post, patient, nurse):
    assert "Observations saved." in post("observations", rr=22, taken_at="2025-06-10T12:00").text
    saved = patient.observations.get()
    assert (saved.rr, saved.spo2, saved.entered_by, saved.taken_at) == (22, None, nurse, NOW - HOUR)


def test_refuses_an_impossible_value_keeps_the_rest_and_focuses_the_fault(post, patient):
    response = post("observations", rr=22, spo2=101)
    form = response.context["form"]
    assert "That is not possible" in response.text
    assert 'value="22"' in str(form["rr"]) and "autofocus" in str(form["spo2"])
    assert not patient.observations.exists()


def test_a_struck_entry_stays_visible_but_stops_counting(post, read, patient, nurse):
    mistake = observe(patient, nurse, rr=44)
    post("strike", mistake.pk, reason="Wrong patient")
    assert "Struck out by nina, 10 Jun, 13:00: Wrong patient" in read("observations", patient.pk)
    assert "No trusted rate" in read("patient", patient.pk)


def test_striking_out_needs_a_reason(post, patient, nurse):
    entry = observe(patient, nurse, rr=44)
    assert "Nothing was struck out" in post("strike", entry.pk, reason=" ").text
    assert patient.observations.not_struck().count() == 1


def test_another_patients_entry_cannot_be_struck_through_this_one(post, other_patient, other_nurse):
    entry = observe(other_patient, other_nurse, rr=16)
    assert post("strike", entry.pk, reason="x").status_code == 404


@pytest.mark.parametrize(("rr", "shown"), [(None, "3 · low-medium * Strike"), (22, "2 · low Strike")])
def test_a_total_names_its_risk_and_is_marked_if_it_borrows_a_sign(read, patient, nurse, rr, shown):
    record_minutes(patient, [27])
    observe(patient, nurse, **WELL, rr=rr)
    assert f"98 No 120 70 A 37.0 {shown}" in read("observations", patient.pk)


def test_an_unlikely_value_is_saved_only_once_that_very_value_is_confirmed(post, patient):
    assert "RR 75 and Pulse 18 would be very unusual" in post("observations", rr=75, pulse=18).text
    post("observations", rr=75, pulse=81, confirmed="RR 75 and Pulse 18")
    assert not patient.observations.exists()
    post("observations", rr=75, pulse=81, confirmed="RR 75")
    post("observations", rr=45, spo2=70, systolic_bp=60, pulse=180, temperature_c=41)
    assert patient.observations.count() == 2


def test_a_form_that_is_sent_again_is_stored_once_unless_its_values_differ(post, read, patient):
    key = "0b5d3c0e-7f0b-4a55-9c53-1a4f6f3f2b11"
    post("observations", form_key=key, systolic_bp=120, diastolic_bp=80)
    dated = post("observations", form_key=key, systolic_bp=120, diastolic_bp=80, taken_at="2025-06-10T12:57")
    assert "saved already" in dated.text
    post("observations", form_key=key, systolic_bp=90)
    assert list(patient.observations.values_list("systolic_bp", "diastolic_bp")) == [(90, None), (120, 80)]
