"""Narrowing the board by ward, state and search."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from monitor.alerts.triage import Standing, State
from monitor.patients.access import patients_for, wards_for
from monitor.patients.models import Patient, User, Ward


class Group(NamedTuple):
    label: str
    holds: Callable[[Standing], bool]


GROUPS = {
    "all": Group("All", lambda standing: True),
    "urgent": Group("Urgent", lambda standing: standing.state == State.URGENT),
    "review": Group("Review", lambda standing: standing.state == State.REVIEW),
    "stale": Group("No recent rate", lambda standing: standing.stale and not standing.suspected),
    "alerts": Group("To acknowledge", lambda standing: bool(standing.unacknowledged)),
    "due": Group("Obs due", lambda standing: standing.due),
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

    def patients(self) -> list[Patient]:
        wards = {ward.pk: ward for ward in self.shown}
        patients = list(patients_for(self._user).filter(ward__in=wards).select_related("bed"))
        for patient in patients:
            patient.ward = wards[patient.ward_id or 0]
        return patients


def searchable(patient: Patient) -> str:
    """With what the wall screen calls them: their bed, or else their number."""
    return f"{patient.name} {patient.mrn} {patient.bed or f'No. {patient.pk}'}"
