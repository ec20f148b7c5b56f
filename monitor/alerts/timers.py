"""What changes with time alone. Each step finds its work without a lock, then checks again under one."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.core.paginator import Paginator
from django.db.models import QuerySet

from monitor.alerts import lifecycle
from monitor.alerts.models import Alert, Threshold
from monitor.alerts.receivers import review_the_present
from monitor.alerts.review import rates, staleness
from monitor.alerts.rules.kinds import Kind
from monitor.alerts.rules.timing import is_old, is_overdue
from monitor.alerts.rules.tracking import LAPSE
from monitor.alerts.thresholds import limits_for, limits_of, patients_under
from monitor.patients.models import Patient
from monitor.uploads.models import WatchSession
from monitor.vitals.latest import last_rate_times

BATCH = 500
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
    # An upload that is being read may be about to end the silence.
    under_way = WatchSession.objects.filter(
        status__in=[WatchSession.Status.QUEUED, WatchSession.Status.PROCESSING]
    )
    arriving = set(under_way.filter(created_at__gt=now - UPLOAD_GRACE).values_list("patient", flat=True))
    for page in Paginator(Patient.objects.filter(ward__isnull=False).order_by("pk"), BATCH):
        patients = [patient for patient in page if patient.pk not in arriving]
        limits, measured_at = limits_for(patients), last_rate_times(patients, now)
        for patient in patients:
            since = measured_at.get(patient.pk, patient.admitted_at)
            if is_old(since, now, limits[patient.pk]) != (patient.pk in alerted):
                _review_silence(patient.pk, now)


def apply_new_thresholds(now: datetime) -> None:
    for threshold in Threshold.objects.filter(applied=False, updated_at__lte=now):
        for patient in patients_under(threshold):
            review_the_present(patient)
        Threshold.objects.filter(pk=threshold.pk, updated_at=threshold.updated_at).update(applied=True)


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
