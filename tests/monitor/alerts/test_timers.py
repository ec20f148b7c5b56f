from datetime import timedelta

import pytest

from monitor.alerts import answers
from monitor.alerts.models import Threshold
from monitor.uploads.models import WatchSession
from tests.monitor.alerts.courses import MINUTE, NOW, Doubtful


def escalated_after(alert):
    return [(event.time - alert.raised_at) / MINUTE for event in alert.events.filter(action="escalated")]


def test_an_urgent_alert_escalates_until_somebody_answers(bedside, alert):
    for minutes in (14, 1, 14, 1, 15):
        bedside.wait(minutes=minutes)
    answers.acknowledge(alert, bedside.nurse)
    bedside.wait(minutes=15)
    assert escalated_after(alert) == [15, 30, 45]
    assert bedside.alert.escalated_at == NOW + 15 * MINUTE


def test_what_is_not_urgent_escalates_ever_more_slowly(bedside):
    bedside.wait(hours=5)
    for _ in range(8):
        bedside.wait(minutes=15)
    assert escalated_after(bedside.alert) == [15, 45, 105]


def test_an_acknowledged_alert_does_not_escalate(bedside, alert):
    answers.acknowledge(alert, bedside.nurse)
    bedside.wait(minutes=30)
    assert bedside.alert.escalated_at is None


def test_silence_raises_one_alert_that_a_usable_rate_resolves(bedside):
    bedside.upload([16] * 5)
    bedside.wait(minutes=239)
    assert bedside.alerts == []
    bedside.wait(minutes=1)
    bedside.wait(hours=9)
    bedside.wear([Doubtful(16)] * 10)
    assert bedside.alerts == [("stale", "open")]
    bedside.wear([16])
    assert bedside.alerts == [("stale", "resolved")]


def test_staleness_goes_by_the_time_of_measurement(bedside):
    bedside.upload([16] * 5, NOW - timedelta(days=1))
    bedside.upload([16], source="nightly", confidence=None)
    bedside.wait(seconds=30)
    assert bedside.alert.summary == "No usable respiratory rate for over 4 h after the last one."


def test_a_patient_who_never_sent_anything_is_stale_from_admission(bedside):
    bedside.wait(hours=5)
    assert bedside.alert.started_at == NOW
    bedside.observe(rr=16)
    assert bedside.alerts == [("stale", "resolved")]


def test_an_upload_being_read_holds_the_stale_alert_back_but_not_for_long(bedside):
    bedside.clock.shift(timedelta(hours=5))
    WatchSession.objects.create(patient=bedside.patient)
    bedside.wait(minutes=9)
    assert bedside.alerts == []
    bedside.wait(minutes=2)
    assert bedside.alerts == [("stale", "open")]


def test_a_dismissed_silence_alerts_again_after_as_long_again(bedside):
    bedside.wait(hours=5)
    answers.resolve(bedside.alert, bedside.nurse)
    bedside.wait(hours=3)
    assert bedside.alerts == [("stale", "resolved")]
    bedside.wait(hours=2)
    assert bedside.alerts == [("stale", "open")]


def test_a_snooze_expires(bedside, alert):
    answers.snooze(alert, bedside.nurse, 30)
    bedside.wait(minutes=29)
    assert (bedside.alert.state, bedside.alert.escalated_at) == ("acknowledged", None)
    bedside.wait(minutes=1)
    assert bedside.alert.state == "open"


def test_a_snooze_holds_back_its_own_direction_only_and_loses_nothing(bedside, alert):
    answers.snooze(alert, bedside.nurse, 120)
    bedside.wear([16] * 10)
    bedside.wear([28] * 5 + [16] * 10 + [7] * 5)
    assert bedside.alerts == [("rr_high", "resolved"), ("rr_high", "acknowledged"), ("rr_low", "open")]
    bedside.wait(hours=2)
    assert bedside.alerts == [("rr_high", "resolved"), ("rr_high", "open"), ("rr_low", "open")]


def test_a_critical_rate_breaks_through_a_snooze(bedside, alert):
    answers.snooze(alert, bedside.nurse, 120)
    bedside.wear([36] * 3)
    assert (bedside.alert.state, bedside.alert.snoozed) == ("open", False)


@pytest.mark.parametrize("level", ["ward", "patient"])
def test_a_shorter_staleness_limit_is_kept_at_any_level(bedside, level):
    owner = bedside.patient.ward if level == "ward" else bedside.patient
    Threshold.objects.create(level=level, stale_minutes=30, **{level: owner})
    bedside.wear([16] * 5)
    bedside.wait(minutes=25)
    assert bedside.alerts == []
    bedside.wait(minutes=10)
    assert bedside.alerts == [("stale", "open")]
