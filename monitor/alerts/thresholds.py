"""Which limits apply to whom: the defaults, under the site's values, the ward's and the patient's."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Q, QuerySet

from monitor.alerts.models import Threshold
from monitor.alerts.rules.limits import Limits
from monitor.patients.compiled import compiled
from monitor.patients.models import Patient, Ward

Key = tuple[int | None, int | None]
SITE: Key = (None, None)


class Levels:
    """The stored values of every level, by (ward id, patient id), with any unsaved `draft` laid over them."""

    def __init__(self, rows: Iterable[Threshold], draft: Threshold | None = None) -> None:
        drafts = [] if draft is None else [draft]
        self._values = {(row.ward_id, row.patient_id): row.values for row in [*rows, *drafts]}
        self._stacks: dict[Key, Limits] = {}

    def own(self, ward_id: int | None = None, patient_id: int | None = None) -> dict[str, Any]:
        return self._values.get((ward_id, patient_id), {})

    def stacked(self, ward_id: int | None = None, patient_id: int | None = None) -> Limits:
        # Most patients have no values of their own, and share their ward's answer.
        patient_id = patient_id if self.own(None, patient_id) else None
        if (ward_id, patient_id) not in self._stacks:
            keys = dict.fromkeys([SITE, (ward_id, None), (None, patient_id)])
            self._stacks[ward_id, patient_id] = Limits().overridden(*(self.own(*key) for key in keys))
        return self._stacks[ward_id, patient_id]

    def of(self, patient: Patient) -> Limits:
        limits = self.stacked(patient.ward_id, patient.pk)
        # Saving refuses contradictions, but a transfer can bring one about. The ward's values then give way.
        return self.stacked(None, patient.pk) if limits.contradiction() else limits


def limits_for(patients: Iterable[Patient]) -> dict[int, Limits]:
    """The limits in force for each patient, in one query."""
    patients = list(patients)
    levels = Levels(Threshold.objects.filter(Q(patient=None) | Q(patient__in=[one.pk for one in patients])))
    return {patient.pk: levels.of(patient) for patient in patients}


def limits_of(patient: Patient) -> Limits:
    return Levels(_rows_above(patient.ward_id or 0, patient.pk)).of(patient)


@compiled
def _rows_above(ward_id: int, patient_id: int) -> QuerySet[Threshold]:
    return Threshold.objects.filter(Q(ward=None, patient=None) | Q(ward=ward_id) | Q(patient=patient_id))


def threshold_of(ward: Ward | None = None, patient: Patient | None = None) -> Threshold:
    """The row of a ward, a patient or (with neither) the site. It is unsaved if nothing is set yet."""
    level = Threshold.Level.PATIENT if patient else Threshold.Level.WARD if ward else Threshold.Level.SITE
    owner = {"level": level, "ward": ward, "patient": patient}
    return Threshold.objects.filter(**owner).first() or Threshold(**owner)


def patients_under(threshold: Threshold) -> QuerySet[Patient]:
    """The patients on a ward whom this row can affect."""
    patients = Patient.objects.filter(ward__isnull=False).order_by("pk")
    if threshold.patient_id:
        return patients.filter(pk=threshold.patient_id)
    return patients.filter(ward=threshold.ward_id) if threshold.ward_id else patients


def inherited_by(threshold: Threshold) -> Limits:
    """What an empty value of this row stands for."""
    if threshold.level == Threshold.Level.SITE:
        return Limits()
    levels = Levels(Threshold.objects.filter(patient=None))
    return levels.stacked(threshold.patient.ward_id if threshold.patient else None)


def contradiction(draft: Threshold) -> str | None:
    """Why this row cannot be saved: it contradicts itself, what it inherits, or what inherits from it."""
    if problem := inherited_by(draft).overridden(draft.values).contradiction():
        return problem
    rows = list(Threshold.objects.select_related("ward", "patient"))
    levels = Levels(rows, draft)
    for row in rows:
        if row.ward and draft.level == Threshold.Level.SITE:
            owner, limits = row.ward.name, levels.stacked(row.ward_id)
        elif row.patient and _covers(draft, row.patient):
            owner, limits = row.patient.name, levels.stacked(row.patient.ward_id, row.patient_id)
        else:
            continue
        if problem := limits.contradiction():
            return f"This contradicts the values set for {owner}. {problem}"
    return None


def _covers(draft: Threshold, patient: Patient) -> bool:
    if draft.level == Threshold.Level.WARD:
        return patient.ward_id == draft.ward_id
    return draft.level == Threshold.Level.SITE
