"""Gives each alert a finding, and its last step what was known then.

All that was stored before the upgrade counts as seen, so the first review finds no news in it.
"""

import json
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db import migrations
from django.db.models import Max, Min, Q
from django.utils import timezone

from monitor.alerts.migrations._evidence import summary_of

URGENT, CRITICAL, RED = 3, 4, 3
SIGNS_KINDS = ("news2", "danger", "sign_limit")
SIDES = {"rr_high": 1, "rr_rise": 1, "rr_low": -1, "fast": 1, "slow": -1}
MEASURED = ("rr", "spo2", "systolic_bp", "pulse", "temperature_c")
HOUR = timedelta(hours=1)


def carry_over(apps: Any, schema_editor: Any) -> None:
    apps.get_model("alerts", "Threshold").objects.update(since=datetime(2000, 1, 1, tzinfo=UTC))
    alerts = apps.get_model("alerts", "Alert").objects
    for patient in apps.get_model("patients", "Patient").objects.iterator():
        for alert in alerts.filter(patient=patient):
            finding = _finding(alert, apps)
            alert.finding, alert.unsupported = _json(finding), alert.evidence.get("outcome") == "unsupported"
            alert.save(update_fields=["finding", "unsupported"])
            _mark_last_step(alert, _seen(alert, finding, apps), patient, apps)
            _mark_its_cause(alert, apps)
        # A transfer used to hand the alerts that it opened again to the new ward.
        for stay in patient.stays.exclude(ward=None).exclude(until=None):
            alerts.filter(patient=patient, raised_at__range=(stay.since, stay.until)).update(
                ward=stay.ward_id
            )
        _await_review(patient, apps)


def _json(finding: dict[str, Any]) -> str:
    return json.dumps(finding, default=datetime.isoformat)


def _finding(alert: Any, apps: Any) -> dict[str, Any]:
    evidence = alert.evidence
    outcome = evidence.get("outcome")
    finding = {
        "kind": alert.kind,
        "severity": alert.severity,
        "summary": summary_of(alert.kind, evidence),
        "start": alert.started_at,
        "breached_at": alert.last_seen_at,
        "last_seen": alert.last_seen_at,
        "side": SIDES.get(evidence.get("side", alert.kind), 0),
        "subject": _subject(alert, apps),
        "outcome": None if outcome == "unsupported" else outcome,
        "ended_at": alert.ended_at,
        "peak": alert.peak,
        "entry": 1 if evidence.get("counts") else 0,
        "reasons": [[words, RED] for words in evidence.get("warnings", [])],
        "about": evidence.get("about"),
        "lately": evidence.get("lately"),
        "from_exercise": evidence.get("exertion") == "only",
        "upload_id": evidence.get("upload"),
    }
    return finding | {"marks": [_mark("pauses", 0, alert, -1)] if "paused" in evidence else []}


def _subject(alert: Any, apps: Any) -> str:
    if alert.kind == "sampling_rate":
        uploads = apps.get_model("uploads", "WatchSession").objects.filter(pk=alert.evidence["upload"])
        checked = uploads.values_list("sampling_check", flat=True).first() or {}
        is_about_it = checked.get("finding") == alert.evidence["finding"]
        return f"{alert.evidence['upload']} at {checked['fs']:g} Hz" if is_about_it else ""
    return "device" if "reported" in alert.evidence else str(alert.evidence.get("upload", ""))


def _mark(sign: str, level: float, alert: Any, side: int = 0) -> list[Any]:
    return [sign, level, alert.last_seen_at, side, [True, 0]]


def _seen(alert: Any, finding: dict[str, Any], apps: Any) -> dict[str, Any]:
    seen, patient = dict(finding), alert.patient_id
    if alert.kind in ("rr_nightly", "missed_check_in"):
        # These go by the time of the last night or check-in, and a night may have ended after it was read.
        margin = 12 * HOUR if alert.kind == "rr_nightly" else timedelta()
        seen["entry"] = int((alert.last_seen_at + margin).timestamp())
    elif alert.kind in ("stale", "silent"):
        seen["breached_at"] = alert.resolved_at or timezone.now()
    else:
        model = ("care", "CheckIn") if alert.kind == "check_in" else ("vitals", "Observation")
        entries = apps.get_model(*model).objects.filter(patient=patient)
        seen["entry"] = entries.aggregate(last=Max("pk"))["last"] or 0
    if alert.kind in SIGNS_KINDS:
        seen["marks"] = [_mark(sign, level, alert) for sign, level in _extremes(alert, apps)]
        # Some red values were urgent then, and are critical now.
        if alert.evidence.get("red") or any(score == RED for *_, score in alert.evidence.get("parts", [])):
            seen["severity"] = CRITICAL
    elif alert.peak is not None:
        seen["marks"] = [*finding["marks"], _mark("rr", alert.peak, alert)]
    return seen


