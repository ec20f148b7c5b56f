"""Recording a check-in, and the alert that its answers raise. Only a nurse closes that."""

from typing import Any

from django.http import Http404
from django.utils import timezone

from monitor.alerts import lifecycle
from monitor.alerts.models import Alert
from monitor.alerts.rules.kinds import Kind
from monitor.care import schedules
from monitor.care.models import CheckIn
from monitor.patients import audit
from monitor.patients.models import Patient, User
from monitor.vitals import observations, signs
from monitor.vitals.models import MEASUREMENTS, Consciousness
from monitor.vitals.precedence import Origin

ANSWERS = ("feeling", "breathless", "chest_pain", "confusion")


def record(patient: Patient, user: User | None, **given: Any) -> CheckIn:
    """Store any of `ANSWERS`, and any fields of an observation, which count as the patient's own."""
    answers = {name: given.pop(name) for name in ANSWERS if name in given}
    check_in = CheckIn(patient=patient, entered_by=user, time=timezone.now(), **answers)
    _match_consciousness(check_in, given)
    with lifecycle.locked(patient.pk) as current:
        if current is None:
            raise Http404("The patient has just been erased.")
        check_in.patient = current
        if any(given.get(field) is not None for field in MEASUREMENTS):
            check_in.observation = observations.record(current, user, Origin.PATIENT, **given)
        check_in.save()
        audit.record(user, "recorded a check-in", current, str(check_in))
        schedules.note_check_in(current, check_in.time)
        if current.ward_id and check_in.warnings:
            _alert(check_in)
    return check_in


def _match_consciousness(check_in: CheckIn, values: dict[str, Any]) -> None:
    """The question about confusion is NEWS2's about consciousness. Of two answers, the worse stands."""
    if values.get("acvpu") not in (None, Consciousness.ALERT):
        check_in.confusion = True
    elif check_in.confusion is not None:
        values["acvpu"] = (Consciousness.CONFUSION if check_in.confusion else Consciousness.ALERT).value


def _alert(check_in: CheckIn) -> None:
    patient, now, warnings = check_in.patient, check_in.time, check_in.warnings
    earlier = patient.alerts.unresolved().filter(kind=Kind.CHECK_IN).first()
    alert = earlier or Alert(patient=patient, kind=Kind.CHECK_IN, started_at=now)
    # Chest pain that has since eased still needs an answer.
    told = [*warnings, *alert.evidence.get("warnings", [])]
    alert.evidence = {
        "warnings": [words for words in CheckIn.WARNINGS if words in told],
        "measured_then": signs.briefs(check_in.observation) if check_in.observation else [],
    }
    alert.severity, alert.last_seen_at = max(CheckIn.WARNINGS[words] for words in told), now
    if earlier:
        lifecycle.reopen(alert, now, f"Another check-in: {', '.join(warnings).lower()}.")
    else:
        lifecycle.raise_alert(alert, now)
