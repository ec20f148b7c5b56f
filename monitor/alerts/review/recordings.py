"""Alerts about a recording itself: it may be somebody else's, or rest on a wrong sampling rate."""

import hashlib
from datetime import datetime
from typing import Any

from django.db.models import QuerySet

from monitor.alerts import lifecycle
from monitor.alerts.models import Alert, RecordingDigest
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.timing import is_old
from monitor.patients.models import Patient
from monitor.uploads import results
from monitor.uploads.models import WatchSession
from monitor.uploads.sampling_check import Verdict
from rrcore import news2

# Two devices can give a few whole numbers at the same times by chance. Two pulse signals cannot.
FEWEST_DEVICE_RATES = 10


def remember(session: WatchSession) -> None:
    """Keep what this upload is known by: its files, and its values and times however they were packed."""
    digests = {session.fingerprint}
    if chunk := session.chunks.filter(published=True).order_by("since").first():
        values = [(row.start_s, row.rr, row.pulse) for row in results.rows_of(chunk) if row.rr or row.pulse]
        if len(values) >= (FEWEST_DEVICE_RATES if chunk.method == results.DEVICE_METHOD else 1):
            digests.add(
                hashlib.sha256(repr((chunk.recording_start.timestamp(), values)).encode()).hexdigest()
            )
    known = set(RecordingDigest.objects.filter(session=session).values_list("digest", flat=True))
    RecordingDigest.objects.bulk_create(
        RecordingDigest(session=session, digest=one) for one in digests - known
    )


def twins_of(session_id: int, patient_id: int) -> QuerySet[WatchSession]:
    """The same recording among other patients' uploads, in order of arrival."""
    own = RecordingDigest.objects.filter(session=session_id).values("digest")
    same = RecordingDigest.objects.filter(digest__in=own).values("session")
    return (
        WatchSession.objects.filter(pk__in=same, withdrawn_at=None).exclude(patient=patient_id).order_by("pk")
    )


def review_owner(patient: Patient, session: WatchSession, now: datetime) -> None:
    if not session.withdrawn_at and twins_of(session.pk, patient.pk).exists():
        _raise_once(Alert(patient=patient, kind=Kind.SAME_RECORDING, severity=Severity.WARNING), session, now)
    else:
        _withdraw(patient, Kind.SAME_RECORDING, session, now, "The recording is no longer on two records.")


def review_sampling_rate(patient: Patient, session: WatchSession, limits: Limits, now: datetime) -> None:
    checked = session.sampling_check
    if session.withdrawn_at or checked.get("verdict") != Verdict.DIFFERS:
        _withdraw(patient, Kind.SAMPLING_RATE, session, now, "The upload was corrected or withdrawn.")
        return
    alert = Alert(
        patient=patient,
        kind=Kind.SAMPLING_RATE,
        severity=Severity.URGENT if _may_be_urgent(checked, limits) else Severity.WARNING,
        retrospective=is_old(session.ended_at or now, now, limits),
        evidence={"finding": checked["finding"]},
    )
    _withdraw(
        patient, Kind.SAMPLING_RATE, session, now, "Another answer was given.", unless=checked["finding"]
    )
    _raise_once(alert, session, now)


def _may_be_urgent(checked: dict[str, Any], limits: Limits) -> bool:
    """Whether the patient is, either if the answer is right or if the pulse known otherwise is."""
    if news2.score(pulse=checked["pulse"]).lower_bound == news2.RED:
        return True
    factors = (1, (checked["known"] or checked["pulse"]) / checked["pulse"])
    return checked["rr"] is not None and any(
        limits.is_past(news2.round_rate(checked["rr"] * by)) for by in factors
    )


def _about(patient: Patient, kind: str, session: WatchSession) -> QuerySet[Alert]:
    return patient.alerts.filter(kind=kind, evidence__upload=session.pk)


def _raise_once(alert: Alert, session: WatchSession, now: datetime) -> None:
    alert.evidence["upload"] = session.pk
    earlier = _about(alert.patient, alert.kind, session).filter(withdrawn=False)
    if not any(one.evidence == alert.evidence for one in earlier):
        alert.started_at, alert.last_seen_at = session.started_at or now, min(session.ended_at or now, now)
        lifecycle.raise_alert(alert, now)


def _withdraw(
    patient: Patient, kind: Kind, session: WatchSession, now: datetime, why: str, unless: str = ""
) -> None:
    for alert in _about(patient, kind, session).exclude(state=Alert.State.RESOLVED):
        if not unless or alert.evidence["finding"] != unless:
            lifecycle.withdraw(alert, now, why)
