"""What the ward sees of a patient whose watch can hardly be read, and of the current rate."""

import pytest
from django.urls import reverse

from monitor.alerts import answers
from tests.monitor.alerts.courses import PAUSED, Doubtful, Moving, Weak

SAID = "About 28/min for 12 minutes, on a weak signal. Count by hand."


def test_minute_by_minute_it_raises_one_urgent_alert(bedside, told):
    bedside.wear([16] * 5)
    for _ in range(12):
        bedside.wear([Weak(28)])
    assert (bedside.alerts, bedside.alert.summary, told()) == ([("rr_high", "open")], SAID, ["raised"])
    assert (bedside.status, bedside.reasons) == ("Urgent", ["RR about 28"])


def test_the_pages_show_the_likely_rate_and_score_none_of_it(bedside, see, client):
    bedside.observe_all(rr=None)
    bedside.wear([Weak(28)] * 12)
    assert SAID in see("patient")
    for page in ("board", "wall", "handover"):
        assert "~28 Weak signal" in see(page)
        assert "No trusted rate" not in see(page)
    assert (bedside.standing.assessment.rr.score, bedside.standing.assessment.total) == (None, None)
    drawn = client.get(reverse("dashboard:trend", args=[bedside.patient.pk])).json()["figure"]["data"]
    assert [one["y"] for one in drawn if one.get("name") == "Likely, on a weak signal"] == [[28, 28, None]]


@pytest.mark.parametrize(("since", "reason"), [([29], "RR 29"), ([29, Weak(28), Weak(28)], "RR about 28")])
def test_the_row_names_the_rate_once(bedside, since, reason):
    bedside.wear([Weak(28)] * 12 + since)
    assert bedside.reasons == [reason]


def test_resolving_it_does_not_make_the_patient_look_well(bedside, nurse):
    bedside.wear([16] * 10 + [Weak(28)] * 12)
    answers.resolve(bedside.alert, nurse, "Seen")
    assert (bedside.status, bedside.reasons) == ("Review", ["RR about 28"])
    bedside.wear([Weak(28)] * 5)
    assert bedside.alerts == [("rr_high", "open")]


def test_a_normal_count_answers_it(bedside, nurse, see):
    bedside.wear([Weak(28)] * 12)
    answers.acknowledge(bedside.alert, nurse)
    bedside.observe_all()
    assert (bedside.alerts, bedside.status) == ([("rr_high", "resolved")], "Nothing flagged")
    assert "~28" not in see("board")


@pytest.mark.parametrize("course", [[Weak(28)] * 12, [PAUSED] * 6])
def test_it_goes_with_its_recording(bedside, course):
    session = bedside.wear(course)
    assert bedside.status == "Urgent"
    bedside.withdraw(session)
    assert bedside.alert.withdrawn


def test_pauses_between_ordinary_minutes_are_named(bedside):
    bedside.wear([PAUSED, 14] * 6)
    assert (bedside.alerts, bedside.status) == ([("rr_low", "open")], "Urgent")
    assert bedside.reasons[0] == "Pauses in breathing"


@pytest.mark.parametrize("since", [Doubtful(30), PAUSED])
def test_a_trusted_rate_stops_reassuring_when_newer_minutes_look_worse(bedside, since):
    bedside.observe_all(rr=None)
    bedside.wear([16] * 10 + [since] * 2)
    assert (bedside.status, bedside.standing.assessment.total) == ("Nothing flagged", 0)
    bedside.wear([since])
    assert (bedside.status, bedside.standing.assessment.total) == ("Unconfirmed", None)


def test_a_rate_from_long_before_an_unreadable_spell_completes_no_total(bedside):
    bedside.wear([16] * 10 + [Doubtful(30)] * 3 + [None] * 20)
    bedside.observe_all(rr=None)
    assert (bedside.status, bedside.standing.assessment.total) == ("No recent rate", None)


def test_exercise_is_marked_and_becomes_urgent_only_at_rest(bedside, told):
    bedside.wear([Moving(30)] * 10, pulse=120)
    assert (bedside.alerts, bedside.status) == ([("rr_high", "open")], "Review")
    assert "During or just after vigorous movement" in bedside.reasons
    bedside.wear([30] * 10, pulse=80)
    assert (bedside.status, told()) == ("Urgent", ["raised", "reopened"])


def test_exercise_takes_nothing_from_what_a_nurse_found(bedside):
    bedside.observe_all(rr=None, spo2=93)
    bedside.wear([Moving(30)] * 10)
    assert (bedside.status, bedside.standing.assessment.total) == ("Urgent", 5)


@pytest.mark.parametrize(
    ("course", "shown"),
    [
        ([16] * 8 + [32], 16),
        ([16] * 8 + [32] * 2, 32),
        ([16] * 8 + [32, None, 32], 32),
        ([16] * 8 + [7] * 2, 7),
        ([16] * 6 + [22, 22, 32, 32], 32),
        ([16] * 4 + [25] + [31] * 5, 31),
        ([26] * 8 + [40] * 2, 40),
        pytest.param([16] * 8 + [7, 32], 16, id="two minutes that disagree are no change"),
        pytest.param([32] * 8 + [16] * 2, 32, id="getting better takes longer to show"),
    ],
)
def test_the_current_rate_follows_a_change_for_the_worse(bedside, course, shown):
    bedside.wear(course)
    assert bedside.standing.assessment.current.rr == shown


@pytest.mark.parametrize(
    "course",
    [[None] * 9 + [16], [Doubtful(16)] * 9 + [16] + [None] * 14, [12, 19] * 5],
    ids=["one minute in ten", "a while ago", "minutes that disagree"],
)
def test_a_rate_that_few_minutes_bear_out_does_not_look_sure(bedside, course):
    bedside.wear(course)
    assert bedside.standing.assessment.current.confidence < 0.7
    assert (bedside.status, bedside.reasons) == ("Unconfirmed", ["Few trusted minutes bear it out"])


def test_a_rate_that_most_minutes_bear_out_is_as_sure_as_they_are(bedside):
    bedside.wear([16, 17, None, 15, 16] * 2)
    assert (bedside.standing.assessment.current.confidence, bedside.status) == (0.9, "Nothing flagged")
