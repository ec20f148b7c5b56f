"""Fills an empty database as version 2 of the stored formats would have, at `NOW`."""

from datetime import UTC, datetime, timedelta

from django.db import connection
from django.db.migrations.executor import MigrationExecutor

NOW = datetime(2026, 3, 10, 12, tzinfo=UTC)
MINUTE, HOUR, DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
MIGRATIONS = [
    ("accounts", "0001_initial"),
    ("alerts", "0008_timers_at_scale"),
    ("care", "0001_initial"),
    ("live", "0003_uncompressed_batches"),
    ("patients", "0002_record"),
    ("uploads", "0007_streams"),
    ("vitals", "0004_revision"),
]
TRUSTED = {"limit": 25, "minutes": 10, "confidence": 0.9, "counts": 0, "peak": 28}
SPO2 = {"total": 3, "complete": False, "parts": [["SpO2", "70%", 3]], "red": {"spo2": 70}}
NIGHT = {"finding": "Ring averaged 26/min in the night to 9 Mar, and the alert limit is 25.", "nights": {}}
# Kind, state, severity, evidence, and the words in which version 2 showed it.
ALERTS = [
    (
        "rr_high",
        "acknowledged",
        3,
        TRUSTED,
        "Up to 28/min; 25 or more in 10 trusted minutes (mean confidence 90%).",
    ),
    ("news2", "acknowledged", 3, SPO2, "NEWS2 at least 3 (incomplete). SpO2 (70%) scores 3."),
    ("check_in", "resolved", 4, {"warnings": ["Chest pain"], "measured_then": []}, "Chest pain."),
    ("rr_nightly", "open", 2, NIGHT, f"{NIGHT['finding']} Please count the rate by hand."),
    (
        "missed_check_in",
        "acknowledged",
        2,
        {"missed": 1, "grace": 60, "unreminded": False},
        "The check-in has not come, 60 min after the time that was set.",
    ),
    (
        "count_by_hand",
        "resolved",
        3,
        {"peak": 6, "limit": 8, "side": "slow", "reported": 1, "outcome": "recovered"},
        "The device’s own rate went down to 6/min, and was past the limit of 8 in 1 reading. "
        "Only a count can confirm it.",
    ),
]
MOVES = [
    (20, "admitted patient", "To Alder, no bed"),
    (18, "transferred patient", "From Alder, no bed to Birch, bed 1"),
    (17, "transferred patient", "From Birch, bed 1 to Birch, bed 2"),
    (15, "discharged patient", "From Birch, bed 2"),
    (2, "admitted patient", "To Alder, no bed"),
]


def fill():
    model = MigrationExecutor(connection).migrate(MIGRATIONS).apps.get_model
    ward, _ = (model("patients.Ward").objects.create(name=name) for name in ("Alder", "Birch"))
    nurse = model("patients.User").objects.create(username="nurse", role="nurse")
    patient = model("patients.Patient").objects.create(
        mrn="1", name="Ada", ward=ward, admitted_at=NOW - 2 * DAY
    )
    for days, action, detail in MOVES:
        patient.audit_events.create(at=NOW - days * DAY, action=action, detail=detail)
    model("alerts.Channel").objects.create(name="Desk", target="desk@example.org")
    model("alerts.Threshold").objects.create(rr_low=7)

    start, awaited = NOW - 30 * MINUTE, NOW - 3 * HOUR
    session = patient.sessions.create(status="done", started_at=start)
    for minute in range(10):
        patient.readings.create(session=session, time=start + minute * MINUTE, rr=28, confidence=0.9)
    patient.observations.create(taken_at=NOW - 2 * HOUR, spo2=70)
    patient.check_ins.create(time=start, feeling="same", chest_pain=True)
    # A worker was stopped as it was about to merge another patient's rates.
    other = model("patients.Patient").objects.create(mrn="2", name="Bob")
    unmerged = other.sessions.create(status="processing", started_at=NOW - 40 * DAY)
    span = {"recording_start": unmerged.started_at, "since": unmerged.started_at, "until": NOW - 39 * DAY}
    model("uploads.Chunk").objects.create(
        session_id=unmerged.pk, **span, method="device", rows=[["spot", 0, 0, 14.5]]
    )
    for kind, state in (("read", "done"), ("finish", "running")):
        owners = {"session_id": unmerged.pk, "patient_id": other.pk}
        model("uploads.Job").objects.create(
            **owners, kind=kind, state=state, turn=NOW, held_until=NOW + MINUTE
        )
    tomorrow = awaited + DAY
    model("care.Schedule").objects.create(
        patient=patient, times=["09:00"], due_at=tomorrow, missed_at=tomorrow + HOUR
    )

    for kind, state, severity, evidence, _ in ALERTS:
        began = {"news2": NOW - 2 * HOUR, "missed_check_in": awaited}.get(kind, start)
        lasted = {"rr_high": 10 * MINUTE, "missed_check_in": HOUR}.get(kind, timedelta())
        by_nurse = {f"{state}_at": NOW, f"{state}_by": nurse, "note": "Seen"} if state != "open" else {}
        alert = patient.alerts.create(
            kind=kind,
            state=state,
            severity=severity,
            evidence=evidence,
            peak=evidence.get("peak", evidence.get("total")),
            started_at=began,
            last_seen_at=began + lasted,
            **by_nurse,
        )
        alert.events.create(action="raised", time=began + lasted)
        if by_nurse:
            alert.events.create(action=state, time=NOW, user=nurse, note="Seen")
