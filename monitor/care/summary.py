"""What a stay amounted to, for whoever takes over the patient's care."""

from collections import Counter
from datetime import datetime
from typing import NamedTuple

from django.db.models import Max, Min, Sum

from monitor.alerts.models import Alert
from monitor.alerts.receivers import DISCHARGED
from monitor.alerts.rules.kinds import Severity
from monitor.care.models import CheckIn, Note
from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.vitals.assessment import Assessment, assessment_at
from monitor.vitals.models import ChartedScore

MOST_LISTED = 20


class Summary(NamedTuple):
    """It covers the latest stay, up to `until`.

    Attributes:
        outstanding: The alerts that nobody had resolved by then.
        urgent: The latest of the other urgent ones.
        rates: The count, lowest and highest of the watch's trusted minutes.
    """

    until: datetime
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


def summary_of(patient: Patient, now: datetime) -> Summary:
    until = patient.discharged_at or now
    stay = (patient.admitted_at, until)
    alerts = list(patient.alerts.filter(raised_at__range=stay, withdrawn=False).order_by("-started_at"))
    outstanding = [
        one for one in alerts if not one.resolved_at or (one.note, one.resolved_by_id) == (DISCHARGED, None)
    ]
    check_ins = list(patient.check_ins.filter(time__range=stay))
    notes = patient.notes.standing().filter(time__range=stay).select_related("author")
    scores = list(patient.charted_scores.filter(time__range=stay).order_by("-time", "-pk"))
    hours = patient.summaries.filter(
        source=Reading.Source.PPG, hour__range=(stay[0].replace(minute=0, second=0, microsecond=0), until)
    )
    return Summary(
        until=until,
        place=_place(patient),
        assessment=assessment_at(patient, until),
        last=next(iter(scores), None),
        highest=max(scores, key=lambda one: one.score.lower_bound, default=None),
        rates=hours.aggregate(minutes=Sum("usable"), lowest=Min("rr_min"), highest=Max("rr_max")),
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


def _place(patient: Patient) -> str:
    """Once they have left, only the audit trail knows where they were."""
    if patient.ward:
        return patient.ward.name
    left = patient.audit_events.filter(action="discharged patient").first()
    return left.detail.removeprefix("From ").removesuffix(", no bed") if left else ""
