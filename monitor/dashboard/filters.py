"""Narrowing the board by ward, state and search."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from django.db.models import QuerySet
from django.utils.functional import cached_property

from monitor.alerts.board import Row
from monitor.alerts.models import Alert
from monitor.alerts.rules.status import Level
from monitor.patients.access import patients_for, wards_for
from monitor.patients.models import Patient, User, Ward
from monitor.patients.search import by_name_or_number

MOST_ON_A_PAGE, CHOSEN_OF_A_CROWD = 500, 100


class Group(NamedTuple):
    label: str
    holds: Callable[[Row], bool]


GROUPS = {
    "all": Group("All", lambda row: True),
    "urgent": Group("Urgent", lambda row: row.status.is_urgent),
    "review": Group("Review", lambda row: row.status.level == Level.REVIEW),
    "stale": Group("No recent rate", lambda row: row.status.stale and not row.status.suspected),
    "alerts": Group("To acknowledge", lambda row: bool(row.unacknowledged)),
    "due": Group("Obs due", lambda row: row.status.due),
}


class WardChoice:
    """The wards that a user can see, and the one that the query picks. Any other value means all."""

    def __init__(self, user: User, query: Mapping[str, object]) -> None:
        self._user = user
        self.available = list(wards_for(user))
        self.picked = next((ward for ward in self.available if str(ward.pk) == query.get("ward")), None)
        self.shown: list[Ward] = [self.picked] if self.picked else self.available

    @property
    def title(self) -> str:
        return self.shown[0].name if len(self.shown) == 1 else "All wards"

    @property
    def query(self) -> dict[str, int]:
        return {"ward": self.picked.pk} if self.picked else {}

    @cached_property
    def crowd(self) -> int:
        """How many patients there are, if several wards hold too many for one page. Otherwise 0."""
        count = self._admitted().count() if len(self.shown) > 1 else 0
        return count if count > MOST_ON_A_PAGE else 0

    def patients(self, search: str = "", *, mine: bool = False) -> list[Patient]:
        """Everybody or, of a crowd, those with the most pressing alerts and those that are asked for."""
        wards, found = {ward.pk: ward for ward in self.shown}, self._admitted()
        if self.crowd:
            alerts = Alert.objects.unresolved().filter(patient__ward__in=wards)
            pressing = alerts.order_by("retrospective", "-severity", "-state", "opened_at")
            chosen = list(pressing.values_list("patient", flat=True)[:CHOSEN_OF_A_CROWD])
            if search.strip():
                chosen += by_name_or_number(found, search).values_list("pk", flat=True)[:CHOSEN_OF_A_CROWD]
            if mine:
                chosen += found.filter(named_nurse=self._user).values_list("pk", flat=True)[:MOST_ON_A_PAGE]
            found = found.filter(pk__in=chosen)
        patients = list(found.select_related("bed"))
        for patient in patients:
            patient.ward = wards[patient.ward_id or 0]
        return patients

    def _admitted(self) -> QuerySet[Patient]:
        return patients_for(self._user).filter(ward__in=[ward.pk for ward in self.shown])


def searchable(patient: Patient) -> str:
    """With what the wall screen calls them: their bed, or else their number."""
    return f"{patient.name} {patient.mrn} {patient.bed or f'No. {patient.pk}'}"
