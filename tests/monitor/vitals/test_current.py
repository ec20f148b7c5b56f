import pytest

from monitor.vitals import observations
from monitor.vitals.current import CurrentRate
from monitor.vitals.loading import assessment_at
from tests.monitor.vitals.builders import NOW, add_minutes, ago, observe


def current(patient):
    return assessment_at(patient, NOW).current


def test_it_is_the_median_of_the_ten_minutes_up_to_the_latest_trusted_one(patient):
    add_minutes(patient, [40] * 20 + [12, 22, 15, 16, 16, 18, 18, 19, 19, 15], ago(30), pulse=80)
    add_minutes(patient, [35] * 5, ago(5), confidence=0.79)
    assert current(patient) == CurrentRate(17, ago(30), "watch", 0.9, 0.85, 1.0, 80, minutes=10)


def test_the_window_is_measured_in_time_not_in_rows(patient):
    add_minutes(patient, [12] * 9, ago(11))
    add_minutes(patient, [27], ago(1))
    assert current(patient).rr == 27


def test_the_median_is_rounded_once_and_half_up(patient, other_patient):
    add_minutes(patient, [24.3, 24.7], ago(1))
    add_minutes(other_patient, [20.3, 20.6], ago(1))
    assert (current(patient).rr, current(other_patient).rr) == (25, 20)


def test_slow_and_fast_minutes_do_not_average_to_a_normal_rate(patient):
    add_minutes(patient, [7, 7, 23, 23], ago(1))
    assert current(patient).rr == 7


def test_doubtful_minutes_give_no_rate(patient):
    add_minutes(patient, [16, None], ago(1), confidence=0.5)
    assert current(patient) is None


@pytest.mark.parametrize(
    ("counted", "minutes_ago", "watched", "expected"),
    [
        (22, 2, 30, (22, "hand")),
        (22, 4, 30, (22, "hand")),
        (22, 5, 30, (30, "watch")),
        (22, 6, 30, (30, "watch")),
        (22, 60, 14, (22, "hand")),
        (22, 61, 14, (14, "watch")),
        (16, 30, 18, (16, "hand")),
        (26, 30, 29, (26, "hand")),
        (26, 30, 31, (31, "watch")),
        (7, 30, 40, (7, "hand")),
    ],
)
def test_a_count_gives_way_within_the_hour_only_to_a_worse_rate_that_is_no_older(
    patient, nurse, counted, minutes_ago, watched, expected
):
    add_minutes(patient, [watched], ago(5))
    observe(patient, nurse, ago(minutes_ago), rr=counted)
    assert (current(patient).rr, current(patient).origin) == expected


def test_a_count_of_zero_is_a_count(patient, nurse):
    observe(patient, nurse, ago(1), rr=0)
    assert current(patient) == CurrentRate(0, ago(1), "hand")


def test_a_struck_count_gives_way_to_the_one_before(patient, nurse):
    observe(patient, nurse, ago(20), rr=18)
    observations.strike(observe(patient, nurse, ago(1), rr=80), nurse, "Wrong patient")
    assert current(patient).rr == 18


@pytest.mark.parametrize("source", ["nightly", "exercise"])
def test_averages_and_exercise_are_never_current(patient, source):
    add_minutes(patient, [30], ago(1), source=source)
    assert current(patient) is None


def test_a_devices_spot_rate_has_no_invented_confidence(patient):
    add_minutes(patient, [18], ago(60))
    add_minutes(patient, [14.5], ago(1), source="spot")
    assert current(patient) == CurrentRate(15, ago(1), "device")


def test_the_future_is_never_current(patient, nurse):
    add_minutes(patient, [15], ago(90))
    add_minutes(patient, [30] * 3, ago(-5))
    add_minutes(patient, [30], ago(-5), source="spot")
    observe(patient, nurse, ago(-5), rr=30)
    assert (current(patient).rr, current(patient).time) == (15, ago(90))


def test_an_old_upload_leaves_the_newer_rate_current(patient):
    add_minutes(patient, [15], ago(3))
    add_minutes(patient, [30] * 10, ago(days=400))
    assert current(patient).rr == 15
