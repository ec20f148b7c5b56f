"""A warning that asks for a count, after two raised nights running or a night past a limit."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import QuerySet

from monitor.alerts import lifecycle
from monitor.alerts.models import Alert, AlertQuerySet
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.rules.limits import Limits
from monitor.patients.compiled import compiled
from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.vitals.models import Observation
from monitor.vitals.nights import Night, nights_of
from rrcore.news2 import round_rate

# People export their nights every few days. A count says nothing about older ones.
WORTH_COUNTING = timedelta(days=7)


class Finding(NamedTuple):
    night: Night
    start: datetime
    text: str

    @property
    def key(self) -> str:
        return f"{self.night.device} {self.night.day}"


def findings(nights: list[Night], limits: Limits) -> Iterator[Finding]:
    """Those of one device's nights that call for a count."""
    for before, night in zip([None, *nights], nights, strict=False):
        when = f"{night.day.day} {night.day:%b}"
        usual = f" The usual is {night.usual.rr:g}." if night.usual else ""
        if (rr := past_limit(night, limits)) is not None:
            limit = limits.rr_high if rr > limits.rr_low + 1 else limits.rr_low
            text = f"{rr:g}/min in the night to {when}, and the alert limit is {limit}."
            yield Finding(night, night.start, f"{night.device_name} averaged {text}{usual}")
        elif before and night.is_raised and night.follows_raised:
            text = f"{before.rr:g} and {night.rr:g}/min in the two nights to {when}."
            yield Finding(night, before.start, f"{night.device_name} averaged {text}{usual}")


def past_limit(night: Night, limits: Limits) -> float | None:
    """The worst of its sleeps that is. A calmer one in the same night must not average it away."""
    past = [round(rr, 1) for rr in night.sleeps if limits.is_past(round_rate(rr))]
    return max(past, key=lambda rr: max(rr - limits.rr_high, limits.rr_low - rr), default=None)


def follow_readings(
    patient: Patient, limits: Limits, since: datetime, until: datetime, now: datetime
) -> None:
    """A night that is withdrawn leaves nothing to find here, so the end of its upload reviews them too."""
    if _any_night(patient.pk, since, until):
        review(patient, limits, now)


def review(patient: Patient, limits: Limits, now: datetime) -> None:
    """Each night asks once. A further one asks again, through the same alert while that is unresolved."""
    by_device = nights_of(patient, now)
    found = [one for nights in by_device.values() for one in findings(nights, limits)]
    alert = _alerts(patient).unresolved().first()
    stored = {f"{night.device} {night.day}" for nights in by_device.values() for night in nights}
    if alert and stored.isdisjoint(alert.evidence["nights"]):
        lifecycle.withdraw(alert, now, "The data behind this alert was withdrawn.")
        alert = None
    fresh = [one for one in found if now - one.night.end <= WORTH_COUNTING]
    if not fresh:
        return
    earlier = _alerts(patient).filter(withdrawn=False, last_seen_at__gte=now - 2 * WORTH_COUNTING)
    told = {night for one in earlier for night in one.evidence["nights"].items()}
    if new := [one for one in fresh if (one.key, max(one.night.sleeps)) not in told]:
        _ask(alert or Alert(patient=patient, kind=Kind.RR_NIGHTLY, severity=Severity.WARNING), new, now)


def follow_count(patient: Patient, count: Observation, now: datetime) -> None:
    """Only a nurse's count from after the last night answers."""
    if count.origin != Observation.Origin.HAND:
        return
    if count.struck_at is None:
        for alert in _alerts(patient).unresolved().filter(last_seen_at__lte=count.taken_at):
            alert.ended_at, alert.evidence["count"] = alert.last_seen_at, count.pk
            lifecycle.close(alert, now, "The rate was counted by hand.")
    elif (last := _alerts(patient).order_by("pk").last()) and last.evidence.get("count") == count.pk:
        del last.evidence["count"]
        last.ended_at = None
        lifecycle.reopen(last, now, "The count that answered it was struck out.")


def _alerts(patient: Patient) -> AlertQuerySet:
    return patient.alerts.filter(kind=Kind.RR_NIGHTLY)


def _ask(alert: Alert, new: list[Finding], now: datetime) -> None:
    new = sorted(new, key=lambda one: one.night.end)
    start, end = min(one.start for one in new), min(new[-1].night.end, now)
    nights = alert.evidence.get("nights", {}) | {one.key: max(one.night.sleeps) for one in new}
    if alert.pk is None or end >= alert.last_seen_at:
        alert.last_seen_at, alert.evidence["finding"] = end, new[-1].text
    alert.evidence["nights"] = nights
    if alert.pk is None:
        alert.started_at = start
        lifecycle.raise_alert(alert, now)
    else:
        alert.started_at = min(alert.started_at, start)
        lifecycle.reopen(alert, now, "Another night was unusual.")


@compiled
def _any_night(patient_id: int, since: datetime, until: datetime) -> QuerySet[Reading, tuple[int]]:
    nights = Reading.objects.filter(patient=patient_id, source="nightly", time__range=(since, until))
    return nights.values_list("pk")[:1]
