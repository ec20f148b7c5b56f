"""Whatever is urgent has an alert, and a worse value is told again."""

from datetime import date, timedelta

import pytest
from django.urls import reverse

from monitor.alerts import answers
from monitor.alerts.models import Alert, Threshold
from monitor.alerts.review import review
from monitor.patients.models import Patient
from tests.monitor.alerts.courses import MINUTE, NOW

URGENT = Alert.Severity.URGENT
EXCLUDED = [{"pregnant": True}, {"birth_date": date(2018, 1, 1)}]


def flag(bedside, **flags):
    Patient.objects.filter(pk=bedside.patient.pk).update(**flags)
    bedside.patient.refresh_from_db()
    review(bedside.patient.pk)


@pytest.mark.parametrize(("pulse", "late_by"), [(140, 0), (38, 0), (140, 90), (140, -4)])
def test_a_watchs_red_pulse_is_told(bedside, told, pulse, late_by):
    minutes = 15 if late_by >= 0 else 3
    bedside.upload([16] * minutes, NOW - (minutes + late_by) * MINUTE, pulse=pulse)
    assert (bedside.status, bedside.alert.severity, told()) == ("Urgent", URGENT, ["raised"])
    assert f"Pulse ({pulse}/min) scores 3" in bedside.alert.summary


def test_one_minute_of_it_wakes_nobody(bedside):
    bedside.upload([16], pulse=140)
    assert (bedside.status, bedside.alerts) == ("Review", [])


def test_the_watch_ends_what_it_alone_began(bedside):
    bedside.upload([16] * 15, pulse=140)
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.wear([16] * 10, pulse=70)
    assert bedside.alerts == [("news2", "acknowledged")]
    bedside.wear([16] * 6, pulse=70)
    assert bedside.alerts == [("news2", "resolved")]


def test_a_pulse_that_outlasts_its_resolution_alerts_again(bedside):
    bedside.upload([16] * 15, pulse=140)
    answers.resolve(bedside.alert, bedside.nurse)
    bedside.wear([16] * 2, pulse=140)
    assert (bedside.alerts, bedside.status) == ([("news2", "resolved")], "Urgent")
    bedside.wear([16] * 3, pulse=140)
    assert bedside.alerts == [("news2", "resolved"), ("news2", "open")]


def test_withdrawing_the_upload_takes_its_pulse_back(bedside):
    bedside.withdraw(bedside.upload([16] * 15, pulse=140))
    assert bedside.alerts == [("news2", "resolved")]


@pytest.mark.parametrize("rates", [[32, 32], [31, 33, 32], [7, 6]])
def test_a_devices_own_rates_past_a_limit_urgently_ask_for_a_count(bedside, told, rates):
    bedside.report(rates)
    assert (bedside.status, bedside.alerts, told()) == ("Urgent", [("count_by_hand", "open")], ["raised"])
    bedside.observe(rr=16)
    assert bedside.alerts == [("count_by_hand", "resolved")]


def test_one_such_rate_asks_for_a_count_without_urgency(bedside):
    bedside.report([36])
    assert (bedside.status, bedside.alerts) == ("Review", [("count_by_hand", "open")])


def test_one_stray_rate_among_a_devices_many_does_not(bedside):
    bedside.report([16] * 5 + [32] + [16] * 5)
    assert bedside.alerts == []


def test_a_rate_that_arrives_after_the_resolution_is_news_whenever_it_was_measured(bedside):
    bedside.upload([28] * 10, NOW - 30 * MINUTE)
    answers.resolve(bedside.alert, bedside.nurse)
    assert bedside.status == "Urgent"
    bedside.upload([28] * 20)
    assert bedside.alerts == [("rr_high", "open")]


@pytest.mark.parametrize(
    ("sign", "status", "named"),
    [
        ({"acvpu": "U"}, "Emergency", "Unresponsive"),
        ({"spo2": 70}, "Emergency", "SpO2 70"),
        ({"systolic_bp": 225}, "Urgent", "BP 225"),
        ({"temperature_c": 34.5}, "Urgent", "Temp 34.5"),
    ],
)
def test_any_single_red_score_is_urgent_and_named(bedside, see, sign, status, named):
    bedside.observe(**sign)
    assert bedside.alert.is_urgent
    assert f"{status} A1 Ada Example MRN-1001 {named} 3+" in see("board")


def test_a_red_count_is_urgent_inside_a_raised_limit_but_the_watchs_rate_is_not(bedside):
    Threshold.objects.create(rr_high=30)
    bedside.wear([26] * 10)
    assert (bedside.status, bedside.alerts) == ("Review", [])
    bedside.observe(rr=26)
    assert (bedside.status, bedside.alerts) == ("Urgent", [("news2", "open")])


