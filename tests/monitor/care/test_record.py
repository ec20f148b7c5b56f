"""The record, the timeline, and calls."""

import pytest

from monitor.care import notes, schedules
from monitor.care.models import CheckIn, Note, Schedule
from monitor.care.templatetags.care import dial
from monitor.patients import stays
from monitor.patients.models import Patient
from monitor.uploads import retention
from tests.monitor.alerts.courses import MINUTE
from tests.monitor.dashboard.exported import exported


@pytest.mark.parametrize(
    ("number", "dialled"),
    [
        ("+44 (0)20 7946 0123", "+442079460123"),
        ("(020) 7946-0123", "02079460123"),
        ("020 7946 0123 ext 4", "02079460123"),
    ],
)
def test_a_number_is_dialled_as_a_person_would(number, dialled):
    assert dial(number) == f"tel:{dialled}"


def test_the_number_is_on_the_alert_wherever_it_shows(bedside, check_in, client):
    check_in("worse")
    client.force_login(bedside.nurse)
    pages = ["/board/", "/alerts/", bedside.alert.get_absolute_url()]
    assert all('href="tel:07700900123"' in client.get(page).text for page in pages)
    assert "900123" not in client.get("/board/wall/").text


def test_a_nurse_keeps_the_record_and_what_is_empty_is_not_taken_for_none(bedside, as_nurse, other_nurse):
    assert "Allergies Not recorded Resuscitation Not recorded" in as_nurse("dashboard:patient")
    assert "Enter one phone number" in as_nurse("care:record", phone="ask her son")
    assert "Select a valid choice" in as_nurse("care:record", named_nurse=other_nurse.pk)
    page = as_nurse(
        "care:record", allergies="Penicillin", resuscitation="dnacpr", named_nurse=bedside.nurse.pk
    )
    assert "Allergies Penicillin Resuscitation Do not attempt CPR" in page and "Named nurse nina" in page
    assert (
        "Allergies: none → Penicillin"
        in bedside.patient.audit_events.get(action__startswith="changed").detail
    )


def test_my_patients_hides_the_others_but_not_that_one_is_urgent(bedside, check_in, client, other_ward):
    mine = Patient.objects.create(mrn="2", name="Mina", ward=bedside.patient.ward, named_nurse=bedside.nurse)
    check_in("worse")
    client.force_login(bedside.nurse)
    page = client.get("/board/", {"mine": 1}).text
    assert "Mina" in page and "Ada Example" not in page and "1 urgent patient is hidden" in page
    stays.move(mine, stays.Place(other_ward), bedside.nurse)
    assert Patient.objects.get(pk=mine.pk).named_nurse is None


@pytest.mark.parametrize(
    ("outcome", "state"), [("visit", "acknowledged"), ("no_answer", "open"), ("message", "open")]
)
def test_only_an_answered_call_acknowledges(bedside, check_in, as_nurse, outcome, state):
    check_in("worse")
    page = as_nurse("care:call", outcome=outcome, alert=f"{bedside.alert.pk}.0")
    assert (bedside.alert.state, "An alert is still open" in page) == (state, state == "open")


def test_a_call_does_not_acknowledge_what_came_during_it(bedside, check_in, as_nurse):
    check_in("worse")
    check_in(chest_pain=True)
    assert "has got worse" in as_nurse("care:call", outcome="advice", alert=f"{bedside.alert.pk}.0")
    assert bedside.alert.state == "open"


def test_the_timeline_has_everything_newest_first(bedside, check_in, as_nurse):
    bedside.observe(pulse=77)
    bedside.send_from_phone(pulse=66)
    check_in("worse", spo2=96)
    bedside.clock.shift(MINUTE)
    as_nurse("care:call", outcome="advice", text="Inhaler helped", alert=f"{bedside.alert.pk}.0")
    page = as_nurse("care:timeline")
    order = ["Alert acknowledged", "Inhaler helped", "Alert raised", "Feels worse SpO2 96", "Pulse 77"]
    assert sorted(order, key=page.index) == order
    assert page.count("SpO2 96") == 1 and "Pulse 66" not in page


def test_the_latest_standing_note_and_call_reach_the_handover(bedside, as_nurse, see):
    for text in ("First", "Second", "Wrong patient"):
        as_nurse("care:timeline", text=text)
    wrong = Note.objects.first()
    as_nurse("care:call", outcome="no_answer")
    assert "Nothing was struck out" in as_nurse("care:strike", wrong.pk, reason="")
    assert "Wrong patient nina · Struck out by nina" in as_nurse("care:strike", wrong.pk, reason="Slip")
    sheet = see("handover")
    assert [words in sheet for words in ("First", "Second", "Wrong", "No answer")] == [
        False,
        True,
        False,
        True,
    ]


def test_all_of_it_is_audited_exported_and_erased(bedside, check_in, client):
    patient = bedside.patient
    check_in("worse", spo2=95)
    notes.strike(notes.write(patient, bedside.nurse, "Lives alone"), bedside.nurse, "Slip")
    schedules.set_times(patient, bedside.nurse, ["09:00"])
    done = {"recorded a check-in", "wrote a note", "struck out a note", "changed check-in times"}
    assert done <= set(patient.audit_events.values_list("action", flat=True))
    client.force_login(patient.user)
    with exported(client, patient) as zipped:
        held = {"check-ins": "worse", "notes": "Lives alone", "check-in-times": "09:00", "patient": "900123"}
        assert all(text in zipped.read(f"{table}.csv").decode() for table, text in held.items())
    retention.erase(patient)
    assert not any(model.objects.exists() for model in (CheckIn, Note, Schedule))
