import pytest
from django.urls import reverse

from monitor.alerts import answers


def test_discharge_resolves_alerts_and_raises_no_more(bedside, alert):
    bedside.move(None)
    bedside.wear([7] * 10)
    bedside.wait(hours=9)
    assert bedside.alerts == [("rr_high", "resolved")]
    assert bedside.alert.note == "The patient was discharged."


def test_admission_finds_an_episode_that_is_going_on(bedside, ward):
    bedside.move(None)
    bedside.wear([7] * 10)
    bedside.move(ward)
    assert bedside.alerts == [("rr_low", "open")]


def test_the_new_ward_must_acknowledge_for_itself(bedside, alert, other_ward):
    answers.snooze(alert, bedside.nurse, 240)
    bedside.move(other_ward)
    assert (bedside.alert.state, bedside.alert.snoozed) == ("open", False)


def test_a_change_of_bed_changes_nothing(bedside, alert, ward):
    answers.snooze(alert, bedside.nurse, 240)
    bedside.move(ward)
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
    bedside.move(None)
    bedside.move(ward)
    assert sorted(bedside.alerts) == [("news2", "open"), ("rr_high", "open")]
