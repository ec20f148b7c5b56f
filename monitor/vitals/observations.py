"""Recording and striking out observations."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.utils import timezone

from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.patients.signals import facts_changed
from monitor.vitals import charting, pulse_checks
from monitor.vitals.models import MEASUREMENTS, Observation
from monitor.vitals.precedence import Origin
from rrcore import news2

VALUES = (*MEASUREMENTS, "diastolic_bp")


def record(patient: Patient, user: User | None, origin: Origin = Origin.HAND, **values: Any) -> Observation:
    """Store the `cleaned_data` of an `ObservationForm`. `taken_at` defaults to now.

    Raises:
        ValidationError: A value is impossible.
    """
    observation = _checked(patient, user, origin, values)
    with locked(patient.pk):
        observation.save()
        audit.record(user, "recorded observations", patient, str(observation))
        _follow_up(patient, observation.taken_at, observation.taken_at)
    return observation


def complete(observation: Observation, user: User | None, **values: Any) -> None:
    """Fill in values that were left out of it until they had been corrected."""
    for field, value in values.items():
        setattr(observation, field, value)
    with locked(observation.patient_id):
        observation.save(update_fields=list(values))
        audit.record(user, "completed observations", observation.patient, str(observation))
        _follow_up(observation.patient, observation.taken_at, observation.taken_at)


def _checked(patient: Patient, user: User | None, origin: Origin, values: Mapping[str, Any]) -> Observation:
    observation = Observation(
        patient=patient,
        entered_by=user,
        origin=origin.value,
        spo2_scale=patient.spo2_scale,
        **{"taken_at": timezone.now(), **values},
    )
    unrecordable = observation.unrecordable if origin == Origin.HAND else []
    observation.clean_fields(exclude=["patient", "entered_by", *unrecordable])
    if observation.temperature_c is not None:
        observation.temperature_c = news2.round_half_up(observation.temperature_c, places=1)
    return observation


def strike(observation: Observation, user: User | None, reason: str) -> bool:
    """Strike out a mistaken entry. False if somebody already has, whose name and reason then stay."""
    with locked(observation.patient_id):
        if struck := observation.mark_struck(user, reason, "struck out observations"):
            _follow_up(observation.patient, observation.taken_at, observation.taken_at)
    return struck


def _follow_up(patient: Patient, since: datetime, until: datetime) -> None:
    """In the entry's own transaction, so that it alerts even with every worker down."""
    since, until = pulse_checks.recheck(patient, since, until, is_entry=True)
    charting.rechart(patient, since, until)
    facts_changed.send(Observation, patient_id=patient.pk, since=since)
