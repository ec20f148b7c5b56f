"""Recording and striking out a check-in."""

from typing import Any
from uuid import UUID

from django.http import Http404
from django.utils import timezone

from monitor.care import schedules
from monitor.care.models import CheckIn, Schedule
from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.patients.signals import facts_changed
from monitor.vitals import observations
from monitor.vitals.models import MEASUREMENTS, Consciousness
from monitor.vitals.precedence import Origin

ANSWERS = ("feeling", "breathless", "chest_pain", "confusion")


def record(
    patient: Patient,
    user: User | None,
    doubts: dict[str, str] | None = None,
    form_key: UUID | None = None,
    **given: Any,
) -> CheckIn:
    """Store any of `ANSWERS`, and any fields of an observation, which count as the patient's own."""
    answers = {name: given.pop(name) for name in ANSWERS if name in given}
    check_in = CheckIn(patient=patient, entered_by=user, time=timezone.now(), **answers)
    check_in.doubts, check_in.form_key = doubts or None, form_key
    match_consciousness(check_in, given)
    with locked(patient.pk):
        if (current := Patient.objects.filter(pk=patient.pk).first()) is None:
            raise Http404("The patient has just been erased.")
        check_in.patient = current
        if any(given.get(field) is not None for field in MEASUREMENTS):
            check_in.observation = observations.record(current, user, Origin.PATIENT, **given)
        check_in.save()
        audit.record(user, "recorded a check-in", current, str(check_in))
        if schedule := Schedule.objects.filter(patient=current).first():
            schedules.await_next(schedule, check_in.time)
        facts_changed.send(CheckIn, patient_id=patient.pk, since=check_in.time)
    return check_in


def strike(check_in: CheckIn, user: User, reason: str) -> bool:
    """Strike out its answers and its values. False if somebody already has."""
    with locked(check_in.patient_id):
        if struck := check_in.mark_struck(user, reason, "struck out a check-in"):
            for observation in filter(None, [*check_in.replaced.all(), check_in.observation]):
                observations.strike(observation, user, reason)
            if schedule := Schedule.objects.filter(patient=check_in.patient_id).first():
                schedules.await_again(schedule)
            facts_changed.send(CheckIn, patient_id=check_in.patient_id, since=check_in.time)
    return struck


def match_consciousness(check_in: CheckIn, values: dict[str, Any]) -> None:
    """The question about confusion is NEWS2's about consciousness. Of two answers, the worse stands."""
    if values.get("acvpu") not in (None, Consciousness.ALERT):
        check_in.confusion = True
    elif check_in.confusion is not None:
        values["acvpu"] = (Consciousness.CONFUSION if check_in.confusion else Consciousness.ALERT).value
