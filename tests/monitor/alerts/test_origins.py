"""Values that the patient or a device gave, beside a nurse's."""

import pytest
from django.utils import timezone

from monitor.alerts import answers
from monitor.vitals import observations
from monitor.vitals.precedence import Origin
from tests.monitor.alerts.bedside import MINUTE, WELL


def counting(bedside, name):
    part = next(part for part in bedside.standing.assessment.parts if part.name == name)
    return part.value, part.origin


@pytest.mark.parametrize(
    ("first", "second", "spo2", "counts"),
    [
        ("observe", "report_own", 98, (94, "hand")),
        ("observe", "report_own", 92, (92, "patient")),
        ("observe", "send_from_phone", 98, (94, "hand")),
        ("report_own", "report_own", 98, (98, "patient")),
        ("report_own", "observe", 98, (98, "hand")),
        ("report_own", "send_from_phone", 98, (94, "patient")),
        ("report_own", "send_from_phone", 92, (92, "device")),
        ("send_from_phone", "report_own", 98, (98, "patient")),
        ("send_from_phone", "send_from_phone", 98, (98, "device")),
    ],
)
def test_which_value_counts(bedside, first, second, spo2, counts):
    getattr(bedside, first)(spo2=94)
    getattr(bedside, second)(spo2=spo2)
    assert counting(bedside, "spo2") == counts


@pytest.mark.parametrize(("red", "kind"), [({"spo2": 88}, "news2"), ({"rr": 30}, "rr_high")])
def test_only_a_nurse_closes_what_the_patient_raised(bedside, red, kind):
    bedside.report_own(**red)
    assert "patient" in bedside.alert.summary
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.report_own(**WELL)
    bedside.wear([16] * 15)
    assert (bedside.alerts, bedside.status) == ([(kind, "acknowledged")], "Urgent")
    bedside.observe_all()
    assert bedside.alerts == [(kind, "resolved")]


def test_the_patient_does_not_complete_the_set_that_closes_a_nurses_alert(bedside):
    bedside.observe(spo2=85)
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.observe(spo2=97)
    bedside.report_own(**WELL)
    assert bedside.alerts == [("news2", "acknowledged")]


def test_a_patients_count_does_not_hold_back_the_watch(bedside):
    bedside.wear([28] * 3)
    bedside.report_own(rr=16)
    bedside.wear([28] * 3)
    assert bedside.alerts == [("rr_high", "open")]


def test_a_patients_count_does_not_end_a_nurses_dispute_with_the_watch(bedside):
    bedside.wear([14] * 6)
    bedside.observe(rr=20)
    bedside.wear([14] * 6)
    bedside.report_own(rr=14)
    assert bedside.standing.disputes


def test_a_patients_full_set_has_a_total_but_does_not_put_off_a_nurses_next(bedside):
    bedside.report_own(**WELL)
    assert (bedside.standing.assessment.total, bedside.standing.due) == (0, False)
    bedside.observe_all(spo2=92, pulse=115, temperature_c=38.5)
    bedside.wait(minutes=70)
    bedside.report_own(**WELL)
    assert bedside.standing.due and bedside.standing.earlier_total == 5


def test_a_nurses_mildly_raised_value_keeps_its_rank_but_lets_the_patients_sets_count(bedside, see):
    bedside.observe_all(pulse=95)
    bedside.wait(hours=5)
    bedside.report_own(**WELL)
    assert (bedside.status, bedside.standing.due) == ("Review", False)
    assert "0 · low risk With the patient’s own values" in see("board")


def test_a_devices_value_alerts_and_says_whose_it_is_but_completes_no_low_total(bedside):
    bedside.observe(**WELL | {"spo2": None})
    bedside.send_from_phone(spo2=98)
    assert bedside.standing.assessment.total is None
    low = bedside.send_from_phone(spo2=85)
    bedside.upload([16] * 3)
    assert bedside.alert.state == "open" and "85%, device’s own" in bedside.alert.summary
    bedside.strike(low)
    assert bedside.alert.withdrawn


@pytest.mark.parametrize("origin", [Origin.HAND, Origin.DEVICE])
@pytest.mark.parametrize("second", [{"spo2": 80}, {"systolic_bp": 75}])
def test_a_second_entry_in_the_same_minute_goes_on_with_the_alert(bedside, origin, second):
    start = timezone.now().replace(second=0, microsecond=0) - MINUTE
    for seconds, values in ((10, {"spo2": 84}), (40, second)):
        observations.record(bedside.patient, None, origin, taken_at=start.replace(second=seconds), **values)
    assert bedside.alerts == [("news2", "open")]
