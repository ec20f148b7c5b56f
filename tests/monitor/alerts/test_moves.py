import pytest
from django.urls import reverse

from monitor.alerts import actions
from monitor.patients.models import Patient
from monitor.patients.signals import patient_moved


def move(patient, ward):
    patient.ward, patient.bed = ward, None
    patient.save()
    patient_moved.send(Patient, patient=patient)


def test_discharge_resolves_alerts_and_raises_no_more(bedside, alert):
    move(bedside.patient, None)
    bedside.wear([7] * 10)
    bedside.wait(hours=9)
    assert bedside.alerts == [("rr_high", "resolved")]
    assert bedside.alert.note == "The patient was discharged."


def test_admission_finds_an_episode_that_is_going_on(bedside, ward):
    move(bedside.patient, None)
    bedside.wear([7] * 10)
    move(bedside.patient, ward)
    assert bedside.alerts == [("rr_low", "open")]


def test_the_new_ward_must_acknowledge_for_itself(bedside, alert, other_ward):
    actions.snooze(alert, bedside.nurse, 240)
    move(bedside.patient, other_ward)
    assert (bedside.alert.state, bedside.alert.ward, bedside.alert.snoozed) == ("open", other_ward, False)


def test_a_change_of_bed_changes_nothing(bedside, alert, ward):
    actions.snooze(alert, bedside.nurse, 240)
    move(bedside.patient, ward)
    assert (bedside.alert.state, bedside.alert.snoozed) == ("acknowledged", True)


@pytest.mark.parametrize(
    ("action", "warnings"),
    [
        ("discharge", ["1 open alert: High respiratory rate (urgent). Discharge closes it"]),
        ("move", ["1 open alert", "Hand it over to Birch Ward", "Birch Ward has no nurse"]),
    ],
)
def test_leaving_the_ward_warns_first(client, admin, alert, ward, other_ward, action, warnings):
    client.force_login(admin)
    address, place = reverse(f"patients:{action}", args=[alert.patient_id]), {"place": f"{other_ward.pk}:"}
    page = client.post(address, place).text
    assert [warning for warning in warnings if warning not in page] == []
    assert ward.patients.exists()
    client.post(address, place | {"confirmed": "yes"})
    assert not ward.patients.exists()


def test_a_count_is_told_again_on_readmission(bedside, ward):
    bedside.observe(rr=30, acvpu="V")
    move(bedside.patient, None)
    move(bedside.patient, ward)
    assert sorted(bedside.alerts) == [("news2", "open"), ("rr_high", "open")]
