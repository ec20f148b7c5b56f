"""What holds after every step of any shift. Each step checks that worse news lowers no status."""

import pytest
from django.db import transaction
from django.utils import timezone

from monitor.accounts import tokens
from monitor.alerts import board, review
from monitor.alerts.models import Checkpoint, Review
from monitor.alerts.rules.catalogue import About
from monitor.alerts.rules.status import Level, Ring
from monitor.notifications.alarm import alarm_of
from monitor.notifications.models import Delivery
from monitor.vitals.signs import FIELDS
from rrcore import news2
from tests.monitor.alerts.bedside import run_timer
from tests.monitor.alerts.courses import MINUTE, NOW
from tests.monitor.alerts.shifts import Shift, seeds

STEPS = 30


def established(shift):
    """By sign and origin, the latest entry of the last hour that no nurse has replaced."""
    recent = [
        one for one in shift.entries if not one.struck_at and timezone.now() - one.taken_at <= 60 * MINUTE
    ]
    found = {}
    for one in sorted(recent, key=lambda one: (one.taken_at, one.origin == "hand", one.pk)):
        for name in (name for name, field in FIELDS.items() if getattr(one, field) is not None):
            found.pop((name, "patient"), None)
            found[name, one.origin] = one
    return found


def no_machine_lowers_what_a_person_established(shift, status):
    """Gives the entries with a red score."""
    parts, red = {part.name: part for part in status.assessment.parts}, []
    for (name, origin), entry in established(shift).items():
        score = news2.score(**{FIELDS[name]: getattr(entry, FIELDS[name])}).parts[name]
        part, taken = parts[name], parts[name].latest_from(origin)
        assert part.recent and (part.shown.weight, part.shown.score) >= (taken.weight, taken.score)
        if not status.assessment.not_applicable:
            assert part.shown.score >= score
            red += [entry] * (score == news2.RED)
    return red


def an_urgent_row_has_an_alert(shift, row, red):
    if any(alert.is_urgent for alert in row.alerts):
        return
    assert shift.seen, "Urgent, and nobody was told"
    entries, resolved_at = shift.seen
    assert not set(red) & set(shift.entries[entries:]), "A red value came after the resolution"
    # A watch's value has the persistence to prove that it goes on.
    for value in row.status.assessment.values:
        if value.origin == "watch" and value.name == "pulse" and value.weight == news2.RED:
            assert value.samples == 1 or value.time < resolved_at + 5 * MINUTE


def the_parts_agree(shift, row, by_api):
    status, sounding = row.status, [alert for alert in row.unacknowledged if alert.is_urgent]
    assert by_api["status"] == status.looks.api_name
    assert by_api["reasons"] == [status.worded(reason) for reason in status.reasons]
    assert len(alarm_of([shift.patient.ward]).keys) == len(sounding)
    assert status.is_urgent or not (sounding or status.ring)
    assert status.level == Level.EMERGENCY or status.ring != Ring.EMERGENCY
    if not shift.calls and any(alert.finding.kind.row.about is About.HEALTH for alert in sounding):
        assert status.ring
    for alert in sounding:
        assert alert.deliveries.exists(), "Every urgent alert reaches somebody"


@pytest.mark.parametrize("seed", seeds(5))
def test_the_ward_never_reassures_falsely(bedside, told, client, seed):
    shift, headers = Shift(bedside, seed), {"Authorization": f"Bearer {tokens.issue(bedside.nurse)}"}
    for _ in shift.play(STEPS):
        run_timer()
        (row,) = board.rows([shift.patient], timezone.now())
        red = no_machine_lowers_what_a_person_established(shift, row.status)
        assert row.status.is_urgent or not red
        if row.status.is_urgent:
            an_urgent_row_has_an_alert(shift, row, red)
        the_parts_agree(
            shift, row, client.get(f"/api/v1/patients/{shift.patient.pk}/news2", headers=headers).json()
        )


def outcome(patient):
    """All that people see of a patient, without the ids of rows."""
    status = Review.objects.get(pk=patient.pk).status
    alerts = [
        (
            one.kind,
            one.state,
            one.severity,
            one.version,
            one.escalations,
            one.is_live,
            one.started_at,
            one.summary,
        )
        for one in patient.alerts.order_by("started_at", "kind", "pk")
    ]
    return (
        status.level,
        status.rank,
        status.reasons,
        status.ring,
        status.stale,
        alerts,
        Delivery.objects.count(),
    )


@pytest.mark.parametrize("seed", seeds(3))
def test_deleting_the_checkpoints_changes_nothing(bedside, told, monkeypatch, seed):
    def outcomes():
        bedside.clock.move_to(NOW)
        with transaction.atomic():
            found = [(step, outcome(bedside.patient)) for step in Shift(bedside, seed).play(STEPS)]
            kept = Checkpoint.objects.count()
            transaction.set_rollback(True)
        bedside.patient.refresh_from_db()
        return found, kept

    with_them, kept = outcomes()
    monkeypatch.setattr(Checkpoint.objects, "bulk_create", list)
    Checkpoint.objects.all().delete()
    without, none = outcomes()
    assert kept and not none
    for one, other in zip(with_them, without, strict=True):
        assert one == other


@pytest.mark.parametrize("seed", seeds(3))
def test_nothing_changes_until_a_review_is_due(bedside, told, seed):
    for _ in Shift(bedside, seed).play(STEPS):
        run_timer()
        before, now, due_at = outcome(bedside.patient), timezone.now(), Review.objects.get().due_at
        with transaction.atomic():
            bedside.clock.move_to(max(now, due_at - MINUTE / 60))
            review.review(bedside.patient.pk, by_timer=True)
            assert outcome(bedside.patient) == before
            transaction.set_rollback(True)
        bedside.clock.move_to(now)
