"""A machine may raise a concern, but never cancels a person's, and nothing weak reassures."""

import pytest
from django.utils import timezone

from monitor.accounts import tokens
from monitor.alerts import answers, board
from monitor.alerts.review import review
from monitor.uploads import withdrawal
from monitor.uploads.models import WatchSession
from monitor.work import runner
from tests.monitor.alerts.bedside import Bedside
from tests.monitor.alerts.courses import MINUTE, Pulsing
from tests.monitor.dashboard.scene import admit


def test_a_calm_watch_lowers_no_set_on_any_page_or_route(bedside, see, client):
    bedside.observe_all(rr=28, pulse=135)
    bedside.wait(minutes=10)
    bedside.wear([16] * 15, pulse=100)
    bedside.observe(temperature_c=37)
    assert "Total 6: medium risk" in see("patient")
    assert "Pulse 135/min By hand, 26 min ago Watch: 100/min , 2 min ago 3" in see("patient")
    for page in ("board", "wall", "handover"):
        assert "Urgent" in see(page) and "RR 28 Pulse 135" in see(page)

    headers = {"Authorization": f"Bearer {tokens.issue(bedside.nurse)}"}
    rest = client.get(f"/api/v1/patients/{bedside.patient.pk}/news2", headers=headers).json()
    assert (rest["status"], rest["reasons"], rest["total"]) == ("urgent", ["RR 28", "Pulse 135"], 6)
    assert (rest["current"]["rr"], rest["parts"][0]["outranked"][0]["value"]) == (28, 16)
    query = {"patient": bedside.patient.pk, "code": "1104051000000101"}
    totals = client.get("/fhir/Observation", query, headers=headers).json()["entry"]
    assert [entry["resource"]["valueQuantity"]["value"] for entry in totals] == [6, 6]


@pytest.mark.parametrize(("rr", "kind"), [(30, "rr_high"), (6, "rr_low")])
@pytest.mark.parametrize("hours", [0, 3])
def test_only_a_count_closes_what_a_count_raised(bedside, rr, kind, hours):
    bedside.observe(rr=rr)
    answers.snooze(bedside.alert, bedside.nurse, 240)
    bedside.wait(minutes=10)
    bedside.wear([16] * (20 + 60 * hours))
    bedside.wait(seconds=30)
    assert (bedside.alerts, bedside.status) == ([(kind, "acknowledged")], "Urgent")
    count = bedside.observe(rr=16)
    assert (bedside.alerts, bedside.status) == ([(kind, "resolved")], "Nothing flagged")
    bedside.strike(count)
    assert bedside.alerts == [(kind, "open")]


def test_a_watch_does_not_complete_the_recovery_from_a_pulse_taken_by_hand(bedside):
    bedside.observe_all(pulse=135)
    answers.snooze(bedside.alert, bedside.nurse, 240)
    bedside.wear([Pulsing(16, 130)] * 5 + [Pulsing(16, 70)] * 65)
    bedside.observe_all(pulse=None)
    assert bedside.alerts == [("news2", "acknowledged")]
    assert bedside.reasons == ["Pulse 135 (71 min ago)"]
    bedside.observe(pulse=72)
    assert bedside.alerts == [("news2", "resolved")]


def test_raising_a_limit_does_not_withdraw_a_count(bedside):
    bedside.set_limits(rr_high=22)
    bedside.observe(rr=23)
    bedside.set_limits(rr_high=25)
    bedside.wait(seconds=30)
    assert bedside.alerts == [("rr_high", "open")]


