from datetime import date, timedelta

import pytest

from monitor.vitals import observations
from monitor.vitals.loading import assessment_at
from tests.monitor.vitals.builders import NOW, WELL, add_minutes, ago, observe

ALL_BUT_RR = WELL | {"rr": None}


def assessed(patient):
    return assessment_at(patient, NOW)


def test_a_patient_without_data_is_unknown_and_due(patient):
    result = assessed(patient)
    assert (result.known, result.total, result.response, result.current, result.due) == (
        0,
        None,
        None,
        None,
        True,
    )


def test_a_normal_rate_alone_does_not_reassure(patient):
    add_minutes(patient, [16], ago(1))
    result = assessed(patient)
    assert (result.rr.score, result.known) == (0, 1)
    assert (result.total, result.risk, result.concern, result.response) == (None, None, None, None)


def test_a_red_rate_alone_raises_concern(patient):
    add_minutes(patient, [24.5], ago(1))
    result = assessed(patient)
    assert (result.rr.text, result.lower_bound, result.total, result.concern) == (
        "25/min",
        3,
        None,
        "low-medium",
    )
    assert result.response.frequency == "at least hourly"


def test_the_watch_completes_a_set_taken_by_hand(patient, nurse):
    observe(patient, nurse, ago(10), **ALL_BUT_RR | {"spo2": 90, "on_oxygen": True, "systolic_bp": 88})
    add_minutes(patient, [16], ago(2), pulse=94.5)
    result = assessed(patient)
    assert [(part.text, part.score, part.origin, part.time) for part in result.parts] == [
        ("16/min", 0, "watch", ago(2)),
        ("90%", 3, "hand", ago(10)),
        ("Oxygen", 2, "hand", ago(10)),
        ("88 mmHg", 3, "hand", ago(10)),
        ("95/min", 1, "watch", ago(2)),
        ("Alert", 0, "hand", ago(10)),
        ("37.0 °C", 0, "hand", ago(10)),
    ]
    assert (result.total, result.risk, result.response.frequency) == (9, "high", "continuously")


@pytest.mark.parametrize(("age", "total"), [(60, 0), (61, None)])
def test_a_total_needs_all_seven_to_be_recent(patient, nurse, age, total):
    observe(patient, nurse, ago(age), temperature_c=37.0)
    observe(patient, nurse, ago(1), **WELL | {"temperature_c": None})
    assert assessed(patient).total == total


def test_an_old_high_score_does_not_vanish(patient, nurse):
    observe(patient, nurse, ago(hours=3), **WELL | {"rr": 26, "spo2": 92})
    result = assessed(patient)
    assert (result.total, result.rr.score, result.rr.recent) == (None, 3, False)
    assert (result.charted.score.total, result.due_at, result.due) == (5, ago(hours=2), True)


@pytest.mark.parametrize(
    ("changes", "hours"),
    [
        ({}, 12),
        ({"spo2": 95}, 4),
        ({"rr": 8}, 1),
        ({"rr": 8, "spo2": 93}, 1),
        ({"rr": 8, "spo2": 93, "pulse": 115}, 0),
    ],
)
def test_the_next_observation_follows_the_score(patient, nurse, changes, hours):
    observe(patient, nurse, ago(5), **WELL | changes)
    assert assessed(patient).due_at == ago(5) + timedelta(hours=hours)


def test_a_red_rate_brings_the_next_observation_forward(patient, nurse):
    observe(patient, nurse, ago(hours=5), **WELL)
    assert not assessed(patient).due
    add_minutes(patient, [28], ago(1))
    assert assessed(patient).due


def test_scale_2_is_the_patients_own(patient, nurse):
    patient.spo2_scale = 2
    observe(patient, nurse, ago(1), **WELL | {"spo2": 89})
    assert assessed(patient).total == 0


def test_old_oxygen_does_not_score_a_new_saturation_on_scale_2(patient, nurse):
    patient.spo2_scale = 2
    observe(patient, nurse, ago(days=1), on_oxygen=True)
    observe(patient, nurse, ago(1), spo2=98)
    assert (assessed(patient).parts[1].score, assessed(patient).concern) == (None, None)


@pytest.mark.parametrize(
    ("field", "value", "reason"),
    [("pregnant", True, "pregnancy"), ("birth_date", date(2009, 3, 11), "under 16")],
)
def test_it_is_not_for_children_or_in_pregnancy(patient, nurse, field, value, reason):
    observe(patient, nurse, ago(1), **WELL | {"rr": 30})
    setattr(patient, field, value)
    result = assessed(patient)
    assert reason in result.not_applicable
    assert (result.rr.value, result.rr.score, result.total, result.concern) == (30, None, None, None)
    assert (result.charted, result.due_at) == (None, None)


def test_it_applies_from_the_sixteenth_birthday(patient):
    patient.birth_date = date(2009, 3, 10)
    assert assessed(patient).not_applicable == ""


def test_striking_out_removes_every_score_that_rested_on_the_entry(patient, nurse):
    count = observe(patient, nurse, ago(20), rr=30)
    observe(patient, nurse, ago(10), **ALL_BUT_RR)
    assert assessed(patient).charted.score.total == 3
    observations.strike(count, nurse, "Wrong patient")
    assert assessed(patient).charted is None


def test_a_late_upload_completes_the_score_of_its_time(patient, nurse):
    observe(patient, nurse, ago(hours=3), **ALL_BUT_RR)
    add_minutes(patient, [22], ago(5, hours=3))
    assert assessed(patient).charted.score.total == 2
