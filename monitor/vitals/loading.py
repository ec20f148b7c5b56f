"""Reads one patient's measurements from the database, as the records that `Latest` takes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from django.db.models import Q, QuerySet

from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.uploads.results import rate_gravity
from monitor.vitals import workouts
from monitor.vitals.assessment import Assessment, assess
from monitor.vitals.exertion import WORKOUT
from monitor.vitals.latest import UNCHECKED, Comparison, Entry, FullScore, Latest
from monitor.vitals.models import (
    DEVICE_MEASUREMENTS,
    MEASUREMENTS,
    ChartedScore,
    CountCheck,
    Observation,
    ObservationQuerySet,
)
from monitor.vitals.precedence import Origin, Value, minute_of
from monitor.vitals.signs import FIELDS
from monitor.vitals.window import CONTEXT_MINUTES, WINDOW_MINUTES, Minute
from rrcore.news2 import round_rate

# Nightly averages and exercise rates say nothing of how a patient is breathing now.
CURRENT_SOURCES = (Reading.Source.PPG, Reading.Source.SPOT)

_MINUTE_COLUMNS = [name.replace("sampling_check", "session__sampling_check") for name in Minute._fields]


def usable_readings() -> dict[Origin, QuerySet[Reading]]:
    return {
        Origin.WATCH: Reading.objects.trusted(),
        Origin.DEVICE: Reading.objects.filter(source=Reading.Source.SPOT, rr__isnull=False),
    }


def minutes_since(patient_id: int, since: datetime) -> list[Minute]:
    """A withdrawn upload's do not count, although a worker may have yet to remove them."""
    readings = Reading.objects.filter(patient=patient_id, time__gte=since, session__withdrawn_at=None)
    return [
        minute
        for minute in _minutes(patient_id, readings.order_by("time", "source"))
        if minute.source in CURRENT_SOURCES
    ]


def entries_since(patient_id: int, since: datetime) -> list[Entry]:
    return _entries(patient_id, Observation.objects.filter(patient=patient_id, taken_at__gte=since))


def latest_at(patient_id: int, moment: datetime) -> Latest:
    latest = Latest()
    for entry in _last_entries(patient_id, moment):
        latest.add_entry(entry)
    scores = ChartedScore.objects.filter(patient=patient_id, time__lte=moment).order_by("-time", "-pk")
    latest.charted = next(map(FullScore._make, scores.values_list(*FullScore._fields)[:1]), None)
    checks = CountCheck.objects.filter(patient=patient_id, time__lte=moment).order_by("-time", "-observation")
    for origin in (Origin.WATCH, Origin.DEVICE):
        for check in checks.filter(origin=origin)[:1]:
            latest.add_comparison(_comparison(check))
    _load_minutes(latest, patient_id, moment)
    return latest


def assessment_at(patient: Patient, moment: datetime) -> Assessment:
    return assess(latest_at(patient.pk, moment), patient, moment)


def assessments_at(patient: Patient, observations: Sequence[Observation]) -> Iterator[Assessment]:
    """As each stood when it was taken, on its own SpO2 scale. They are given in order of time."""
    if not observations:
        return
    first, last = observations[0].taken_at, observations[-1].taken_at
    latest, later = latest_at(patient.pk, first), []
    if last > first:
        between = patient.observations.filter(taken_at__gt=first, taken_at__lte=last)
        later = _entries(patient.pk, between)[::-1]
    for observation in observations:
        while later and later[-1].time <= observation.taken_at:
            latest.add_entry(later.pop())
        if observation.taken_at > first:
            _load_minutes(latest, patient.pk, observation.taken_at)
        yield assess(latest, patient, observation.taken_at, observation.spo2_scale)


