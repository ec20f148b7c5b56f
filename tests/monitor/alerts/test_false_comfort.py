"""Ways in which a weak signal, pauses or movement could make a sick patient look better than they are."""

import pytest

from monitor.alerts import answers
from monitor.alerts.rules.catalogue import Severity
from monitor.vitals.exertion import REMARK
from tests.monitor.alerts.courses import PAUSED, Doubtful, Moving, Weak


@pytest.mark.parametrize("before", [[26] * 6, [26] * 6 + [16] * 8], ids=["worse", "after a lull"])
def test_a_trusted_episode_that_goes_on_weakly_shows_its_latest_rate(bedside, see, before):
    bedside.wear(before + [Weak(40)] * 12)
    assert bedside.reasons == ["RR about 40"]
    assert "~40 Weak signal" in see("board")
    assert "Lately about 40/min" in bedside.alert.summary


def test_a_weak_minute_or_two_do_not_displace_a_trusted_episode(bedside):
    bedside.wear([29] * 6 + [Weak(29)] * 2)
    assert (bedside.standing.suspected, bedside.reasons) == (None, ["RR 29"])


@pytest.mark.parametrize(("count", "since"), [(4, PAUSED), (38, Weak(28))])
def test_doubtful_minutes_do_not_displace_a_count_past_the_limit(bedside, see, count, since):
    bedside.observe(rr=count)
    bedside.wear([since] * 12)
    assert f"{count} Sub-score 3" in see("board")
    assert len(bedside.reasons) == 2


def test_pauses_do_not_hide_the_rate_between_them(bedside):
    bedside.wear([5] * 2 + [PAUSED] * 5)
    assert bedside.reasons == ["Pauses in breathing", "RR 5"]


@pytest.mark.parametrize(
    ("first", "then"),
    [
        pytest.param([8] * 6, [PAUSED] * 5, id="slow, then pauses"),
        pytest.param([PAUSED] * 5, [6] * 3, id="pauses, then slow"),
        pytest.param([Moving(45)] * 5 + [26] * 10, [33] * 3, id="under the peak of exercise"),
    ],
)
def test_getting_worse_ends_a_snooze(bedside, nurse, first, then):
    bedside.wear(first)
    answers.snooze(bedside.alert, nurse, 120)
    bedside.wear(then)
    assert bedside.alert.state == "open"
    answers.snooze(bedside.alert, nurse, 120)
    bedside.wear(then)
    assert bedside.alert.state == "acknowledged"


def test_a_slow_count_is_news_after_pauses(bedside, nurse):
    bedside.wear([PAUSED] * 5)
    answers.acknowledge(bedside.alert, nurse)
    bedside.observe(rr=6)
    assert bedside.alert.state == "open"


def test_a_count_that_is_not_clear_does_not_restart_the_pauses(bedside):
    bedside.wear([PAUSED] * 4)
    bedside.observe(rr=9)
    bedside.wear([PAUSED] * 2)
    assert bedside.alerts == [("rr_low", "open")]


def test_pauses_with_a_recovery_between_each_are_not_an_alert_each(bedside):
    bedside.wear([PAUSED, *[14] * 10] * 5)
    assert bedside.alerts == []


def test_a_rate_between_pauses_completes_no_total(bedside, see):
    bedside.observe_all(rr=None)
    bedside.wear([PAUSED, 14, 14] * 5)
    assert (bedside.standing.assessment.total, bedside.reasons) == (None, ["Pauses in breathing"])
    assert "14 Unconfirmed" in see("board")


@pytest.mark.parametrize("since", [Doubtful(30), PAUSED])
def test_losing_the_signal_does_not_restore_an_overtaken_rate(bedside, since):
    bedside.observe_all(rr=None)
    bedside.wear([16] * 10 + [since] * 4 + [None] * 8)
    assert (bedside.status, bedside.standing.assessment.total) == ("Unconfirmed", None)


def test_a_low_total_says_that_it_leaves_out_the_likely_rate(bedside, see):
    bedside.observe_all()
    bedside.wear([Weak(32, 9, rated=False)] * 12)
    for page in ("patient", "board", "handover"):
        assert "Leaves out newer, doubtful minutes" in see(page)


def test_the_panel_does_not_skip_a_pause(bedside, see):
    bedside.wear([14] * 10 + [PAUSED] * 2)
    assert "Latest from the watch" in see("patient")


@pytest.mark.parametrize(("course", "shown"), [([30] * 8 + [5] * 2, 5), ([7] * 8 + [30] * 2, 30)])
def test_the_current_rate_follows_a_swing_to_the_other_red_band(bedside, course, shown):
    bedside.wear(course)
    assert bedside.standing.assessment.current.rr == shown


def test_movement_does_not_explain_what_began_at_rest(bedside):
    bedside.wear([30] * 6 + [Moving(30)] * 10)
    assert (bedside.status, bedside.reasons) == ("Urgent", ["RR 30"])


@pytest.mark.parametrize("rr", [23, 30])
def test_nor_does_a_walk_hours_ago(bedside, rr):
    bedside.wear([Moving(30)] * 10)
    bedside.wait(hours=3)
    bedside.wear([rr] * 6)
    assert REMARK not in bedside.reasons


@pytest.mark.parametrize("temperature_c", [37, 38.5, 39.5])
def test_only_a_set_that_could_end_a_score_alert_lowers_it(bedside, temperature_c):
    bedside.observe_all(spo2=93, pulse=115, systolic_bp=95, temperature_c=38.5)
    bedside.observe(systolic_bp=120, temperature_c=temperature_c)
    assert bedside.alert.severity == Severity.CRITICAL
    bedside.observe_all(spo2=93, pulse=115, temperature_c=38.5)
    assert bedside.alert.severity == Severity.URGENT


def test_a_walk_does_not_absorb_what_a_device_then_reports_at_rest(bedside):
    bedside.wear([Moving(30)] * 6)
    bedside.upload([30] * 2, source="spot", confidence=None, low=None, high=None)
    assert bedside.status == "Review"
    bedside.report([30] * 15)
    assert (bedside.status, len(bedside.alerts)) == ("Urgent", 2)
