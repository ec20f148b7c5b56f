"""All that has happened to one patient, newest first."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import F, QuerySet, Value

from monitor.alerts.models import AlertEvent
from monitor.patients.models import Patient
from monitor.vitals.precedence import Origin

# Of two from one moment, the effect is listed above its cause.
_KINDS = ("observation", "check_in", "note", "alert")


class Entry(NamedTuple):
    time: datetime
    kind: str
    row: Any


def keys(patient: Patient) -> QuerySet[Any]:
    """A query to count and slice. `entries` fills a slice of it in."""
    parts = [
        rows.order_by().annotate(at=F(time), rank=Value(rank), key=F("pk")).values_list("at", "rank", "key")
        for rank, (rows, time) in enumerate(_sources(patient))
    ]
    return parts[0].union(*parts[1:], all=True).order_by("-at", "-rank", "-key")


def entries(patient: Patient, chosen: Iterable[tuple[datetime, int, int]]) -> list[Entry]:
    chosen = list(chosen)
    loaded = [
        rows.in_bulk([key for _, of, key in chosen if of == rank])
        for rank, (rows, _) in enumerate(_sources(patient))
    ]
    return [Entry(time, _KINDS[rank], loaded[rank][key]) for time, rank, key in chosen if key in loaded[rank]]


def _sources(patient: Patient) -> list[tuple[QuerySet[Any], str]]:
    """In the order of `_KINDS`. A device's values and repeated escalations would bury the rest."""
    by_people = patient.observations.exclude(origin=Origin.DEVICE).filter(check_in=None)
    events = AlertEvent.objects.filter(alert__patient=patient).exclude(action=AlertEvent.Action.ESCALATED)
    return [
        (by_people.select_related("entered_by", "struck_by", "charted"), "taken_at"),
        (patient.check_ins.select_related("entered_by", "struck_by", "observation__charted"), "time"),
        (patient.notes.select_related("author", "struck_by"), "time"),
        (events.select_related("alert", "user"), "time"),
    ]
