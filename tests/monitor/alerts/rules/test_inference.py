"""Alerts from minutes that are each too weak for one."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.alerts.rules.catalogue import Severity
from tests.monitor.alerts.courses import PAUSED, Moving, Weak
from tests.monitor.alerts.rules.test_episodes import found, kinds


def said(course, **options):
    (episode,) = found(course, **options)
    return f"{episode.summary} {episode.prompt}".strip()


@pytest.mark.parametrize(
    ("course", "expected"),
    [
        pytest.param([Weak(28)] * 12, ["rr_high"], id="weak minutes add up"),
        pytest.param([Weak(32, 9, rated=False)] * 12, ["rr_high"], id="even those with no rate"),
        pytest.param([Weak(7, 1.2)] * 12, ["rr_low"], id="on the slow side too"),
        pytest.param([Weak(28), None] * 8, ["rr_high"], id="across unreadable minutes"),
        pytest.param([Weak(28), Weak(28), Weak(23)] * 5, ["rr_high"], id="and past a few that lean against"),
        pytest.param([Weak(25, 6)] * 12, [], id="minutes that hardly lean are not enough"),
        pytest.param([Weak(22)] * 600, [], id="a rate under the limit never adds up"),
        pytest.param([Weak(28), Weak(17)] * 60, [], id="nor does scatter"),
        pytest.param([Weak(40)] * 4, [], id="persistence still holds"),
        pytest.param([*[Weak(28)] * 3, 16] * 9, [], id="a trusted normal minute restarts the sum"),
        pytest.param([*[Weak(28)] * 3, *[None] * 11] * 9, [], id="so does a long gap"),
    ],
)
def test_evidence_over_time(course, expected):
    assert kinds(course) == expected


def test_it_says_what_it_rests_on():
    assert said([16] * 5 + [Weak(28)] * 12) == "About 28/min for 12 minutes, on a weak signal. Count by hand."
    assert said([Weak(28)] * 12 + [Weak(36)] * 5).startswith("About 28/min for 17 minutes and 36 at worst,")
    assert said([Weak(28)] * 12 + [29] * 5) == (
        "Up to 29/min; 25 or more in 5 trusted minutes (mean confidence 90%), "
        "and probably in 12 more on a weak signal."
    )


def test_one_wild_minute_is_not_the_peak():
    (episode,) = found([Weak(28)] * 6 + [Weak(50)] + [Weak(28)] * 6)
    assert (episode.peak, episode.severity) == (28, Severity.URGENT)


def test_limits_keep_their_meaning():
    course = [Weak(28)] * 12
    assert kinds(course, rr_high=32) == kinds(course, persistence_minutes=13) == []
    assert kinds(course, persistence_minutes=12) == kinds([Weak(23)] * 12, rr_high=20) == ["rr_high"]
    assert kinds(course, min_confidence=0.99) == []
    assert kinds(course * 2, min_confidence=0.99) == ["rr_high"]


def test_a_rise_over_the_baseline_is_inferred_too():
    assert kinds([Weak(22, 2)] * 29, baseline=13) == []
    assert said([Weak(22, 2)] * 30, baseline=13).startswith("The baseline is 13/min. About 22/min for 30 min")


def test_weak_minutes_show_no_recovery_but_a_count_does():
    course = [Weak(28)] * 12 + [Weak(16)] * 30
    assert [one.recovered for one in found(course)] == [False]
    assert [one.recovered for one in found(course, counts=[(20, 16)])] == [True]


def test_a_normal_count_does_not_silence_what_comes_after_it():
    assert kinds([Weak(28)] * 24, counts=[(11.5, 16)]) == ["rr_high", "rr_high"]


@given(st.lists(st.integers(14, 34), min_size=8, max_size=25), st.data())
@settings(derandomize=True, database=None, deadline=None, max_examples=150)
def test_a_faster_minute_never_takes_the_alert_away(rates, data):
    faster = list(rates)
    faster[data.draw(st.integers(0, len(rates) - 1))] += data.draw(st.integers(1, 10))
    before, after = ("rr_high" in kinds([Weak(rr) for rr in course]) for course in (rates, faster))
    assert after >= before


@pytest.mark.parametrize(
    ("course", "severity"),
    [
        pytest.param(
            [Moving(36)] * 10 + [30] * 5 + [16] * 5, Severity.WARNING, id="exercise and its recovery"
        ),
        pytest.param([Moving(None)] * 10 + [30] * 8, Severity.WARNING, id="unreadable exercise counts"),
        pytest.param([Moving(Weak(30))] * 15, Severity.WARNING, id="on a weak signal too"),
        pytest.param([Moving(40)] * 10 + [30] * 10, Severity.URGENT, id="it persists at rest"),
        pytest.param([Moving(30)] * 10 + [Weak(29)] * 15, Severity.URGENT, id="it persists on a weak signal"),
        pytest.param([30] * 5 + [Moving(30)] * 10, Severity.URGENT, id="it began at rest"),
        pytest.param(([Moving(45)] * 3 + [45] * 5) * 6, Severity.URGENT, id="never still for long"),
        pytest.param([Moving(30), 30, 30] * 3, Severity.URGENT, id="fidgeting is not exercise"),
        pytest.param([Moving(30, 0.15)] * 10, Severity.URGENT, id="nor is restlessness"),
        pytest.param([Moving(7)] * 10, Severity.URGENT, id="movement never explains slow breathing"),
    ],
)
def test_exercise(course, severity):
    assert [one.severity for one in found(course)] == [severity]
    assert ("has not been seen to last at rest" in said(course)) == (severity == Severity.WARNING)


@pytest.mark.parametrize(
    ("course", "expected"),
    [
        ([PAUSED] * 5, ["rr_low"]),
        ([PAUSED, 14, 14] * 5, ["rr_low"]),
        ([PAUSED] * 4 + [14] * 20, []),
        ([PAUSED, PAUSED, *[14] * 11] * 9, []),
    ],
)
def test_repeated_pauses(course, expected):
    assert kinds(course) == expected


def test_pauses_are_urgent_and_give_no_rate():
    (episode,) = found([PAUSED] * 6)
    assert (episode.severity, episode.peak) == (Severity.URGENT, None)
    assert said([PAUSED] * 6).startswith("Breathing seemed to pause for long in 6 minutes.")
    assert kinds([PAUSED] * 2, persistence_minutes=1) == []


def test_exercise_absorbs_a_rise_only_if_it_explains_most_of_it():
    assert kinds([Moving(30)] * 40 + [23] * 10, baseline=13) == ["rr_high"]
    assert kinds([Moving(30)] * 10 + [23] * 40, baseline=13) == ["rr_high", "rr_rise"]
