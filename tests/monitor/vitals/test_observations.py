from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from django.core.exceptions import ValidationError

from monitor.patients.signals import facts_changed
from monitor.vitals import observations
from monitor.vitals.forms import ObservationForm
from tests.monitor.vitals.builders import NOW, WELL, ago, observe


@pytest.fixture(autouse=True)
def clock(time_machine):
    time_machine.move_to(NOW, tick=False)


def test_the_form_gives_typed_values_timed_now():
    form = ObservationForm({name: str(value) for name, value in WELL.items()})
    assert form.is_valid()
    assert form.cleaned_data == WELL | {"taken_at": NOW}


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
        ("acvpu", "X"),
        ("on_oxygen", "perhaps"),
        ("taken_at", "2025-03-10T12:03"),
        ("taken_at", "0001-01-01T00:00"),
    ],
)
def test_the_form_refuses_what_is_impossible(field, value):
    assert list(ObservationForm(WELL | {field: value}).errors) == [field]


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
