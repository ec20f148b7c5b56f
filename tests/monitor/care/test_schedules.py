"""The clock starts at 12:00 in London, in winter."""

from datetime import UTC, datetime

import pytest

from monitor.alerts import answers
from monitor.care import schedules
from monitor.care.models import Schedule
from monitor.notifications import dispatch
from monitor.operations import tasks
from monitor.patients import stays
from monitor.work import heartbeat, runner
from tests.monitor.alerts.bedside import run_timer
from tests.monitor.alerts.servers import webhook


@pytest.fixture
def until(bedside):
    def advance(hour, minute=0, day=10):
        bedside.clock.move_to(datetime(2026, 3, day, hour, minute, tzinfo=UTC))
        run_timer()

    bedside.set_limits(stale_minutes=7 * 24 * 60)
    schedules.set_times(bedside.patient, bedside.nurse, ["09:00", "18:00"])
    return advance


def missed(bedside):
    return bedside.patient.alerts.get(kind="missed_check_in")


def test_a_missed_one_alerts_once_and_the_next_check_in_closes_that(
    bedside, until, check_in, told, as_patient
):
    until(18, 59)
    assert bedside.alerts == [] and "Your check-in is due now" in as_patient()
    until(19)
    until(19, 10)
    assert (bedside.alerts, bedside.status, told()) == ([("missed_check_in", "open")], "Review", ["raised"])
    assert "Your check-in is due now" in as_patient()
    check_in()
    assert bedside.alert.state == "resolved" and "due tomorrow at 09:00" in as_patient()


def test_a_second_in_a_row_is_urgent(bedside, until):
    until(19)
    answers.acknowledge(bedside.alert, bedside.nurse)
    until(10, day=11)
    assert (bedside.alert.state, bedside.status) == ("open", "Urgent")
    assert "2 check-ins in a row" in bedside.alert.summary


@pytest.mark.parametrize(("hour", "is_missed"), [(15, True), (16, False), (18, False)])
def test_only_a_check_in_near_its_time_counts(bedside, until, check_in, hour, is_missed):
    until(hour)
    check_in()
    check_in()
    until(19)
    assert bool(bedside.alerts) == is_missed
    until(10, day=11)
    assert missed(bedside).summary.startswith("2 check-ins" if is_missed else "The check-in")


def test_times_follow_the_patients_clock_through_a_change_and_an_outage_counts_once(bedside, until):
    heartbeat.touch()
    bedside.clock.move_to(datetime(2026, 3, 29, 7, tzinfo=UTC))
    heartbeat.touch()
    until(8, 59, day=29)
    assert missed(bedside).summary.startswith("The check-in has not come")
    until(9, day=29)
    assert missed(bedside).summary.startswith("2 check-ins in a row")


def test_saving_the_times_again_forgives_nothing(bedside, until, as_nurse):
    until(18, 30)
    as_nurse("care:schedule", times="9, 1800", grace_minutes=60, remind_by="")
    until(19)
    assert bedside.alerts == [("missed_check_in", "open")]


def test_discharge_ends_them(bedside, until):
    stays.discharge(bedside.patient, bedside.nurse)
    until(19)
    assert bedside.alerts == [] and not Schedule.objects.exists()


def test_the_timer_costs_two_queries_when_nothing_is_due(until, django_assert_num_queries):
    until(12, 1)
    with django_assert_num_queries(2):
        until(12, 2)


@pytest.mark.parametrize(
    ("given", "problem"),
    [
        ({"times": "9pm"}, "“9pm” is not a time"),
        ({"times": "24:00"}, "is not a time"),
        ({"remind_by": "email"}, "They have no email address"),
        ({"remind_by": "apprise", "remind_to": "nonsense"}, "Enter one URL"),
    ],
)
def test_bad_settings_are_refused(as_nurse, given, problem):
    assert problem in as_nurse("care:schedule", **{"times": "09:00", "grace_minutes": 60} | given)
    assert not Schedule.objects.exists()


def remind(bedside, **later):
    bedside.wait(**later)
    tasks.tick()
    runner.drain()
    dispatch.drain()


@pytest.mark.django_db(transaction=True)
def test_one_email_reminds_them_and_names_nobody(bedside, as_nurse, mailoutbox):
    as_nurse("care:schedule", times="13:00", grace_minutes=60, remind_by="email", remind_to="ada@example.org")
    for minutes in (59, 1, 10):
        assert len(mailoutbox) == (minutes == 10)
        remind(bedside, minutes=minutes)
    (mail,) = mailoutbox
    assert mail.to == ["ada@example.org"] and "/check-in/" in mail.body and "Ada" not in mail.body


@pytest.mark.django_db(transaction=True)
def test_a_failed_reminder_is_shown_and_tried_again(bedside, as_nurse, see):
    with webhook() as hook:
        hook.status = 500
        as_nurse("care:schedule", times="13:00", grace_minutes=60, remind_by="apprise", remind_to=hook.url)
        as_nurse("care:schedule", times="13:00", grace_minutes=90, remind_by="apprise")
        remind(bedside, minutes=60)
        assert "The last reminder was not sent" in see("patient")
        hook.status = 200
        remind(bedside, minutes=5)
    assert len(hook.received) == 1 and "reminder was not sent" not in see("patient")
    assert "secret-token" not in str(list(bedside.patient.audit_events.values_list("detail")))