def test_a_watch_that_a_count_disputed_does_not_reassure_until_one_agrees(bedside, see):
    bedside.wear([13] * 10, pulse=70)
    bedside.observe_all(rr=20)
    assert (bedside.status, bedside.reasons) == ("Review", ["Count 20 and watch 13 disagree"])
    assert "the count was 20/min and the watch read 13/min" in see("patient")

    bedside.wear([13] * 70, pulse=70)
    bedside.observe_all(rr=None)
    assert (bedside.status, bedside.standing.assessment.total) == ("Unconfirmed", None)
    assert "low risk Continue" not in see("patient") and "High 90%" not in see("board")

    agreeing = bedside.observe(rr=14)
    bedside.wear([13] * 70, pulse=70)
    assert (bedside.status, bedside.reasons) == ("Nothing flagged", [])
    bedside.strike(agreeing)
    assert bedside.status == "Unconfirmed"


def test_a_dispute_is_found_when_the_recording_comes_after_the_count(bedside):
    bedside.observe(rr=20)
    bedside.wait(hours=2)
    session = bedside.upload([13] * 125)
    assert bedside.status == "Unconfirmed"
    bedside.withdraw(session)
    assert not bedside.patient.count_checks.exists()


def test_a_disputed_watch_still_raises_an_alert_but_does_not_close_it(bedside):
    bedside.wear([13] * 5)
    bedside.observe(rr=20)
    bedside.wear([13] * 10 + [28] * 6)
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.wear([13] * 15)
    assert bedside.alerts == [("rr_high", "acknowledged")]


@pytest.mark.parametrize(
    ("counted", "watched", "status"),
    [(16, 20, "Nothing flagged"), (12, 15, "Nothing flagged"), (12, 16, "Review")],
)
def test_a_small_difference_is_no_dispute(bedside, counted, watched, status):
    bedside.wear([watched] * 5)
    bedside.observe(rr=counted)
    assert bedside.status == status


@pytest.mark.parametrize("rates", [[16], [16] * 10])
def test_a_devices_own_rate_never_reassures(bedside, rates):
    bedside.report(rates)
    bedside.observe_all(rr=None)
    assert (bedside.status, bedside.standing.assessment.total) == ("Unconfirmed", None)
    bedside.observe(spo2=90)
    assert bedside.standing.assessment.total == 3


@pytest.mark.parametrize(
    ("question", "status", "reason"),
    [
        ({"option": "fs", "choices": []}, "Review", "An upload waits for an answer"),
        ({}, "Unconfirmed", "The last upload could not be read"),
    ],
)
def test_an_upload_that_was_not_read_is_not_nothing(bedside, question, status, reason):
    bedside.upload([16] * 10)
    session = WatchSession.objects.create(patient=bedside.patient, status="failed", question=question)
    review(bedside.patient.pk)
    assert (bedside.status, bedside.reasons) == (status, [reason])
    withdrawal.withdraw(session, bedside.nurse, "Unreadable")
    runner.drain()
    assert bedside.status == "Nothing flagged"


@pytest.mark.parametrize("minutes", [5, 180])
@pytest.mark.parametrize("full", [True, False])
def test_a_high_score_that_is_old_or_resolved_stays_above_milder_patients(bedside, ward, full, minutes):
    (bedside.observe_all if full else bedside.observe)(spo2=90, systolic_bp=88)
    answers.resolve(bedside.alert, bedside.nurse)
    bedside.clock.shift(minutes * MINUTE)
    mild, well = (Bedside(admit(ward, bed, bed), bedside.nurse, bedside.clock) for bed in ("1", "2"))
    mild.observe_all(spo2=93)
    well.observe_all()
    bedside.upload([16] * 5, pulse=70)
    order = [bedside.patient, mild.patient, well.patient]
    assert [one.patient for one in board.rows(order[::-1], timezone.now())] == order
    assert [reason.split(" (")[0] for reason in bedside.reasons] == ["SpO2 90", "BP 88"]


def test_a_well_patient_with_a_calm_watch_raises_nothing(bedside, told):
    for _ in range(3):
        bedside.wear([15, 16, 17] * 15, pulse=68)
        bedside.observe_all()
        bedside.wait(seconds=30)
        assert (bedside.status, bedside.reasons, bedside.standing.assessment.total) == (
            "Nothing flagged",
            [],
            0,
        )
    assert bedside.alerts == told() == []
