import pytest

from monitor.alerts import answers, board
from monitor.alerts.models import Alert, Threshold
from monitor.alerts.rules.findings import Outcome
from monitor.alerts.rules.status import Level
from tests.monitor.dashboard.scene import DAY, HOUR, MINUTE, NOW, WELL, admit, alert, observe, record_minutes


@pytest.fixture(autouse=True)
def at_noon(time_machine):
    time_machine.move_to(NOW, tick=False)


def state_of(patient):
    return board.rows([patient], NOW)[0].status.level


@pytest.mark.parametrize(
    ("rr", "state"),
    [
        (8.4, Level.REVIEW),
        (8.5, Level.REVIEW),
        (11.5, Level.QUIET),
        (20.4, Level.QUIET),
        (20.5, Level.REVIEW),
        (24.5, Level.REVIEW),
    ],
)
def test_a_rate_that_has_not_lasted_asks_for_review_at_most(patient, rr, state):
    record_minutes(patient, [rr])
    assert state_of(patient) == state


def test_no_data_is_unknown(patient):
    assert state_of(patient) == Level.UNKNOWN


@pytest.mark.parametrize(("rr", "level"), [(16, Level.UNKNOWN), (30, Level.REVIEW)])
def test_doubtful_minutes_neither_reassure_nor_alarm(patient, rr, level):
    record_minutes(patient, [rr] * 10, confidence=0.79)
    assert state_of(patient) == level


def test_a_normal_rate_stops_reassuring_after_an_hour(patient):
    record_minutes(patient, [16], until=NOW - HOUR)
    assert state_of(patient) == Level.UNKNOWN


def test_a_normal_rate_stops_reassuring_once_the_watch_has_long_been_unreadable(patient):
    record_minutes(patient, [16], until=NOW - 16 * MINUTE)
    record_minutes(patient, [19] * 15, until=NOW - MINUTE, confidence=0.4)
    assert state_of(patient) == Level.QUIET
    record_minutes(patient, [None], confidence=0)
    assert state_of(patient) == Level.UNKNOWN


def test_a_count_by_hand_holds_while_the_watch_is_unreadable(patient, nurse):
    observe(patient, nurse, NOW - 30 * MINUTE, rr=16)
    record_minutes(patient, [None] * 30, confidence=0)
    assert state_of(patient) == Level.QUIET


def test_a_shorter_staleness_threshold_applies(patient):
    Threshold.objects.create(stale_minutes=15)
    record_minutes(patient, [16], until=NOW - 20 * MINUTE)
    assert state_of(patient) == Level.UNKNOWN


def test_a_nightly_average_is_no_current_rate(patient):
    record_minutes(patient, [16], source="nightly", confidence=None)
    assert state_of(patient) == Level.UNKNOWN


def test_an_old_red_rate_still_asks_for_review(patient):
    record_minutes(patient, [30], until=NOW - 5 * HOUR)
    assert state_of(patient) == Level.REVIEW


def test_an_old_high_score_is_not_cleared_by_a_normal_rate(patient, nurse):
    observe(patient, nurse, NOW - 3 * HOUR, rr=16, **WELL | {"spo2": 90, "systolic_bp": 88})
    answers.resolve(patient.alerts.get(), nurse)
    record_minutes(patient, [16])
    assert state_of(patient) == Level.REVIEW


def test_a_child_past_a_limit_is_urgent_without_news2(ward, nurse):
    child = admit(ward, "Child", birth_date=(NOW - 3000 * DAY).date())
    record_minutes(child, [32])
    assert state_of(child) == Level.REVIEW
    observe(child, nurse, rr=32)
    assert state_of(child) == Level.URGENT


def test_acknowledging_does_not_make_a_patient_less_urgent(patient):
    alert(patient, state=Alert.State.ACKNOWLEDGED)
    assert state_of(patient) == Level.URGENT


@pytest.mark.parametrize(
    ("outcome", "state"), [(Outcome.RECOVERED, Level.REVIEW), (Outcome.LAPSED, Level.EMERGENCY)]
)
def test_an_episode_stays_urgent_until_a_recovery_is_seen(patient, outcome, state):
    alert(patient, severity=Alert.Severity.CRITICAL, finding={"ended_at": NOW, "outcome": outcome})
    assert state_of(patient) == state


def test_most_urgent_first(ward, nurse):
    names = ["emergency", "red", "past episode", "silent", "quiet 2", "quiet 10"]
    emergency, red, past, _, two, ten = patients = [admit(ward, name, bed=name) for name in names]
    observe(emergency, nurse, rr=16, **WELL | {"spo2": 90, "on_oxygen": True, "systolic_bp": 88})
    observe(red, nurse, rr=27)
    alert(past, retrospective=True, severity=Alert.Severity.CRITICAL)
    for each in (past, two, ten):
        record_minutes(each, [15])

    assert [row.patient.name for row in board.rows(reversed(patients), NOW)] == names


def test_a_new_rate_past_the_limit_comes_before_a_milder_rise(ward):
    rising, past = patients = [admit(ward, name, bed=name) for name in "AB"]
    alert(rising, kind=Alert.Kind.RR_RISE, severity=Alert.Severity.WARNING)
    record_minutes(rising, [23] * 2)
    record_minutes(past, [26] * 2)
    assert [row.patient for row in board.rows(patients, NOW)] == [past, rising]


def test_among_equals_an_escalated_alert_comes_first_and_an_acknowledged_one_last(ward):
    seen, waiting, escalated = patients = [admit(ward, name, bed=name) for name in "ABC"]
    alert(seen, state=Alert.State.ACKNOWLEDGED)
    alert(waiting)
    alert(escalated, escalated_at=NOW, escalations=1)
    assert [row.patient for row in board.rows(patients, NOW)] == [escalated, waiting, seen]