@pytest.mark.parametrize(
    ("course", "is_news"),
    [
        ([{"spo2": 91}, {"spo2": 72}], True),
        ([{"spo2": 91}, {"spo2": 90}], True),
        ([{"spo2": 90}, {"spo2": 91}, {"spo2": 90}], True),
        ([{"spo2": 90}, {"spo2": 91}, {"spo2": 91}], False),
        ([{"spo2": 90}, {"pulse": 95}], True),
        ([{"rr": 26}, {"rr": 29}], True),
        ([{"rr": 29}, {"rr": 26}], False),
        ([{"rr": 8}, {"rr": 7}], True),
        ([{"spo2": 72}, {"spo2": 90}, {"spo2": 75}], True),
        ([{"spo2": 90}, {"spo2": 97}, {"spo2": 90}], True),
        ([{"spo2": 90}, {"spo2": 97, "acvpu": "C"}], True),
        ([{"acvpu": "V"}, {"acvpu": "U"}], True),
        ([{"acvpu": "U"}, {"acvpu": "V"}], False),
        ([{"systolic_bp": 88}, {"systolic_bp": 60}], True),
        ([{"pulse": 135}, {"pulse": 35}], True),
    ],
)
def test_a_worse_value_inside_the_red_band_is_told_again(bedside, told, course, is_news):
    bedside.observe(**course[0])
    answers.snooze(bedside.alert, bedside.nurse, 240)
    for values in course[1:]:
        bedside.observe(**values)
    assert (bedside.alert.state, told()) == (
        ("open", ["raised", "reopened"]) if is_news else ("acknowledged", ["raised"])
    )


@pytest.mark.parametrize(("pulse", "state"), [(145, "acknowledged"), (150, "open")])
def test_a_machines_value_must_be_clearly_worse(bedside, pulse, state):
    bedside.upload([16] * 10, pulse=140)
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.wear([16] * 10, pulse=pulse)
    assert bedside.alert.state == state


def test_a_worse_value_is_told_though_the_rest_of_a_higher_score_has_aged(bedside):
    bedside.observe_all(spo2=91, acvpu="V", on_oxygen=True)
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.wait(hours=2)
    bedside.observe(spo2=72)
    assert (bedside.alert.state, bedside.alert.peak) == ("open", 8)
    assert "SpO2 (72%)" in bedside.alert.summary


def test_a_snooze_of_one_sign_does_not_hold_back_another(bedside):
    bedside.upload([16] * 15, pulse=140)
    answers.snooze(bedside.alert, bedside.nurse, 240)
    bedside.wear([16] * 15, pulse=70)
    bedside.observe(acvpu="U")
    assert bedside.alerts == [("news2", "resolved"), ("news2", "open")]


@pytest.mark.parametrize("flags", EXCLUDED)
def test_where_news2_does_not_apply_dangerous_values_are_still_urgent(bedside, see, told, flags):
    flag(bedside, **flags)
    bedside.wear([16] * 10, pulse=100)
    assert (bedside.status, bedside.alerts) == ("Not scored", [])
    bedside.observe(spo2=82, systolic_bp=70, acvpu="V")
    assert (bedside.status, bedside.alerts, told()) == ("Emergency", [("danger", "open")], ["raised"])
    assert "SpO2 82 BP 70 Responds to voice Not applicable" in see("board")
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.observe(spo2=98, systolic_bp=110)
    assert bedside.alerts == [("danger", "acknowledged")]
    bedside.observe(acvpu="A")
    assert (bedside.status, bedside.alerts) == ("Not scored", [("danger", "resolved")])


@pytest.mark.parametrize(
    ("flags", "sign", "dangerous"),
    [
        ({"birth_date": date(2024, 1, 1)}, {"pulse": 140, "systolic_bp": 85}, False),
        ({"birth_date": date(2024, 1, 1)}, {"pulse": 55}, True),
        ({"birth_date": date(2012, 1, 1)}, {"pulse": 140}, True),
        ({"pregnant": True}, {"systolic_bp": 165}, True),
        ({"pregnant": True}, {"spo2": 93, "on_oxygen": True, "pulse": 115}, False),
    ],
)
def test_what_is_dangerous_follows_age_and_not_the_news2_bands(bedside, flags, sign, dangerous):
    flag(bedside, **flags)
    bedside.observe(**sign)
    assert bedside.alerts == [("danger", "open")] * dangerous


