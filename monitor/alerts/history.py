"""A patient's stored rates, as the rules take them."""

from datetime import UTC, datetime
from functools import cache
from itertools import groupby
from typing import Any

from django.db.models import QuerySet

from monitor.alerts.rules.episodes import Baseline
from monitor.alerts.rules.samples import Measured, Sample, samples_from
from monitor.patients.compiled import compiled
from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.vitals.baseline import History
from monitor.vitals.count_checks import disputes
from monitor.vitals.models import Observation
from monitor.vitals.precedence import Origin
from monitor.vitals.window import WINDOW, WINDOW_MINUTES
from rrcore import news2

# Nightly averages and exercise rates say nothing of how a patient on a ward is breathing.
ALERTING_SOURCES = (Reading.Source.PPG, Reading.Source.SPOT)
MOST_SPELLS = 10


def samples_of(patient: Patient, since: datetime, until: datetime) -> list[Sample]:
    rows, counts = _readings(patient.pk, since, until), _counts(patient.pk, since, until)
    samples = [
        Sample.counted(one.taken_at, one.rr or 0)._replace(reassures=one.origin == Origin.HAND)
        for one in counts
    ]
    in_dispute = disputes(patient, until)
    for sample in samples_from([Measured._make(row) for row in rows]):
        origin = Origin.DEVICE if sample.from_device else Origin.WATCH
        samples.append(sample._replace(reassures=False) if in_dispute(origin, sample.time) else sample)
    return sorted(samples, key=lambda sample: sample.time)


def red_pulse_ends(patient: Patient, since: datetime, until: datetime) -> list[datetime]:
    """The last minute of each spell of a red pulse. An upload may hold one that was over before its end."""
    if until - since <= WINDOW:
        return []
    minutes = patient.readings.filter(source=Reading.Source.PPG, time__range=(since, until)).order_by("time")
    pulses = minutes.exclude(pulse=None).values_list("time", "pulse")
    is_red = cache(lambda pulse: news2.score(pulse=pulse).lower_bound == news2.RED)
    runs = (
        list(run) for red, run in groupby(pulses, lambda row: is_red(news2.round_rate(row[1] or 0))) if red
    )
    return [run[-1][0] for run in runs if len(run) > WINDOW_MINUTES // 2][-MOST_SPELLS:]


def baseline_of(patient: Patient, since: datetime, until: datetime) -> Baseline:
    history = History.load(patient, since, until)

    # The baseline moves only on the hour.
    @cache
    def in_hour(hour: float) -> float | None:
        return history.baseline(datetime.fromtimestamp(hour * 3600, UTC))

    return lambda time: in_hour(time.timestamp() // 3600)


@compiled
def _readings(patient_id: int, since: datetime, until: datetime) -> QuerySet[Reading, Any]:
    readings = Reading.objects.filter(
        patient=patient_id, time__range=(since, until), source__in=ALERTING_SOURCES
    )
    return readings.order_by("time", "source").values_list(*Measured._fields)


@compiled
def _counts(patient_id: int, since: datetime, until: datetime) -> QuerySet[Observation]:
    taken = Observation.objects.standing().filter(patient=patient_id, taken_at__range=(since, until))
    return taken.filter(rr__isnull=False).order_by("pk")
