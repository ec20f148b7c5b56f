from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile

from monitor.work import runner
from tests.monitor.uploads.exports import START, apple, at, clock, e4, processed, queued, record_of, table

LONDON = ZoneInfo("Europe/London")


@pytest.mark.parametrize(("own_zone", "utc_hour"), [("", 8), ("Asia/Tokyo", 0)])
def test_zoneless_times_are_the_patients_or_else_the_wards(patient, own_zone, utc_hour):
    patient.timezone = own_zone
    session = processed(patient, table(clock(datetime(2024, 7, 1, 9, tzinfo=UTC))))
    assert session.started_at == datetime(2024, 7, 1, utc_hour, tzinfo=UTC)


@pytest.mark.parametrize("day", [(2024, 3, 31), (2024, 10, 27)], ids=["spring", "autumn"])
def test_a_recording_runs_on_through_a_clock_change(patient, day):
    start = datetime(*day, 0, 58, tzinfo=UTC)
    processed(patient, table(clock(start, zone=LONDON), minutes=4))
    assert record_of(patient, "time", "rr") == [
        (start + timedelta(minutes=n), pytest.approx(15, abs=1)) for n in range(4)
    ]


def test_questions_are_asked_in_turn_and_answered_with_options(patient):
    asked = processed(patient, table(header="ppg"))
    assert (asked.status, asked.question["option"]) == ("failed", "fs")
    assert processed(patient, table(header="ppg"), fs="25").question["option"] == "start"
    answered = processed(patient, table(header="ppg"), start="2024-05-06T10:30:45")
    assert (answered.pk, answered.status, answered.error, answered.question) == (asked.pk, "done", "", {})
    assert record_of(patient, "time") == [(at(0),), (at(1),)]


@pytest.mark.parametrize("options", [{"fs": "fast"}, {"start": "one day"}, {"timezone": "Mars/Olympus"}])
def test_a_senseless_answer_fails_at_once_and_can_be_undone(patient, options):
    assert processed(patient, e4(), **options).status == "failed"
    assert processed(patient, e4()).status == "done"


@pytest.mark.parametrize(("uploaded", "status"), [(-1440, "failed"), (-2.5, "failed"), (-1.5, "done")])
def test_a_recording_that_ends_in_the_future_is_questioned(patient, uploaded, status):
    with time_machine.travel(at(uploaded), tick=False):
        session = processed(patient, e4(3))
    assert (session.status, patient.readings.exists()) == (status, status == "done")
    assert ("6 May 2024 at 10:30 BST" in session.error) == (status == "failed")


def test_a_future_date_is_questioned_however_late_the_worker_comes(patient):
    with time_machine.travel(at(-60)):
        session = queued(patient, e4(3))
    runner.drain()
    session.refresh_from_db()
    assert session.question["option"] == "start"


def test_a_future_date_is_still_questioned_when_sent_again_after_it(patient):
    with time_machine.travel(at(-60)):
        processed(patient, e4(3))
    assert processed(patient, e4(3)).question["option"] == "start"


def test_the_real_start_moves_a_future_recording(patient):
    with time_machine.travel(at(-60)):
        processed(patient, e4(2))
        processed(patient, e4(2), start=at(-120).isoformat())
    assert record_of(patient, "time") == [(at(-120),), (at(-119),)]


def test_a_devices_future_rates_are_left_out_with_a_note(patient):
    with time_machine.travel(at(20)):
        session = processed(patient, apple([(START, 14), (at(600), 30)]))
    assert record_of(patient, "rr") == [(14,)]
    assert session.notes[-1] == "Rates dated in the future were left out: 1."


def test_a_truncated_file_keeps_what_is_whole_and_says_so(patient):
    content = table(lambda second: f"{START.timestamp() + second:.2f}", minutes=3).read()
    cut = content[: content.rindex(b"\n", 0, len(content) * 4 // 5) + 6]
    session = processed(patient, SimpleUploadedFile("pulse.csv", cut))
    assert (session.status, patient.readings.count(), len(session.notes) > 0) == ("done", 2, True)
