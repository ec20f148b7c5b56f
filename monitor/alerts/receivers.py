"""What the rest of the site's news means for a patient's alerts."""

from datetime import datetime, timedelta
from typing import Any

from django.dispatch import receiver
from django.utils import timezone

from monitor.alerts import history, lifecycle
from monitor.alerts.models import Alert
from monitor.alerts.review import nights, rates, recordings, scores, staleness
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.samples import MINUTE
from monitor.alerts.rules.timing import is_old
from monitor.alerts.rules.tracking import LAPSE
from monitor.alerts.thresholds import limits_of
from monitor.patients.models import Patient, Ward
from monitor.patients.signals import clinical_flags_changed, leaving_ward, patient_moved
from monitor.uploads.models import WatchSession
from monitor.uploads.recordings import CLOCK_SLACK
from monitor.uploads.signals import upload_settled
from monitor.vitals.assessment import Assessment, assessment_at
from monitor.vitals.baseline import LOOK_BACK, SET_ASIDE
from monitor.vitals.models import Observation
from monitor.vitals.signals import reassessed

# Readings that end this near to now need no review apart from the present one.
JUST_NOW = timedelta(minutes=5)
EARLIEST_TWINS = 3
DISCHARGED = "The patient was discharged."


@receiver(reassessed)
def follow_measurements(
    patient: Patient,
    since: datetime,
    until: datetime,
    entry: Observation | None,
    past: list[Assessment],
    **_: Any,
) -> None:
    with lifecycle.locked(patient.pk) as current:
        if not (current and current.ward_id):
            return
        limits, now = limits_of(current), timezone.now()
        if entry is None:
            # These readings are also the baseline of the days that follow them.
            rates.review(current, limits, since, until + SET_ASIDE + LOOK_BACK, now)
            nights.follow_readings(current, limits, since, until, now)
            scores.follow_readings(current, limits, since, until, now)
            past = [*past, *_as_readings_ended(current, limits, until - MINUTE, now)]
            red_pulses = history.red_pulse_ends(
                current, max(since, now - limits.stale_after), min(until, now)
            )
            past += [assessment_at(current, time) for time in red_pulses]
        elif entry.struck_at:
            scores.follow_strike(current, limits, entry, now)
        if entry and entry.rr is not None:
            rates.follow_count(current, limits, entry, now)
            nights.follow_count(current, entry, now)
        for assessment in sorted([*past, assessment_at(current, now)], key=lambda one: one.now):
            scores.review(current, assessment, limits, now)
        staleness.review(current, limits, now)


def _as_readings_ended(patient: Patient, limits: Limits, last: datetime, now: datetime) -> list[Assessment]:
    """An upload may come too late for its last values to be recent, or a fast clock date them ahead."""
    if now - JUST_NOW <= last <= now or is_old(last, now, limits):
        return []
    return [assessment_at(patient, min(last, now + CLOCK_SLACK))]


@receiver(upload_settled)
def follow_upload(session: WatchSession, **_: Any) -> None:
    now = timezone.now()
    recordings.remember(session)
    # Later copies found the earlier ones when they arrived. Each patient is locked alone, against deadlock.
    for upload in [session, *recordings.twins_of(session.pk, session.patient_id)[:EARLIEST_TWINS]]:
        with lifecycle.locked(upload.patient_id) as patient:
            if patient and patient.ward_id:
                recordings.review_owner(patient, upload, now)
                if upload is session:
                    recordings.review_sampling_rate(patient, upload, limits_of(patient), now)
                    nights.review(patient, limits_of(patient), now)


@receiver(clinical_flags_changed)
def review_the_present(patient: Patient, **_: Any) -> None:
    now = timezone.now()
    with lifecycle.locked(patient.pk) as current:
        if current and current.ward_id:
            limits = limits_of(current)
            rates.review(current, limits, now - LAPSE, now, now)
            nights.review(current, limits, now)
            scores.review(current, assessment_at(current, now), limits, now)
            staleness.review(current, limits, now)


@receiver(leaving_ward)
def warn_of_open_alerts(patient: Patient, ward: Ward | None, **_: Any) -> str:
    alerts = list(patient.alerts.unresolved().urgent_first())
    if not alerts:
        return ""
    kinds = dict.fromkeys(
        f"{one.get_kind_display()} ({one.get_severity_display().lower()})" for one in alerts
    )
    many = len(alerts) > 1
    them = "them" if many else "it"
    outcome = (
        f"Hand {them} over to {ward}."
        if ward
        else f"Discharge closes {them}, and nobody will follow {them} up."
    )
    return f"This patient has {len(alerts)} open alert{'s' * many}: {', '.join(kinds)}. {outcome}"


@receiver(patient_moved)
def follow_move(patient: Patient, **_: Any) -> None:
    with lifecycle.locked(patient.pk) as current:
        if current is None:
            return
        now = timezone.now()
        for alert in current.alerts.unresolved():
            if current.ward_id is None:
                alert.ended_at = alert.ended_at or alert.last_seen_at
                lifecycle.close(alert, now, DISCHARGED)
            elif alert.ward_id != current.ward_id:
                _hand_over(alert, now)
        # A snooze was one ward's decision.
        current.alerts.exclude(ward=current.ward_id).update(snoozed_until=None)
        review_the_present(current)


def _hand_over(alert: Alert, now: datetime) -> None:
    if alert.acknowledged_at and alert.ended_at and not alert.is_urgent:
        alert.ward_id = alert.patient.ward_id
        alert.save()
    else:
        lifecycle.reopen(alert, now, "The patient has come from another ward.")
