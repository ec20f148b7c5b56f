"""Stores what a phone app reported: rates as an upload, and the other signs as a device's observations."""

from collections import Counter, defaultdict
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.utils import timezone

from monitor.patients.models import Patient
from monitor.uploads import intake
from monitor.uploads.models import Reading
from monitor.uploads.results import DEVICE_METHOD
from monitor.vitals import observations, signs
from monitor.vitals.models import Observation
from monitor.vitals.precedence import Origin
from rrcore import news2
from rrcore.live import rate_file
from rrcore.live.phone_apps import Report, Value
from rrcore.recording import RateKind

CLOCK_SLACK = timedelta(minutes=2)
# A watch may give these every second, and each observation is scored.
DENSE, PERIOD = ("pulse", "spo2"), timedelta(minutes=5)
# Two days of both, in one call; and as many as one transaction should hold.
MOST_AT_ONCE, SLICE = 1500, 50

IN_THE_FUTURE = "dated in the future"
IMPOSSIBLE = "with an impossible value"
TOO_MANY = "older than one call can take; send them again"


class Outcome(NamedTuple):
    new: int
    left_out: Counter[str]


def store(patient: Patient, report: Report) -> Outcome:
    """Whatever is already in the record adds nothing, even if it was struck out or withdrawn since."""
    left_out, values, latest = Counter(report.left_out), set(), timezone.now() + CLOCK_SLACK
    for value in map(_as_charted, report.values):
        if value.time > latest:
            left_out[IN_THE_FUTURE] += 1
        elif not _is_possible(value.sign, value.value):
            left_out[IMPOSSIBLE] += 1
        else:
            values.add(value)
    rates = _new_rates(patient, [value for value in values if value.sign == "rr"])
    others = _new_observations(patient, [value for value in values if value.sign != "rr"])
    others.sort(key=lambda value: value.time, reverse=True)
    left_out[TOO_MANY] = len(others[MOST_AT_ONCE:])
    new, others = len(rates), others[:MOST_AT_ONCE]
    if rates:
        table = rate_file.write((rate.time, rate.value, RateKind.SPOT) for rate in rates)
        new *= intake.accept(patient, [ContentFile(table, rate_file.NAME)], None)[1]
    for first in range(0, len(others), SLICE):
        new += len(observations.record_from_device(patient, map(_entry, others[first : first + SLICE])))
    return Outcome(new, +left_out)


def _as_charted(value: Value) -> Value:
    """Rounded as it is stored, so that it is known when it comes again."""
    value = value._replace(time=value.time.replace(microsecond=0))
    if value.sign == "rr" or not 0 < value.value < 1000:
        return value
    if value.sign == "temperature_c":
        return value._replace(value=news2.round_half_up(value.value, places=1), diastolic=None)
    diastolic = value.diastolic if value.sign == "systolic_bp" else None
    if diastolic is not None:
        diastolic = news2.round_rate(diastolic) if _is_possible("diastolic_bp", diastolic) else None
    return value._replace(value=news2.round_rate(value.value), diastolic=diastolic)


def _is_possible(field: str, number: float) -> bool:
    try:
        Observation._meta.get_field(field).run_validators(number)  # type: ignore[union-attr]
    except ValidationError:
        return False
    # A device writes 0 for a rate that it could not measure.
    return number > 0


def _new_rates(patient: Patient, rates: list[Value]) -> list[Value]:
    if not rates:
        return []
    rates.sort(key=lambda rate: (rate.time, rate.value))
    stored = patient.readings.filter(source=Reading.Source.SPOT, time__range=(rates[0].time, rates[-1].time))
    known = set(stored.values_list("time", flat=True))
    withdrawn = patient.sessions.filter(
        method=DEVICE_METHOD, uploaded_by=None, withdrawn_at__isnull=False, ended_at__gte=rates[0].time
    )
    spans = [(one.started_at, one.ended_at) for one in withdrawn if one.started_at and one.ended_at]
    return [
        rate
        for rate in rates
        if rate.time not in known and not any(since <= rate.time <= until for since, until in spans)
    ]


def _new_observations(patient: Patient, values: list[Value]) -> list[Value]:
    if not values:
        return []
    times = [value.time for value in values]
    rows = patient.observations.filter(
        origin=Origin.DEVICE, taken_at__range=(min(times) - PERIOD, max(times) + PERIOD)
    )
    fields = {value.sign for value in values}
    stored = _by_period(
        [
            Value(field, row["taken_at"], row[field])
            for row in rows.values("taken_at", *fields)
            for field in fields
            if row[field] is not None
        ]
    )
    new = []
    for key, sent in _by_period(values).items():
        if key[0] in DENSE:
            new += _standing_for(sent, stored[key], patient)
        else:
            known = {value[:3] for value in stored[key]}
            new += [value for value in sent if value[:3] not in known]
    return new


def _by_period(values: list[Value]) -> defaultdict[tuple[str, float], list[Value]]:
    periods = defaultdict(list)
    for value in sorted(values, key=lambda value: (value.value, value.time)):
        periods[value.sign, value.time.timestamp() // PERIOD.total_seconds()].append(value)
    return periods


def _standing_for(sent: list[Value], stored: list[Value], patient: Patient) -> list[Value]:
    """Of one period's values, in rising order: the middle one, then the last, each only if it is worse."""
    name = next(name for name, field in signs.FIELDS.items() if field == sent[0].sign)

    def gravity(value: Value) -> int:
        measured: dict[str, Any] = {value.sign: value.value}
        return news2.score(**measured, spo2_scale=patient.spo2_scale).lower_bound

    def is_worse(value: Value, held: Value) -> bool:
        steps = signs.steps_worse(name, value.value, held.value) or 0
        return gravity(value) > gravity(held) or (gravity(value) == news2.RED and steps >= 1)

    middle = max(sent[(len(sent) - 1) // 2], sent[len(sent) // 2], key=gravity)
    chosen: list[Value] = []
    for value in (middle, max(sent, key=_time)):
        if all(is_worse(value, held) for held in (*stored, *chosen)):
            chosen.append(value)
    return chosen


def _time(value: Value) -> datetime:
    return value.time


def _entry(value: Value) -> dict[str, Any]:
    return {"taken_at": value.time, value.sign: value.value, "diastolic_bp": value.diastolic}