def _minutes(patient_id: int, readings: QuerySet[Reading]) -> list[Minute]:
    """Of a minute's rates from devices, which may be two that disagree, only the worst counts."""
    minutes = list(map(Minute._make, readings.values_list(*_MINUTE_COLUMNS)))
    if not (rates := [one for one in minutes if one.source == Reading.Source.SPOT]):
        return minutes
    is_in_workout = workouts.during(patient_id, [rate.time for rate in rates])
    worst = {minute_of(one.time): one.time for one in sorted(rates, key=lambda one: rate_gravity(one.rr))}
    counted = []
    for one in minutes:
        if one.source != Reading.Source.SPOT:
            counted.append(one)
        elif worst[minute_of(one.time)] == one.time:
            is_explained = is_in_workout(one.time) and workouts.explains("rr", one.rr or 0)
            counted.append(one._replace(reason=WORKOUT) if is_explained else one)
    return counted


def _load_minutes(latest: Latest, patient_id: int, moment: datetime) -> None:
    def newest(readings: QuerySet[Reading], count: int) -> list[Minute]:
        until_then = readings.filter(patient=patient_id, time__lte=moment)
        return _minutes(patient_id, until_then.order_by("-time")[:count])

    usable = usable_readings()
    latest.context = newest(Reading.objects.filter(source=Reading.Source.PPG), CONTEXT_MINUTES)
    latest.trusted = newest(usable[Origin.WATCH], WINDOW_MINUTES)
    latest.device_rates = newest(usable[Origin.DEVICE], WINDOW_MINUTES)


def _last_entries(patient_id: int, moment: datetime) -> list[Entry]:
    """Those of each minute in which some origin last gave some sign."""
    taken = Observation.objects.counting().filter(patient=patient_id, taken_at__lte=moment)
    # The searches are slow to compile, and an admission usually has nothing for them to find.
    if not taken.exists():
        return []
    searches = [
        taken.filter(origin=origin, **{f"{field}__isnull": False}).values("taken_at")[:1]
        for origin in Observation.Origin.values
        for field in (DEVICE_MEASUREMENTS if origin == Origin.DEVICE else MEASUREMENTS)
    ]
    columns = {f"last_{number}": search for number, search in enumerate(searches)}
    times = Patient.objects.filter(pk=patient_id).annotate(**columns).values_list(*columns).first()
    minutes = Q(pk__in=[])
    for time in set(filter(None, times or ())):
        minutes |= Q(patient=patient_id, taken_at__range=(minute_of(time), time))
    return _entries(patient_id, Observation.objects.filter(minutes))


def _entries(patient_id: int, observations: ObservationQuerySet) -> list[Entry]:
    columns = ("pk", "taken_at", "origin", "spo2_scale", "charted__set_at", "charted__parts", *MEASUREMENTS)
    rows = observations.counting().order_by("taken_at", "pk").values_list(*columns)
    entries = []
    is_in_workout = workouts.during(patient_id, [row[1] for row in rows if row[2] == Origin.DEVICE])
    for pk, time, source, spo2_scale, set_at, parts, *measured in rows:
        origin = Origin(source)
        values = [
            Value(name, value, time, origin, pk, caveat=_caveat(name, origin), entered=True)
            for name, value in zip(FIELDS, measured, strict=True)
            if value is not None
        ]
        if origin == Origin.DEVICE and is_in_workout(time):
            values = [one._replace(exerting=workouts.explains(one.name, one.value)) for one in values]
        charted = FullScore(time, set_at, parts) if parts else None
        entries.append(Entry(pk, time, origin, spo2_scale, values, charted, []))
    if any(entry.origin == Origin.HAND for entry in entries):
        comparisons = defaultdict(list)
        for check in CountCheck.objects.filter(observation__in=observations):
            comparisons[check.observation_id].append(_comparison(check))
        entries = [entry._replace(comparisons=comparisons[entry.id]) for entry in entries]
    return entries


def _caveat(name: str, origin: Origin) -> str:
    return "" if origin.is_person or name == "pulse" else UNCHECKED


def _comparison(check: CountCheck) -> Comparison:
    return Comparison(Origin(check.origin), check.time, check.counted, round_rate(check.measured))
