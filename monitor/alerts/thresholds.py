"""Which limits apply to whom, and when: the site's, then the ward's, a child's age and the patient's own."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db.models import Q, QuerySet
from django.utils import timezone

from monitor.alerts.models import Threshold, ThresholdQuerySet
from monitor.alerts.rules.facts import DatedLimits
from monitor.alerts.rules.limits import Limits, Values, combined
from monitor.patients.models import Patient, Ward
from monitor.vitals.assessment import RECENT
from monitor.vitals.exclusions import childs_breathing

DAY = timedelta(days=1)


class Levels:
    """The values of every level at one time, with any unsaved `draft` laid over them."""

    def __init__(self, rows: Iterable[Threshold], draft: Threshold | None = None) -> None:
        drafts = [] if draft is None else [draft]
        self._values = {(row.ward_id, row.patient_id): row.values for row in [*rows, *drafts]}

    def own(self, ward_id: int | None = None, patient_id: int | None = None) -> Values:
        return self._values.get((ward_id, patient_id), {})

    def of_ward(self, ward_id: int | None = None) -> Limits:
        return combined(self.own(), self.own(ward_id))

    def above(self, patient: Patient, ward_id: int | None, time: datetime) -> list[Values]:
        """The levels that they inherit from. A child's limits lie just outside the normal for their age."""
        ward = self.own(ward_id) if ward_id else {}
        if (normal := childs_breathing(patient.birth_date, time)) is None:
            return [self.own(), ward]
        # A ward's limits may be meant for adults, so they can only tighten a child's, as far as the middle.
        low, middle, high = normal[0] - 1, sum(normal) // 2, normal[1] + 1
        low = ward["rr_low"] if ward.get("rr_low") in range(low, middle) else low
        high = ward["rr_high"] if ward.get("rr_high") in range(middle + 1, high) else high
        return [self.own(), ward, {"rr_low": low, "rr_high": high}]

    def of(self, patient: Patient, ward_id: int | None, time: datetime) -> Limits:
        return combined(*self.above(patient, ward_id, time), self.own(None, patient.pk))


def limits_of(patient: Patient) -> Limits:
    levels = Levels(_rows_above(patient, [patient.ward_id]).current())
    return levels.of(patient, patient.ward_id, timezone.now())


def dated_limits(patient: Patient, since: datetime, now: datetime) -> DatedLimits:
    """What held for the patient at each time from `since` on.

    A tighter limit also applies to the hour before it came in, because those values still count.
    """
    left = list(patient.stays.filter(until__gt=since).values_list("until", "ward"))
    wards = [patient.ward_id, *(ward_id for _, ward_id in left)]
    rows = list(_rows_above(patient, wards).filter(Q(until=None) | Q(until__gt=since)))

    def at(time: datetime) -> Limits:
        ward_id = next((ward_id for until, ward_id in left if time < min(until or now, now)), patient.ward_id)
        begun = (row for row in rows if min(row.since, now) <= time)
        held = (row for row in begun if row.until is None or min(row.until, now) > time)
        return Levels(held).of(patient, ward_id, time)

    moments = [*(row.since for row in rows), *(until for until, _ in left if until)]
    changes = {min(time, now) for time in moments if time > since}
    if childs_breathing(patient.birth_date, since):
        midnight = since.replace(hour=0, minute=0, second=0, microsecond=0)
        changes |= {midnight + days * DAY for days in range(1, (now - midnight).days + 1)}
    held = {time: at(time) for time in changes}
    starts, limits = sorted({*changes, *(time - RECENT for time in changes if time - RECENT > since)}), []
    for start in [since, *starts]:
        limits.append(at(start))
        for time in changes:
            if start < time <= start + RECENT:
                limits[-1] = limits[-1].tightened(held[time])
    return DatedLimits(starts, limits)


def _rows_above(patient: Patient, ward_ids: list[int | None]) -> ThresholdQuerySet:
    return Threshold.objects.filter(Q(level="site") | Q(ward__in=ward_ids) | Q(patient=patient.pk))


def threshold_of(ward: Ward | None = None, patient: Patient | None = None) -> Threshold:
    """The present row of a ward, a patient or (with neither) the site. It is unsaved if nothing is set."""
    level = Threshold.Level.PATIENT if patient else Threshold.Level.WARD if ward else Threshold.Level.SITE
    owner = {"level": level, "ward": ward, "patient": patient}
    return Threshold.objects.current().filter(**owner).first() or Threshold(**owner)


def patients_under(threshold: Threshold) -> QuerySet[Patient]:
    """The patients on a ward whom this row can affect."""
    patients = Patient.objects.filter(ward__isnull=False).order_by("pk")
    if threshold.patient_id:
        return patients.filter(pk=threshold.patient_id)
    return patients.filter(ward=threshold.ward_id) if threshold.ward_id else patients


def inherited_by(threshold: Threshold) -> list[Values]:
    """The levels above this row."""
    levels, patient = Levels(Threshold.objects.current().filter(patient=None)), threshold.patient
    if patient:
        return levels.above(patient, patient.ward_id, timezone.now())
    return [levels.own()] if threshold.ward else []


def what_gives_way(patient: Patient, ward_id: int | None) -> str:
    """In words, any inherited value that cannot apply to the patient on that ward."""
    levels, now = Levels(_rows_above(patient, [ward_id]).current()), timezone.now()
    asked = Limits().overridden(*levels.above(patient, ward_id, now), levels.own(None, patient.pk))
    if (clash := asked.clash()) is None:
        return ""
    applied = levels.of(patient, ward_id, now)
    values = " and ".join(str(getattr(applied, name) or "none") for name in clash.names)
    return f"Two of this patient’s limits clash on that ward. {clash.why} They are {values} instead."


def contradiction(draft: Threshold) -> str | None:
    """Why this row cannot be saved: it contradicts itself, what it inherits, or what inherits from it."""
    if clash := combined(*inherited_by(draft)).overridden(draft.values).clash():
        return clash.why
    rows = list(Threshold.objects.current().select_related("ward", "patient"))
    levels, now = Levels(rows, draft), timezone.now()
    for row in rows:
        if row.ward and draft.level == Threshold.Level.SITE:
            owner, above = row.ward.name, [levels.own()]
        elif row.patient and not draft.patient and draft.ward_id in (None, row.patient.ward_id):
            owner, above = row.patient.name, levels.above(row.patient, row.patient.ward_id, now)
        else:
            continue
        if clash := Limits().overridden(*above, row.values).clash():
            return f"This contradicts the values set for {owner}. {clash.why}"
    return None
