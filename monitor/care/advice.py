"""Whom a patient is told to ring now. There is no answer that says they are well."""

from collections.abc import Iterator
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from monitor.alerts.concerns import concern_of
from monitor.alerts.rules.bounds import bounds
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.triage import Standing, standing_or_404
from monitor.care.models import CheckIn
from monitor.patients.models import Patient
from monitor.vitals.assessment import RECENT
from monitor.vitals.precedence import Value
from rrcore import news2

# A red value at either end of its pair, or beyond, is an emergency even on its own.
_GRAVE = {"spo2": (85, 101), "systolic_bp": (80, 301), "pulse": (35, 150)}


class Ring(IntEnum):
    WARD = 1
    EMERGENCY = 2


class Cause(NamedTuple):
    ring: Ring
    time: datetime


def whom_to_ring(patient: Patient, now: datetime) -> Ring | None:
    """A cause stands until it is old, or a nurse has spoken to them since."""
    standing = standing_or_404(patient, now)
    causes = [*_in_answers(patient, now), *_in_values(standing), *_in_alerts(standing)]
    if causes and (call := patient.notes.standing().answered_calls().first()):
        causes = [cause for cause in causes if cause.time > call.time]
    return max((cause.ring for cause in causes), default=None)


def _ring_for(severity: int) -> Ring:
    return Ring.EMERGENCY if severity >= Severity.CRITICAL else Ring.WARD


def _in_answers(patient: Patient, now: datetime) -> Iterator[Cause]:
    """Apart from the alerts, because a discharged patient has none."""
    for check_in in patient.check_ins.filter(time__gte=now - RECENT):
        yield from (Cause(_ring_for(CheckIn.WARNINGS[words]), check_in.time) for words in check_in.warnings)


def _in_values(standing: Standing) -> Iterator[Cause]:
    concern = concern_of(standing.assessment, standing.limits)
    if concern and concern.severity >= Severity.URGENT:
        yield Cause(_ring_for(concern.severity), concern.seen_at)
        yield from (Cause(Ring.EMERGENCY, value.time) for value in concern.values if _is_grave(value))
    for rate in standing.rates_past_limit:
        # A machine's rate is an emergency once its alert says that it has lasted.
        severity = max(bound.severity(rate.value) for bound in bounds(standing.limits))
        yield Cause(_ring_for(severity) if rate.origin.is_person else Ring.WARD, rate.time)


def _is_grave(value: Value) -> bool:
    if value.weight < news2.RED:
        return False
    if value.name in _GRAVE:
        return not _GRAVE[value.name][0] < value.value < _GRAVE[value.name][1]
    return value.name == "consciousness"


def _in_alerts(standing: Standing) -> Iterator[Cause]:
    for alert in standing.alerts:
        is_about_health = not (Kind(alert.kind).is_silence or alert.kind == Kind.MISSED_CHECK_IN)
        is_fresh = standing.assessment.now - alert.last_seen_at <= standing.limits.stale_after
        # One that nobody has answered does not become safe by waiting.
        if alert.is_urgent and is_about_health and (is_fresh or alert in standing.unacknowledged):
            yield Cause(_ring_for(alert.severity), alert.last_seen_at)
