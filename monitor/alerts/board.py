"""Stored statuses, for the board, the patient's page, the API and the advice."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from django.utils import timezone

from monitor.alerts.models import Alert, Review
from monitor.alerts.review import review
from monitor.alerts.rules.facts import CLOCK_SLACK
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.status import Level, Ring, Status
from monitor.patients.models import Patient
from monitor.vitals.assessment import assess
from monitor.vitals.latest import Latest

# The timer comes round every few seconds. A status that has waited longer than this for it says so.
GRACE = timedelta(seconds=30)


class Row(NamedTuple):
    """`alerts` are the unresolved ones, most pressing first."""

    patient: Patient
    status: Status
    alerts: list[Alert]

    @property
    def unacknowledged(self) -> list[Alert]:
        return [alert for alert in self.alerts if alert.is_open]


def rows(patients: Iterable[Patient], now: datetime) -> list[Row]:
    """Most urgent first, in two queries. Give patients with their ward and bed selected."""
    by_id = {patient.pk: patient for patient in patients}
    reviews, alerts = Review.objects.in_bulk(by_id), defaultdict(list)
    for alert in Alert.objects.filter(patient__in=by_id).unresolved().urgent_first():
        alerts[alert.patient_id].append(alert)
    found = [Row(one, _as_of(reviews.get(pk), one, now), alerts[pk]) for pk, one in by_id.items()]
    return sorted(found, key=lambda row: (row.status.level, row.status.rank, row.patient.bed_order))


def status_now(patient: Patient) -> Status:
    """A page about one patient can afford to review them if that is due, and so needs no worker."""
    stored = Review.objects.filter(pk=patient.pk).first()
    if stored is None or stored.status is None or is_overdue(stored, timezone.now(), grace=timedelta()):
        review(patient.pk)
        stored = Review.objects.filter(pk=patient.pk).first()
    return _as_of(stored, patient, timezone.now())


def is_overdue(stored: Review, now: datetime, grace: timedelta = GRACE) -> bool:
    is_from_the_future = stored.reviewed_at is not None and stored.reviewed_at > now + CLOCK_SLACK
    return is_from_the_future or (stored.due_at is not None and stored.due_at + grace <= now)


def _as_of(stored: Review | None, patient: Patient, now: datetime) -> Status:
    if stored and stored.status:
        status: Status = replace(stored.status, assessment=replace(stored.status.assessment, now=now))
        if not (stored.failed or is_overdue(stored, now)):
            return status
    else:
        level = Level(stored.level) if stored else Level.OUT_OF_DATE
        status = Status(level=level, assessment=assess(Latest(), patient, now), limits=Limits())
    # Something has come in that could not be judged, and it may be their chest pain.
    is_unjudged = stored is not None and stored.failed and stored.arrived_from is not None
    return replace(status.out_of_date(), ring=status.ring or (Ring.WARD if is_unjudged else None))
