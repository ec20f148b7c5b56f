"""The urgent alerts that nobody has acknowledged, for the header, the tab's title and the sound."""

from collections.abc import Iterable
from typing import NamedTuple

from django.db.models import QuerySet

from monitor.alerts.models import Alert
from monitor.alerts.rules.kinds import Severity
from monitor.patients.models import Patient, Ward

PLACES_NAMED = 3


class Alarm(NamedTuple):
    """It names no patient, because it also shows on the wall screen.

    Attributes:
        places: Where the most pressing are.
        keys: One for each alert, which changes whenever the ward is told of it again.
    """

    places: list[str]
    more_places: int
    keys: list[str]

    @property
    def title(self) -> str:
        return f"({len(self.keys)}) Urgent · " if self.keys else ""


def alarm_of(wards: QuerySet[Ward] | Iterable[Ward]) -> Alarm:
    waiting = Alert.objects.filter(
        state=Alert.State.OPEN, severity__gte=Severity.URGENT, patient__ward__in=wards
    )
    ordered = waiting.select_related("patient__bed", "patient__ward").order_by("-severity", "opened_at", "pk")
    alerts = [alert for alert in ordered if alert.is_urgent]
    places = [_place(patient) for patient in dict.fromkeys(alert.patient for alert in alerts)]
    keys = [f"{alert.pk}.{alert.version}" for alert in alerts]
    return Alarm(places[:PLACES_NAMED], len(places[PLACES_NAMED:]), keys)


def _place(patient: Patient) -> str:
    return f"{patient.ward}, bed {patient.bed}" if patient.bed else f"{patient.ward}, No. {patient.pk}"
