"""Keeps the history of complete NEWS2 scores true to the measurements behind them."""

from datetime import datetime, timedelta

from monitor.patients.locks import locked
from monitor.patients.models import Patient
from monitor.vitals import count_checks
from monitor.vitals.assessment import RECENT, Assessment
from monitor.vitals.loading import assessments_at
from monitor.vitals.models import ChartedScore, Observation
from monitor.vitals.precedence import Origin

# A dispute that comes to light late revises the totals of this long after it.
DISPUTE_REACH = timedelta(days=1)


def rechart(patient: Patient, since: datetime, until: datetime) -> None:
    """Score again every person's observation that could rest on a measurement between the two times."""
    span = (since, until + RECENT)
    near = patient.observations.filter(taken_at__range=(since - count_checks.SAME_TIME, span[1]))
    with locked(patient.pk):
        if not near.exists():
            return
        if disputed_at := count_checks.recheck(patient, since, until):
            span = (min(since, disputed_at), until + DISPUTE_REACH)
        by_people = patient.observations.not_struck().exclude(origin=Origin.DEVICE)
        observations = list(by_people.filter(taken_at__range=span).reverse())
        ChartedScore.objects.filter(patient=patient, time__range=span).delete()
        ChartedScore.objects.bulk_create(
            _charted(observation, then)
            for observation, then in zip(observations, assessments_at(patient, observations), strict=True)
            if _is_a_set(observation, then)
        )


def _is_a_set(observation: Observation, then: Assessment) -> bool:
    """Only a nurse's entry may take the place of a score that a nurse found above low risk."""
    return then.total is not None and (observation.origin == Origin.HAND or not then.awaits_nurse)


def _charted(observation: Observation, assessment: Assessment) -> ChartedScore:
    return ChartedScore(
        observation=observation,
        patient_id=observation.patient_id,
        time=observation.taken_at,
        set_at=min(value.time for value in assessment.values),
        parts=assessment.score.parts,
        sources={value.name: [value.origin, value.source_id, value.entered] for value in assessment.values},
    )
