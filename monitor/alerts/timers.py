"""What changes with time alone. Each step finds its work without a lock, then checks again under one."""

from collections.abc import Callable, Iterator
from datetime import datetime, timedelta

from django.db.models import Q, QuerySet

from monitor.alerts import lifecycle
from monitor.alerts.models import Alert, Threshold
from monitor.alerts.receivers import review_the_present
from monitor.alerts.review import rates, staleness
from monitor.alerts.rules.kinds import Kind
from monitor.alerts.rules.timing import is_old, is_overdue
from monitor.alerts.rules.tracking import LAPSE
from monitor.alerts.thresholds import Levels, limits_for, limits_of, patients_under
from monitor.patients.models import Patient
from monitor.uploads.models import WatchSession
from monitor.vitals.latest import last_rate_times, without_rate_since

BATCH = 500
REVIEWS_PER_TICK = 200
UPLOAD_GRACE = timedelta(minutes=10)


def escalate_overdue(now: datetime) -> None:
    """Again and again until somebody answers. For what is not urgent now, each wait is twice the last."""
    waiting = Alert.objects.filter(state=Alert.State.OPEN, retrospective=False)
    alerts = list(waiting.select_related("patient"))
    limits = limits_for(alert.patient for alert in alerts)
    for alert in alerts:
        since, doublings = (
            alert.last_escalated_at or alert.opened_at,
            0 if alert.is_urgent else alert.escalations,
        )
        if is_overdue(since, now, limits[alert.patient_id], doublings):
            unchanged = waiting.filter(pk=alert.pk, opened_at=alert.opened_at, escalations=alert.escalations)
            _each(unchanged, lifecycle.escalate, now)


def end_snoozes(now: datetime) -> None:
    _each(Alert.objects.filter(state=Alert.State.ACKNOWLEDGED, snoozed_until__lte=now), _wake, now)


def end_lapsed_episodes(now: datetime) -> None:
    lapsed = Alert.objects.filter(kind__in=rates.KINDS, ended_at=None, last_seen_at__lt=now - LAPSE)
    _each(lapsed, _lapse, now)


def watch_for_silence(now: datetime) -> None:
    alerted = set(Alert.objects.unresolved().filter(kind=Kind.STALE).values_list("patient", flat=True))
    doubtful = sorted(alerted.union(*(without_rate_since(*each, now) for each in _staleness_limits(now))))
    for first in range(0, len(doubtful), BATCH):
        batch = doubtful[first : first + BATCH]
        # An upload that is being read may be about to end the silence.
        arriving = WatchSession.objects.filter(
            patient__in=batch,
            status__in=[WatchSession.Status.QUEUED, WatchSession.Status.PROCESSING],
            created_at__gt=now - UPLOAD_GRACE,
        )
        waiting = Patient.objects.filter(pk__in=batch, ward__isnull=False).only("ward", "admitted_at")
        patients = list(waiting.exclude(pk__in=arriving.values("patient")))
        limits, measured_at = limits_for(patients), last_rate_times(patients, now)
        for patient in patients:
            since = measured_at.get(patient.pk, patient.admitted_at)
            if is_old(since, now, limits[patient.pk]) != (patient.pk in alerted):
                _review_silence(patient.pk, now)


def apply_new_thresholds(now: datetime) -> None:
    """A share at each tick: all the patients of a large site would keep the workers from everything else."""
    left = REVIEWS_PER_TICK
    waiting = Threshold.objects.filter(applied=False, updated_at__lte=now)
    # A patient's own go first, and the site's last.
    for threshold in sorted(waiting, key=lambda one: (not one.patient_id, not one.ward_id)):
        patients = list(patients_under(threshold).filter(pk__gt=threshold.applied_up_to)[: left + 1])
        share, is_all = patients[:left], len(patients) <= left
        for patient in share:
            review_the_present(patient)
        Threshold.objects.filter(pk=threshold.pk, updated_at=threshold.updated_at).update(
            applied=is_all, applied_up_to=0 if is_all else share[-1].pk
        )
        if not (left := left - len(share)):
            return


def _staleness_limits(now: datetime) -> Iterator[tuple[QuerySet[Patient], datetime]]:
    """Each limit that is set anywhere, as a time, with everybody to whom it may apply."""
    on_wards, rows = Patient.objects.filter(ward__isnull=False), Threshold.objects.exclude(stale_minutes=None)
    longest = Levels(rows.filter(level=Threshold.Level.SITE)).stacked().stale_minutes
    yield on_wards, now - timedelta(minutes=longest)
    for minutes in set(rows.filter(stale_minutes__lt=longest).values_list("stale_minutes", flat=True)):
        own = Q(threshold__stale_minutes=minutes) | Q(ward__threshold__stale_minutes=minutes)
        yield on_wards.filter(own), now - timedelta(minutes=minutes or 0)


def _each(alerts: QuerySet[Alert], step: Callable[[Alert, datetime], None], now: datetime) -> None:
    for pk, patient_id in list(alerts.values_list("pk", "patient")):
        with lifecycle.locked(patient_id):
            if alert := alerts.filter(pk=pk).first():
                step(alert, now)


def _wake(alert: Alert, now: datetime) -> None:
    if alert.acknowledged_at and alert.recovered:
        alert.snoozed_until = None
        alert.save()
    else:
        lifecycle.reopen(alert, now, "The snooze has ended.")


def _lapse(alert: Alert, now: datetime) -> None:
    alert.ended_at = alert.last_seen_at
    if alert.evidence and alert.kind != Kind.COUNT_BY_HAND:
        alert.evidence["outcome"] = "lapsed"
    alert.save()


def _review_silence(patient_id: int, now: datetime) -> None:
    with lifecycle.locked(patient_id) as patient:
        if patient and patient.ward_id:
            staleness.review(patient, limits_of(patient), now, may_raise=True)


STEPS = (escalate_overdue, end_snoozes, end_lapsed_episodes, watch_for_silence, apply_new_thresholds)
