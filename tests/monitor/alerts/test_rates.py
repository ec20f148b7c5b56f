from datetime import timedelta

import pytest

from monitor.alerts import answers
from monitor.alerts.models import Alert
from tests.monitor.alerts.courses import MINUTE, NOW, Doubtful

HOUR = timedelta(hours=1)


def test_an_episode_that_nobody_saw_still_waits_for_review(bedside):
    bedside.upload([16] * 10 + [28] * 10 + [16] * 30)
    alert = bedside.alert
    assert (alert.kind, alert.state, alert.retrospective) == ("rr_high", "open", False)
    assert (alert.started_at, alert.ended_at) == (NOW - 40 * MINUTE, NOW - 30 * MINUTE)


def test_an_old_upload_is_retrospective_and_never_escalates(bedside):
    bedside.upload([7] * 10, NOW - timedelta(days=6))
    bedside.wait(hours=1)
    alert = bedside.patient.alerts.get(kind="rr_low")
    assert (alert.state, alert.retrospective, alert.escalated_at) == ("open", True, None)


def test_an_episode_from_over_a_week_before_the_stay_is_only_drawn(bedside):
    bedside.upload([7] * 10, NOW - timedelta(days=8))
    assert bedside.alerts == []


def test_a_retrospective_episode_that_proves_to_go_on_becomes_current(bedside):
    bedside.upload([28] * 60, NOW - 6 * HOUR)
    answers.resolve(bedside.alert, bedside.nurse)
    bedside.upload([28] * 300)
    assert (bedside.alert.state, bedside.alert.retrospective) == ("open", False)


@pytest.mark.parametrize(("source", "alerts"), [("nightly", [("rr_nightly", "open")]), ("exercise", [])])
def test_nightly_averages_and_exercise_rates_are_no_episode(bedside, source, alerts):
    bedside.upload([40] * 30, source=source, confidence=None)
    assert bedside.alerts == alerts


def test_a_devices_own_rates_ask_for_a_count(bedside):
    bedside.upload([30] * 10, source="spot", confidence=None, low=None, high=None)
    assert bedside.alerts == [("count_by_hand", "open")]


def test_a_third_upload_that_bridges_two_leaves_one_alert(bedside):
    bedside.upload([28] * 10, NOW - 4 * HOUR)
    first = bedside.alert
    answers.acknowledge(first, bedside.nurse, "Seen")
    bedside.upload([28] * 10)
    assert len(bedside.alerts) == 2
    bedside.upload([28] * 220, NOW - 230 * MINUTE)
    assert (bedside.alert.state, bedside.alert.started_at) == ("open", NOW - 4 * HOUR)
    assert bedside.alert.events.get(action="acknowledged").note == "Seen"
    assert answers.alert_or_404(bedside.nurse, first.pk) == bedside.alert


def test_an_episode_of_days_keeps_its_one_alert(bedside):
    bedside.upload([28] * 5 + [23, None, None, None, None] * 500)
    bedside.wear([28] * 5)
    assert bedside.alert.started_at == NOW - 2505 * MINUTE
    assert "in 10 trusted minutes" in bedside.alert.summary


def test_an_acknowledged_alert_stays_so_until_the_rate_recovers(bedside, alert):
    answers.acknowledge(alert, bedside.nurse)
    bedside.wear([29] * 20 + [Doubtful(16)] * 30)
    assert bedside.alerts == [("rr_high", "acknowledged")]
    bedside.wear([16] * 10)
    assert bedside.alerts == [("rr_high", "resolved")]


def test_worsening_reopens_the_same_alert(bedside, alert):
    answers.acknowledge(alert, bedside.nurse)
    bedside.wear([33] * 2)
    assert (bedside.alert.state, bedside.alert.peak) == ("open", 33)


def test_reprocessing_leaves_a_resolved_alert_resolved(bedside):
    session = bedside.upload([28] * 10)
    answers.resolve(bedside.alert, bedside.nurse)
    session.readings.update(rr=29)
    bedside.announce(session)
    assert bedside.alerts == [("rr_high", "resolved")]


def test_a_breach_that_outlasts_its_resolution_reopens_the_alert(bedside, alert):
    answers.resolve(alert, bedside.nurse)
    bedside.wear([28] * 3)
    assert bedside.alerts == [("rr_high", "resolved")]
    bedside.wear([28] * 3)
    assert bedside.alerts == [("rr_high", "open")]


def test_withdrawing_the_upload_resolves_its_alert_until_it_is_sent_again(bedside):
    bedside.withdraw(bedside.upload([28] * 10))
    assert bedside.alerts == [("rr_high", "resolved")]
    bedside.upload([28] * 10)
    assert bedside.alerts == [("rr_high", "open")]


def test_an_episode_that_reprocessing_removes_is_left_to_a_nurse(bedside):
    session = bedside.upload([28] * 10)
    session.readings.update(rr=16, low=15, high=17)
    bedside.announce(session)
    assert bedside.alert.state == "open"
    assert "no longer show this" in bedside.alert.summary


def test_a_rise_is_found_once_its_baseline_arrives(bedside):
    bedside.upload([20] * 40)
    assert bedside.alerts == []
    bedside.upload([13] * 70, NOW - 48 * HOUR)
    assert bedside.alert.summary.startswith("The baseline is 13/min. Up to 20/min; 19 or more in 40 trusted")


def test_a_rise_that_reaches_the_limit_gives_way_to_a_high_alert(bedside):
    bedside.upload([13] * 70, NOW - 24 * HOUR)
    bedside.upload([20] * 40)
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.wear([27] * 5)
    assert bedside.alerts == [("rr_rise", "resolved"), ("rr_high", "open")]


def test_a_count_by_hand_alerts_until_it_is_struck_out(bedside):
    count = bedside.observe(rr=26)
    assert bedside.alerts == [("rr_high", "open")]
    bedside.strike(count)
    assert bedside.alerts == [("rr_high", "resolved")]


def test_striking_out_a_normal_count_reopens_the_alert_that_it_resolved(bedside, alert):
    answers.acknowledge(alert, bedside.nurse)
    count = bedside.observe(rr=16)
    assert bedside.alerts == [("rr_high", "resolved")]
    bedside.strike(count)
    assert bedside.alerts == [("rr_high", "open")]


@pytest.mark.parametrize(("rr", "raised"), [(16, []), (28, [("rr_high", "open")])])
def test_counting_answers_a_request_to_count(bedside, rr, raised):
    bedside.upload([Doubtful(31, 4)] * 10)
    bedside.observe(rr=rr)
    bedside.wear([Doubtful(31, 4)] * 10)
    assert bedside.alerts == [("count_by_hand", "resolved"), *raised]


def test_nobody_is_asked_to_count_the_past(bedside):
    bedside.upload([Doubtful(31, 4)] * 10, NOW - 24 * HOUR)
    assert bedside.alerts == []


def test_an_episode_whose_readings_stop_is_not_called_recovered(bedside, alert):
    answers.snooze(alert, bedside.nurse, 240)
    bedside.wait(hours=3)
    alert = Alert.objects.get()
    assert (alert.state, alert.ended_at) == ("acknowledged", NOW)
    assert alert.summary.endswith("stopped before any recovery was seen.")


def test_striking_out_the_count_asks_for_one_again(bedside):
    bedside.upload([Doubtful(31, 4)] * 10)
    bedside.strike(bedside.observe(rr=16))
    assert bedside.alerts == [("count_by_hand", "open")]
