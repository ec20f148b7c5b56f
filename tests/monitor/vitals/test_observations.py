from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from django.core.exceptions import ValidationError

from monitor.patients.signals import facts_changed
from monitor.vitals import observations
from monitor.vitals.forms import BedsideForm, ObservationForm
from monitor.vitals.precedence import Origin
from tests.monitor.vitals.builders import NOW, WELL, ago, observe


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to(NOW, tick=False)


def test_the_form_gives_typed_values():
    form = ObservationForm({name: str(value) for name, value in WELL.items()})
    assert form.is_valid()
    assert form.values == WELL


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("rr", "-1"),
        ("rr", "160"),
        ("rr", "16.5"),
        ("spo2", "101"),
        ("spo2", "0.97"),
        ("systolic_bp", "1200"),
        ("pulse", "0"),
        ("temperature_c", "98.6"),
        ("temperature_c", "nan"),
        ("temperature_c", "1e308"),
        ("temperature_c", "38 5"),
        ("temperature_c", "38 F"),
        ("rr", "3²"),
        ("rr", True),
        ("rr", []),
        ("pulse", "72 %"),
        pytest.param("pulse", "9" * 5000, id="endless"),
        ("systolic_bp", "120/"),
        ("diastolic_bp", "140"),
        ("unrecordable", ["spo2"]),
        ("taken_at", "soon"),
        ("acvpu", "X"),
        ("on_oxygen", "perhaps"),
        ("taken_at", "2025-03-10T12:03"),
        ("taken_at", "0001-01-01T00:00"),
    ],
)
def test_the_form_refuses_what_is_impossible(field, value):
    assert list(ObservationForm(WELL | {field: value}).errors) == [field]


@pytest.mark.parametrize(
    ("field", "typed", "value"),
    [
        ("temperature_c", "38,5", 38.5),
        ("temperature_c", "٣٨٫٥", 38.5),
        ("temperature_c", "৩৮.৫ °C", 38.5),
        ("temperature_c", "101.3 ℉", 38.5),
        ("rr", "\u200f۲۶", 26),
        ("rr", "２６", 26),
        ("rr", 26.0, 26),
        ("rr", 0, 0),
        ("spo2", " ৯২ % ", 92),
    ],
)
def test_a_number_is_read_in_any_script_with_any_decimal_mark(field, typed, value):
    form = ObservationForm({field: typed})
    assert form.is_valid()
    assert form.values == {field: value}


@pytest.mark.parametrize(
    ("now", "first_pass", "meant"), [("00:40", "", "00:30"), ("01:40", "", "01:30"), ("01:40", "on", "00:30")]
)
def test_the_hour_that_comes_twice_is_accepted(time_machine, now, first_pass, meant):
    time_machine.move_to(datetime.fromisoformat(f"2025-10-26T{now}Z"), tick=False)
    typed = {"rr": 16, "taken_at": "2025-10-26T01:30", "is_first_pass": first_pass}
    form = BedsideForm(typed, zone=ZoneInfo("Europe/London"))
    assert form.is_valid()
    assert form.values["taken_at"] == datetime.fromisoformat(f"2025-10-26T{meant}Z")
    assert ("is_first_pass" in form.fields) == (now == "01:40")


def test_the_hour_that_is_skipped_gets_a_message():
    form = BedsideForm({"rr": 16, "taken_at": "2025-03-09T02:30"}, zone=ZoneInfo("America/New_York"))
    assert form.errors == {"taken_at": ["The clocks went forward that night, so there was no 02:30."]}
    assert "is_first_pass" not in form.fields


def test_a_sign_is_a_number_or_unrecordable_and_only_a_nurse_says_which(patient):
    assert list(ObservationForm({"pulse": 70, "unrecordable": ["pulse"]}).errors) == ["pulse"]
    with pytest.raises(ValidationError, match="pulse"):
        observations.record(patient, patient.user, Origin.PATIENT, pulse=0)


def test_the_form_refuses_an_empty_set():
    assert ObservationForm({}).non_field_errors() == ["Enter at least one measurement."]


def test_a_time_is_read_in_the_given_zone():
    form = ObservationForm({"rr": 16, "taken_at": "2025-03-10T12:30"}, zone=ZoneInfo("Europe/Vienna"))
    assert form.is_valid()
    assert form.cleaned_data["taken_at"] == datetime(2025, 3, 10, 11, 30, tzinfo=UTC)


def test_a_slightly_fast_clock_counts_as_now_and_temperature_rounds_half_up():
    form = ObservationForm({"temperature_c": "38.05", "taken_at": "2025-03-10T12:01"})
    assert form.is_valid()
    assert (form.cleaned_data["taken_at"], form.cleaned_data["temperature_c"]) == (NOW, 38.1)


def test_an_impossible_value_is_never_stored(patient, nurse):
    with pytest.raises(ValidationError, match="spo2"):
        observe(patient, nurse, NOW, spo2=140)
    assert not patient.observations.exists()


def test_a_struck_entry_is_kept_with_the_first_reason(patient, nurse, admin):
    observation = observe(patient, nurse, ago(1), rr=30)
    assert observations.strike(observation, nurse, "Wrong patient")
    assert not observations.strike(observation, admin, "Typing error")
    kept = patient.observations.get()
    assert (kept.rr, kept.struck_by, kept.struck_at, kept.struck_reason) == (30, nurse, NOW, "Wrong patient")


def test_changes_are_audited_and_announced(patient, nurse):
    announced = []

    def listen(patient_id, **_):
        announced.append(patient_id)

    facts_changed.connect(listen)
    observations.strike(observe(patient, nurse, ago(1), rr=16), nurse, "Wrong patient")
    facts_changed.disconnect(listen)
    assert announced == [patient.pk] * 2
    assert [event.action for event in patient.audit_events.filter(user=nurse)] == [
        "struck out observations",
        "recorded observations",
    ]
