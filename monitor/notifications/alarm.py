"""The urgent alerts that nobody has acknowledged, for the header, the tab's title and the sound."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils import timezone

from monitor.alerts.models import Alert
from monitor.alerts.rules.catalogue import Severity
from monitor.patients.models import Patient, Ward
from monitor.work.heartbeat import worker_alive

PLACES_NAMED = 6


class Alarm(NamedTuple):
    """It names no patient, because it also shows on the wall screen.

    Attributes:
        places: Where the most pressing are.
        keys: One for each alert, which changes whenever the ward is told of it again.
        no_worker: Whether the site has stopped reading signals, so that silence means nothing.
    """

    places: str
    keys: list[str]
    no_worker: bool

    @property
    def title(self) -> str:
        urgent = f"({len(self.keys)}) Urgent · " if self.keys else ""
        return f"{urgent}No worker · " if self.no_worker else urgent


def alarm_of(wards: QuerySet[Ward] | Iterable[Ward]) -> Alarm:
    waiting = Alert.objects.filter(
        state=Alert.State.OPEN, severity__gte=Severity.URGENT, patient__ward__in=wards
    )
    ordered = waiting.select_related("patient__bed", "patient__ward").order_by("-severity", "opened_at", "pk")
    alerts = [alert for alert in ordered if alert.is_urgent]
    patients = list(dict.fromkeys(alert.patient for alert in alerts))
    keys = [f"{alert.pk}.{alert.version}" for alert in alerts]
    return Alarm(_places(patients), keys, no_worker=not worker_alive(timezone.now()))


def _places(patients: list[Patient]) -> str:
    by_ward = defaultdict(list)
    for patient in patients[:PLACES_NAMED]:
        by_ward[patient.ward].append(f"bed {patient.bed}" if patient.bed else f"No. {patient.pk}")
    places = [f"{ward}, {', '.join(beds)}" for ward, beds in by_ward.items()]
    if unnamed := patients[PLACES_NAMED:]:
        places.append(f"{len(unnamed)} more")
    return " · ".join(places)