def _extremes(alert: Any, apps: Any) -> list[tuple[str, float]]:
    """The lowest and the highest value of each sign that was measured during the episode."""
    span = (alert.started_at - HOUR, alert.last_seen_at + HOUR / 6)
    readings = apps.get_model("uploads", "Reading").objects.filter(patient=alert.patient_id, time__range=span)
    observations = apps.get_model("vitals", "Observation").objects.filter(
        patient=alert.patient_id, taken_at__range=span, struck_at=None
    )
    found = []
    for rows, signs in ((readings, ("rr", "pulse")), (observations, MEASURED)):
        for sign in signs:
            levels = rows.aggregate(low=Min(sign), high=Max(sign)).values()
            found += [(sign.removesuffix("_c"), float(level)) for level in levels if level is not None]
    return found


def _mark_last_step(alert: Any, seen: dict[str, Any], patient: Any, apps: Any) -> None:
    """For an alert that closed by itself, that is its last step before it did."""
    if alert.state == "acknowledged" and alert.acknowledged_at is None:
        alert.events.create(action="held", time=alert.raised_at)
    asks, answers = Q(action__in=["raised", "reopened"]), Q(action__in=["acknowledged", "snoozed", "held"])
    wanted = {"open": asks, "acknowledged": answers}.get(alert.state, asks | answers)
    steps = alert.events.filter(Q(action="resolved") if alert.resolved_by_id else wanted)
    if (step := steps.order_by("pk").last()) is None:
        return
    step.seen, step.ward_id, step.until = _json(seen), patient.ward_id, alert.snoozed_until
    if step.user_id:
        calls = apps.get_model("care", "Note").objects.filter(patient=patient, struck_at=None)
        answered = calls.exclude(outcome__in=["", "no_answer", "message"])
        step.call = answered.filter(time__gte=alert.last_seen_at).order_by("time").first()
    step.save()


def _mark_its_cause(alert: Any, apps: Any) -> None:
    """Three kinds of alert used to be the only record of what they rest on."""
    if alert.kind == "same_recording" and not alert.withdrawn:
        uploads = apps.get_model("uploads", "WatchSession").objects
        uploads.filter(pk=alert.evidence["upload"], withdrawn_at=None).update(has_twin=True)
    elif alert.kind == "silent" and alert.state != "resolved":
        devices = apps.get_model("live", "Device").objects.filter(patient=alert.patient_id)
        if not devices.filter(revoked_at=None, sampled_until__isnull=False).exists():
            devices.exclude(revoked_at=None).update(revoked_by_patient=True)
    elif alert.kind == "missed_check_in" and alert.state != "resolved":
        schedule = apps.get_model("care", "Schedule").objects.filter(patient=alert.patient_id)
        schedule.update(due_at=alert.started_at, changed_at=alert.started_at)


def _await_review(patient: Any, apps: Any) -> None:
    """Until then, the board goes by the alerts."""
    live = patient.alerts.exclude(state="resolved").filter(retrospective=False)
    severities = [alert.severity for alert in live if alert.evidence.get("outcome") != "recovered"]
    level = {CRITICAL: 0, URGENT: 1}.get(max(severities, default=0), 2)
    due_at = timezone.now() if patient.ward_id else None
    apps.get_model("alerts", "Review").objects.create(patient=patient, level=level, due_at=due_at)


class Migration(migrations.Migration):
    dependencies = [
        ("alerts", "0009_one_engine"),
        ("care", "0003_next_reminder"),
        ("live", "0004_revoked_by_patient"),
        ("patients", "0004_stays_from_the_audit_trail"),
        ("uploads", "0008_outages_and_twins"),
        ("vitals", "0007_set_at_required"),
    ]

    operations = [migrations.RunPython(carry_over)]
