from datetime import timedelta
from itertools import permutations

import pytest

from monitor.alerts import answers
from monitor.alerts.models import Alert
from tests.monitor.alerts.courses import NOW

HOUR = timedelta(hours=1)
MEDIUM = {"spo2": 93, "on_oxygen": True, "pulse": 95}


def test_a_raised_score_alerts_with_its_parts(bedside):
    bedside.observe_all(**MEDIUM)
    assert (
        bedside.alert.summary
        == "NEWS2 5. SpO2 (93%) scores 2; Air or oxygen (Oxygen) scores 2; Pulse (95/min) scores 1."
    )


def test_an_incomplete_set_alerts_as_a_lower_bound(bedside):
    bedside.observe(spo2=90)
    assert bedside.alert.summary.startswith("NEWS2 at least 3 (incomplete)")


def test_the_watchs_rate_can_tip_a_recent_set_over(bedside):
    bedside.observe_all(spo2=93, pulse=95)
    assert bedside.alerts == []
    bedside.wear([22] * 10)
    assert (bedside.alert.kind, bedside.alert.peak) == ("news2", 5)


def test_a_spell_has_one_alert_that_reopens_when_the_risk_rises(bedside):
    bedside.observe_all(**MEDIUM)
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.observe_all(**MEDIUM)
    assert bedside.alerts == [("news2", "acknowledged")]
    bedside.observe_all(**MEDIUM, systolic_bp=95)
    assert (bedside.alert.state, bedside.alert.severity) == ("open", Alert.Severity.CRITICAL)


def test_only_a_full_set_shows_recovery(bedside):
    bedside.observe_all(**MEDIUM)
    answers.snooze(bedside.alert, bedside.nurse, 240)
    bedside.wait(hours=2)
    bedside.observe(temperature_c=37)
    assert bedside.alerts == [("news2", "acknowledged")]
    bedside.observe_all()
    assert bedside.alerts == [("news2", "resolved")]


def test_a_resolved_alert_returns_only_with_a_new_observation(bedside):
    bedside.observe_all(**MEDIUM)
    answers.resolve(bedside.alert, bedside.nurse)
    bedside.wear([16] * 10)
    assert bedside.alerts == [("news2", "resolved")]
    bedside.observe_all(**MEDIUM)
    assert bedside.alerts == [("news2", "resolved"), ("news2", "open")]


def test_a_set_entered_late_is_retrospective(bedside):
    bedside.observe_all(**MEDIUM, taken_at=NOW - timedelta(hours=6))
    assert bedside.patient.alerts.get(kind="news2").retrospective


def test_striking_out_its_only_observation_resolves_the_alert(bedside):
    bedside.strike(bedside.observe_all(**MEDIUM))
    assert bedside.alerts == [("news2", "resolved")]


def test_striking_out_a_later_observation_falls_back_on_the_earlier(bedside):
    bedside.observe_all(**MEDIUM)
    bedside.wait(hours=2)
    bedside.strike(bedside.observe_all(**MEDIUM, acvpu="U"))
    assert (bedside.alert.state, bedside.alert.peak) == ("open", 5)


def test_striking_out_a_recovery_reopens_the_alert(bedside):
    bedside.observe_all(**MEDIUM)
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.strike(bedside.observe_all())
    assert bedside.alerts == [("news2", "open")]


def test_a_lower_incomplete_set_neither_lowers_the_alert_nor_outlives_its_resolution(bedside):
    bedside.observe_all(**MEDIUM, acvpu="V")
    bedside.wait(hours=2)
    bedside.observe(acvpu="V")
    answers.resolve(bedside.alert, bedside.nurse)
    bedside.wear([16] * 5)
    assert (bedside.alert.state, bedside.alert.peak) == ("resolved", 8)


@pytest.mark.parametrize("delay_hours", [0.5, 2, 6])
def test_a_rate_that_tips_a_set_over_alerts_once_however_late_it_is_uploaded(bedside, delay_hours):
    bedside.observe_all(rr=None, spo2=93, pulse=95)
    bedside.clock.shift(timedelta(hours=delay_hours))
    bedside.announce(bedside.upload([22] * 10, NOW - timedelta(minutes=10)))
    assert (bedside.alert.kind, bedside.alert.peak) == ("news2", 5)
    assert bedside.alert.retrospective == (delay_hours > 4)


@pytest.mark.parametrize("order", list(permutations([8, 6, 2])))
def test_the_spells_are_the_same_whatever_the_order_of_raised_sets(bedside, order):
    bedside.observe_all(taken_at=NOW - 4 * HOUR)
    for hours in order:
        bedside.observe_all(**MEDIUM, taken_at=NOW - hours * HOUR)
    spells = bedside.patient.alerts.order_by("started_at").values_list("started_at", "ended_at", "state")
    assert list(spells) == [(NOW - 8 * HOUR, NOW - 4 * HOUR, "open"), (NOW - 2 * HOUR, None, "open")]


def test_a_normal_set_entered_late_does_not_end_a_spell_that_was_seen_after_it(bedside):
    for hours in (3, 1):
        bedside.observe_all(**MEDIUM, taken_at=NOW - hours * HOUR)
    bedside.observe_all(taken_at=NOW - 2 * HOUR)
    spells = bedside.patient.alerts.order_by("started_at").values_list("started_at", "ended_at", "state")
    assert list(spells) == [(NOW - 3 * HOUR, NOW - 2 * HOUR, "open"), (NOW - HOUR, None, "open")]


def test_a_late_upload_does_not_turn_a_waiting_alert_into_history(bedside):
    bedside.observe_all(**MEDIUM)
    bedside.clock.shift(timedelta(hours=5))
    bedside.upload([16] * 10, NOW - timedelta(minutes=10))
    assert (bedside.alert.state, bedside.alert.retrospective) == ("open", False)