def test_their_charts_have_no_news2_bands(bedside, client):
    bedside.upload([16] * 10)

    def bands():
        client.force_login(bedside.nurse)
        layout = client.get(reverse("dashboard:trend", args=[bedside.patient.pk])).json()["figure"]["layout"]
        return "shapes" in layout, "sparkline-band" in client.get(reverse("dashboard:board")).text

    assert bands() == (True, True)
    flag(bedside, pregnant=True)
    assert bands() == (False, False)


@pytest.mark.parametrize(
    ("story", "words"),
    [
        ("completed by the watch", "Observe at least every 12 hours. Next observations by 00:01, 11 Mar"),
        (
            "watch has calmed",
            "holds until a nurse has taken a new full set. Observe at least every 4–6 hours.",
        ),
        ("alert stands", "Assess them now, and answer the alert. Observe at least hourly."),
    ],
)
def test_the_advice_and_the_due_time_agree(bedside, see, story, words):
    if story == "watch has calmed":
        bedside.upload([22] * 5)
    elif story == "alert stands":
        bedside.upload([28] * 5, NOW - timedelta(hours=3))
    bedside.observe_all(rr=None)
    bedside.wear([16] * 10)
    standing = bedside.standing
    assert standing.due_at == NOW + MINUTE + standing.response.interval
    assert words in see("patient")


def test_a_red_sign_keeps_observations_due_after_it_has_aged(bedside):
    bedside.observe_all()
    bedside.wait(minutes=70)
    bedside.observe(spo2=90)
    answers.resolve(bedside.alert, bedside.nurse)
    bedside.wait(minutes=70)
    assert (bedside.status, bedside.standing.due) == ("Review", True)


def test_an_entry_made_late_does_not_lower_an_alert(bedside):
    bedside.upload([22] * 10)
    bedside.observe_all(rr=None, spo2=91, on_oxygen=True)
    bedside.wear([16] * 10)
    bedside.observe(temperature_c=38.5, taken_at=NOW - 20 * MINUTE)
    bedside.observe(pulse=95, taken_at=NOW - 20 * MINUTE)
    assert (bedside.alert.severity, bedside.alert.peak) == (Alert.Severity.CRITICAL, 7)


@pytest.mark.parametrize("pulse", [150, 35])
def test_a_red_pulse_is_told_though_the_breathing_was_unclear(bedside, told, pulse):
    bedside.wear([16] * 12, pulse=72)
    bedside.observe_all(pulse=None)
    bedside.wear([None] * 6, pulse=pulse, reason="sources disagree")
    assert (bedside.status, bedside.reasons, told()) == ("Emergency", [f"Pulse {pulse}"], ["raised"])


@pytest.mark.parametrize(
    ("minutes", "pulse", "reason"), [(12, 150, "motion"), (2, 150, "weak pulse"), (12, 70, "weak pulse")]
)
def test_no_other_doubtful_minute_gives_a_pulse(bedside, minutes, pulse, reason):
    bedside.wear([None] * minutes, pulse=pulse, reason=reason)
    assert (bedside.standing.assessment.values, bedside.alerts) == ([], [])


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ({"pregnant": True}, ["RR 23", "SpO2 92", "BP 92", "Pulse 125", "Temp 38.5"]),
        ({"birth_date": date(2018, 1, 1)}, ["SpO2 92", "Temp 38.5"]),
    ],
)
def test_where_news2_does_not_apply_unusual_values_are_named_for_review(bedside, flags, named):
    Patient.objects.update(**flags)
    bedside.patient.refresh_from_db()
    bedside.observe(rr=23, pulse=125, temperature_c=38.5, systolic_bp=92, spo2=92)
    assert (bedside.status, bedside.reasons, bedside.alerts) == ("Review", named, [])


def test_an_urgent_row_says_why_after_its_value_has_been_replaced(bedside):
    bedside.observe(spo2=72)
    bedside.observe(spo2=97)
    assert (bedside.status, bedside.reasons) == ("Emergency", ["SpO2 was 72%"])


def test_a_red_pulse_that_was_over_before_its_upload_ended_is_told_once(bedside, told):
    session = bedside.store([16] * 60, pulse=72)
    racing = (session.started_at + timedelta(minutes=10), session.started_at + timedelta(minutes=24))
    session.readings.filter(time__range=racing).update(pulse=140)
    bedside.announce(session)
    bedside.announce(session)
    assert (bedside.status, bedside.alert.finding.recovered, told()) == ("Review", True, ["raised"])
    assert "Pulse (140/min)" in bedside.alert.summary


def test_an_emergency_with_a_low_total_says_nothing_of_low_risk(bedside, see):
    bedside.observe_all(spo2=70)
    assert "SpO2 70 Total 3 Obs due now" in see("board")
