"""What a stay amounted to, for whoever takes over the patient's care."""

from collections import Counter
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from django.db.models import Count, Max, Min, Q

from monitor.alerts.models import Alert, AlertEvent
from monitor.alerts.reconcile import DISCHARGED
from monitor.alerts.rules.catalogue import Severity
from monitor.care.models import CheckIn, Note
from monitor.patients.models import Patient, Stay
from monitor.vitals.assessment import Assessment
from monitor.vitals.loading import assessment_at
from monitor.vitals.models import ChartedScore

MOST_LISTED = 20


class Summary(NamedTuple):
    """It covers one admission, across its wards.

    Attributes:
        outstanding: The alerts that nobody had resolved by then.
        urgent: The latest of the other urgent ones.
        rates: The count, lowest and highest of the watch's trusted minutes.
    """

    since: datetime
    until: datetime
    is_over: bool
    place: str
    assessment: Assessment
    last: ChartedScore | None
    highest: ChartedScore | None
    rates: dict[str, float | None]
    check_ins: int
    unwell: int
    last_check_in: CheckIn | None
    alert_counts: list[tuple[str, int]]
    outstanding: list[Alert]
    urgent: list[Alert]
    notes: list[Note]
    note_count: int


def admissions_of(patient: Patient) -> list[list[Stay]]:
    """The stays of each admission, oldest first."""
    stays = patient.stays.select_related("ward")
    return [list(own) for _, own in groupby(stays, lambda stay: stay.admitted_at)]


def summary_of(patient: Patient, stays: list[Stay], now: datetime) -> Summary:
    """`stays` are those of one admission."""
    since, left_at = (
        (stays[0].admitted_at, stays[-1].until) if stays else (patient.admitted_at, patient.discharged_at)
    )
    stay = since, until = since, left_at or now
    events = AlertEvent.objects.filter(alert__patient=patient, time__range=stay)
    # An alert that was closed by a discharge comes back with a readmission, and so belongs to both.
    asked = events.filter(action__in=[AlertEvent.Action.RAISED, AlertEvent.Action.REOPENED]).values("alert")
    own = patient.alerts.filter(Q(raised_at__range=stay) | Q(pk__in=asked), withdrawn=False)
    alerts = list(own.order_by("-started_at"))
    closed = set(events.filter(note=DISCHARGED, user=None).values_list("alert", flat=True))
    outstanding = [one for one in alerts if (one.pk in closed if left_at else not one.resolved_at)]
    check_ins = list(patient.check_ins.not_struck().filter(time__range=stay))
    notes = patient.notes.not_struck().filter(time__range=stay).select_related("author")
    scores = list(patient.charted_scores.filter(time__range=stay).order_by("-time", "-pk"))
    minutes = patient.readings.trusted().filter(time__range=stay)
    return Summary(
        since=since,
        until=until,
        is_over=left_at is not None,
        place=", then ".join(one.ward.name for one in stays if one.ward),
        assessment=assessment_at(patient, until),
        last=next(iter(scores), None),
        highest=max(scores, key=lambda one: one.score.lower_bound, default=None),
        rates=minutes.aggregate(minutes=Count("pk"), lowest=Min("rr"), highest=Max("rr")),
        check_ins=len(check_ins),
        unwell=sum(bool(one.warnings) for one in check_ins),
        last_check_in=next(iter(check_ins), None),
        alert_counts=Counter(str(one.get_kind_display()) for one in alerts).most_common(),
        outstanding=outstanding,
        urgent=[one for one in alerts if one.severity >= Severity.URGENT and one not in outstanding][
            :MOST_LISTED
        ],
        notes=list(notes[:MOST_LISTED]),
        note_count=notes.count(),
    )
