"""Recording and striking out bedside observations."""

from typing import Any

from django.utils import timezone

from monitor.patients import audit
from monitor.patients.models import Patient, User
from monitor.uploads.jobs import locked
from monitor.vitals import charting
from monitor.vitals.models import Observation


def record(patient: Patient, user: User, **values: Any) -> Observation:
    """Store the `cleaned_data` of an `ObservationForm`. `taken_at` defaults to now.

    Raises:
        ValidationError: A value is impossible.
    """
    values.setdefault("taken_at", timezone.now())
    observation = Observation(patient=patient, entered_by=user, spo2_scale=patient.spo2_scale, **values)
    observation.clean_fields()
    with locked(patient.pk):
        observation.save()
        audit.record(user, "recorded observations", patient, str(observation))
        _follow_up(observation)
    return observation


def strike(observation: Observation, user: User, reason: str) -> bool:
    """Strike out a mistaken entry. False if somebody already has, whose name and reason then stay."""
    with locked(observation.patient_id):
        standing = Observation.objects.standing().filter(pk=observation.pk)
        struck = bool(standing.update(struck_at=timezone.now(), struck_by=user, struck_reason=reason))
        observation.refresh_from_db()
        if struck:
            audit.record(user, "struck out observations", observation.patient, str(observation))
            _follow_up(observation)
    return struck


def _follow_up(observation: Observation) -> None:
    charting.rechart(observation.patient, observation.taken_at, observation.taken_at, entry=observation)
