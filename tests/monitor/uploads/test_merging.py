from datetime import date
from itertools import pairwise, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.uploads import withdrawal
from monitor.uploads.merging import Candidate, choose_minutes
from monitor.uploads.results import Row
from tests.monitor.uploads.exports import START, apple, at, e4, fitbit, processed, record_of, unzipped


def minute(start, session=1, confidence=0.9, reason="", rr=15, pulse=None):
    return Candidate(
        at(start),
        session,
        "auto",
        "1",
        Row("ppg", 0, 60, rr, confidence=confidence, reason=reason, pulse=pulse),
    )


def test_overlapping_uploads_give_one_record_in_any_order(patient):
    records = []
    for order in permutations([(5, 14, at(0)), (4, 18, at(3.5)), (4, 22, at(6))]):
        patient.sessions.all().delete()
        for export in order:
            processed(patient, e4(*export))
        records.append(record_of(patient))
    assert all(record == records[0] for record in records)
    times = [time for time, *_ in records[0]]
    assert (times[:5], times[-1]) == ([at(n) for n in range(5)], at(9))
    assert min((later - earlier).total_seconds() for earlier, later in pairwise(times)) >= 60


def test_the_same_recording_packed_differently_adds_no_minute(patient):
    processed(patient, e4(3))
    before = record_of(patient)
    assert processed(patient, *unzipped(e4(3))).tally["repeated"] == 3
    assert record_of(patient) == before


def test_back_to_back_recordings_lose_no_minute(patient):
    processed(patient, e4(2, start=at(2)))
    processed(patient, e4(2, start=at(0)))
    assert record_of(patient, "time") == [(at(n),) for n in range(4)]


def test_another_patients_minutes_are_no_overlap(patient, other_patient):
    processed(patient, e4(3))
    processed(other_patient, e4(2))
    assert (patient.readings.count(), other_patient.readings.count()) == (3, 2)


@pytest.mark.parametrize(
    ("worse", "better"),
    [
        ({"confidence": 0.5}, {"confidence": 0.8}),
        ({"pulse": 70}, {"pulse": 160, "confidence": 0.5}),
        ({"pulse": 160, "confidence": 0.2, "reason": "motion"}, {"pulse": 70}),
        ({"pulse": 135}, {"pulse": 170}),
        ({"rr": 21}, {"rr": 24}),
        ({"confidence": 0, "reason": "gap"}, {"confidence": 0, "reason": "motion"}),
        ({"confidence": 0, "reason": "not worn"}, {"confidence": 0.4, "reason": "weak pulse"}),
    ],
)
def test_the_more_useful_minute_is_kept(worse, better):
    [chosen] = choose_minutes([minute(0, 1, **worse), minute(0.4, 2, **better)])
    assert chosen.session_id == 2


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.lists(st.tuples(st.integers(0, 600), st.sampled_from([0.3, 0.9]))))
def test_chosen_minutes_never_overlap_and_leave_out_none_that_fits(offers):
    offered = [minute(second / 60, confidence=confidence) for second, confidence in offers]
    times = sorted(candidate.time for candidate in choose_minutes(offered))
    assert all((later - earlier).total_seconds() >= 59 for earlier, later in pairwise(times))
    assert all(any(abs((time - offer.time).total_seconds()) < 60 for time in times) for offer in offered)


def test_a_devices_rates_keep_their_source_and_get_no_confidence(patient):
    processed(patient, apple([(at(0), 14.5), (at(10), 27)]))
    assert record_of(patient, "time", "rr", "source", "confidence", "agreement", "csr") == [
        (at(0), 14.5, "spot", None, None, None),
        (at(10), 27, "spot", None, None, None),
    ]
    assert not patient.readings.trusted().exists()


def test_a_fresh_apple_export_adds_only_what_is_new(patient, listen):
    rates = [(at(10 * n), 14 + n) for n in range(5)]
    processed(patient, apple(rates[:3]))
    before, announced = record_of(patient, "pk", "time", "rr"), []
    listen(lambda since, **_: announced.append(since))
    fresh = processed(patient, apple(rates[1:]))
    assert record_of(patient, "pk", "time", "rr")[:3] == before
    assert (record_of(patient, "time", "rr"), fresh.tally["repeated"], announced) == (rates, 2, [at(30)])


def test_a_fresh_fitbit_export_adds_only_new_nights_on_their_own_dates(other_patient):
    # New York's clocks went forward on 10 March 2024.
    nights = [(date(2024, 3, day), 13.0 + day / 10) for day in range(8, 14)]
    processed(other_patient, fitbit(nights[:4]))
    processed(other_patient, fitbit(nights[3:]))
    stored = record_of(other_patient, "time", "rr", "source")
    assert [(time.astimezone(other_patient.zone).date(), rr) for time, rr, _ in stored] == nights
    assert {source for *_, source in stored} == {"nightly"}


def test_a_devices_rate_does_not_displace_a_minute(patient):
    processed(patient, e4(1))
    processed(patient, apple([(START, 14)]))
    assert sorted(record_of(patient, "source")) == [("ppg",), ("spot",)]


def test_withdrawing_an_export_keeps_the_rates_that_another_also_holds(patient, nurse):
    rates = [(at(10 * n), 14 + n) for n in range(3)]
    first = processed(patient, apple(rates[:2]))
    processed(patient, apple(rates[1:]))
    withdrawal.withdraw(first, nurse, "Wrong patient")
    assert record_of(patient, "time", "rr") == rates[1:]
