"""What happens when a rule fails, the timer stops, the clock is set back or the past is read again."""

from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from monitor.alerts import answers, board, review
from monitor.alerts.models import Review
from monitor.alerts.rules.status import Ring
from monitor.care import check_ins, notes
from monitor.notifications.models import Channel
from monitor.patients.signals import facts_changed
from monitor.uploads import withdrawal
from monitor.work import heartbeat, queue
from tests.monitor.alerts.bedside import Bedside, queue_minutes
from tests.monitor.alerts.courses import MINUTE, NOW

HOUR = timedelta(hours=1)


def on_the_board(patient):
    return board.rows([patient], timezone.now())[0].status


@pytest.fixture
def break_rules(monkeypatch, patient, failed_reviews):
    """Makes the rules fail for this one patient, and gives a function that mends them."""
    facts_of = review.facts_of

    def start():
        monkeypatch.setattr(
            review, "facts_of", lambda one, *span: 1 / 0 if one == patient else facts_of(one, *span)
        )
        return lambda: monkeypatch.setattr(review, "facts_of", facts_of)

    yield start
    assert all(isinstance(error, ZeroDivisionError) for error in failed_reviews)
    failed_reviews.clear()


def test_a_failed_rule_loses_no_entry_reassures_nobody_and_spares_the_others(
    bedside, other_patient, break_rules, see, told
):
    bedside.observe_all()
    mend = break_rules()
    check_ins.record(bedside.patient, bedside.patient.user, feeling="same", chest_pain=True)
    Bedside(other_patient, bedside.nurse, bedside.clock).observe(rr=30)
    assert bedside.patient.check_ins.count() == 1
    assert "Out of date A1 Ada Example MRN-1001 Not reviewed against the latest data" in see("board")
    assert (bedside.standing.ring, on_the_board(other_patient).looks.label) == (Ring.WARD, "Urgent")

    mend()
    bedside.wait(minutes=1)
    assert (bedside.status, bedside.alerts, told()) == ("Emergency", [("check_in", "open")], ["raised"] * 2)


def test_an_answer_holds_although_a_rule_fails(bedside, alert, break_rules):
    break_rules()
    assert answers.acknowledge(alert, bedside.nurse, "On my way")
    assert (bedside.alert.state, bedside.status) == ("acknowledged", "Urgent")


@pytest.mark.parametrize(("rr", "late"), [(16, "Out of date"), (30, "Urgent")])
def test_a_status_that_the_timer_has_missed_says_so(bedside, rr, late):
    bedside.observe_all(rr=rr)
    bedside.clock.move_to(Review.objects.get().due_at + board.GRACE)
    status = on_the_board(bedside.patient)
    assert (status.looks.label, status.reasons[-1].text) == (late, "Not reviewed against the latest data")


def test_setting_the_clock_back_stops_no_timer(bedside, client, mailoutbox):
    Channel.objects.create(name="Desk", target="desk@example.org")
    bedside.clock.shift(2 * HOUR)
    bedside.observe(rr=30)
    heartbeat.touch()
    bedside.clock.shift(-HOUR)
    assert client.get("/readyz").json()["workers"] is False

    for _ in range(2):
        call_command("worker", "--burst")
        bedside.clock.shift(15 * MINUTE)
    assert [mail.subject.split()[1] for mail in mailoutbox] == ["New", "Escalation:", "Escalation:"]
    assert bedside.status == "Urgent"


def test_setting_the_clock_back_makes_no_snooze_longer(bedside, alert):
    answers.snooze(alert, bedside.nurse, 30)
    bedside.wait(hours=-1)
    assert bedside.alert.state == "open"


def test_a_burst_does_all_that_is_due_with_no_broker(bedside, mailoutbox, monkeypatch):
    monkeypatch.setattr(queue.current_app, "send_task", lambda *_, **__: pytest.fail("It used the broker."))
    Channel.objects.create(name="Desk", target="desk@example.org")
    queue_minutes(bedside.patient, [30] * 10, NOW - 10 * MINUTE)
    call_command("worker", "--burst")
    assert (bedside.alerts, len(mailoutbox)) == ([("rr_high", "open")], 1)


def test_reading_the_past_again_tells_nobody_and_undoes_no_answer(bedside, told):
    known = bedside.upload([28] * 10 + [16] * 20, NOW - 2 * HOUR)
    answers.resolve(bedside.alert, bedside.nurse, "Seen")
    missed = bedside.upload([16] * 30)
    known.readings.filter(rr=28).update(rr=36)
    missed.readings.filter(time__lt=NOW - 20 * MINUTE).update(rr=7)

    facts_changed.send(
        None, patient_id=bedside.patient.pk, since=known.started_at, is_new=False, at_once=False
    )
    bedside.wait(seconds=5)
    bedside.wait(minutes=20)
    assert (bedside.alerts, told()) == ([("rr_high", "resolved"), ("rr_low", "open")], ["raised"])


def test_striking_out_a_note_makes_no_news_of_what_was_read_again(bedside, told):
    note = notes.write(bedside.patient, bedside.nurse, "Daughter visiting")
    bedside.wait(hours=1)
    known = bedside.upload([28] * 10 + [16] * 20)
    answers.resolve(bedside.alert, bedside.nurse, "Seen")
    bedside.wait(hours=1)
    known.readings.filter(rr=28).update(rr=36)
    facts_changed.send(None, patient_id=bedside.patient.pk, since=known.started_at, is_new=False)
    notes.strike(note, bedside.nurse, "Wrong patient")
    assert (bedside.alerts, bedside.alert.note, told()) == ([("rr_high", "resolved")], "Seen", ["raised"])


def test_a_review_that_is_asked_for_meanwhile_fails_none_and_stays_due(bedside, monkeypatch):
    facts_of = review.facts_of

    def while_an_upload_is_merged(*arguments):
        review.ask_for(Review.objects.all(), NOW - HOUR)
        return facts_of(*arguments)

    monkeypatch.setattr(review, "facts_of", while_an_upload_is_merged)
    check_ins.record(bedside.patient, bedside.patient.user, feeling="same", chest_pain=True)
    assert (on_the_board(bedside.patient).ring, bedside.alerts) == (Ring.EMERGENCY, [("check_in", "open")])
    assert Review.objects.get().changed_from == NOW - HOUR and review.due(NOW) == [bedside.patient.pk]


def test_a_withdrawn_upload_stops_counting_before_a_worker_has_removed_it(bedside, told):
    withdrawal._mark(bedside.upload([28] * 30, NOW - HOUR), bedside.nurse, "A stranger’s")
    for _ in range(3):
        review.review(bedside.patient.pk)
    assert (bedside.alerts, told()) == ([("rr_high", "resolved")], ["raised"])
