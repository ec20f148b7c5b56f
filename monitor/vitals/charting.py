"""Keeps the history of complete NEWS2 scores true to the measurements behind them."""

from datetime import datetime, timedelta

from django.db.models import QuerySet

from monitor.patients.compiled import compiled
from monitor.patients.models import Patient
from monitor.uploads.jobs import locked
from monitor.vitals import count_checks
from monitor.vitals.assessment import RECENT, Assessment, assessment_at
from monitor.vitals.models import ChartedScore, Observation, Revision
from monitor.vitals.precedence import Origin
from monitor.vitals.signals import reassessed

# A dispute that comes to light late revises the totals of this long after it.
DISPUTE_REACH = timedelta(days=1)


def rechart(patient: Patient, since: datetime, until: datetime, entry: Observation | None = None) -> None:
    """Score again every observation that could rest on a measurement between the two times, and say so.

    `entry` is the observation that was recorded or struck out. Without one, readings have changed.
    """
    with locked(patient.pk):
        Revision.objects.bulk_create(
            [Revision(patient_id=patient.pk)],
            update_conflicts=True,
            update_fields=["token"],
            unique_fields=["patient"],
        )
        span = (since, until + RECENT)
        if disputed_at := count_checks.recheck(patient, since, until):
            span = (min(since, disputed_at), until + DISPUTE_REACH)
        observations = _taken(patient.pk, *span)
        assessed = {
            observation: assessment_at(patient, observation)
            for observation in observations
            if not observation.struck_at
        }
        if observations:
            ChartedScore.objects.filter(patient=patient, time__range=span).delete()
        ChartedScore.objects.bulk_create(
            _charted(observation, then)
            for observation, then in assessed.items()
            if _is_a_set(observation, then)
        )
        past = list(assessed.values())
        reassessed.send(Observation, patient=patient, since=since, until=until, entry=entry, past=past)


def _is_a_set(observation: Observation, then: Assessment) -> bool:
    """Only a nurse's entry may take the place of a score that a nurse found above low risk."""
    if then.total is None or observation.origin == Origin.DEVICE:
        return False
    return observation.origin == Origin.HAND or not then.awaits_nurse


def _charted(observation: Observation, assessment: Assessment) -> ChartedScore:
    return ChartedScore(
        observation=observation,
        patient_id=observation.patient_id,
        time=observation.taken_at,
        parts=assessment.score.parts,
        sources={value.name: [value.origin, value.source_id, value.entered] for value in assessment.values},
    )


@compiled
def _taken(patient_id: int, since: datetime, until: datetime) -> QuerySet[Observation]:
    return Observation.objects.filter(patient=patient_id, taken_at__range=(since, until)).order_by(
        "taken_at", "pk"
    )
