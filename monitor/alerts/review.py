"""Reviews one patient: judges their facts, brings their alerts into line and stores their status."""

import hashlib
import logging
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from django.db import connection
from django.db.models import F, Q, QuerySet, Value
from django.db.models.functions import Coalesce, Least
from django.utils import timezone

from monitor.alerts.facts import facts_of, horizon_of
from monitor.alerts.models import Checkpoint, Review
from monitor.alerts.reconcile import Occasion, Reconciliation
from monitor.alerts.rules.facts import CLOCK_SLACK
from monitor.alerts.rules.judge import KEPT_STEP, PROGRESS, REACH_BACK, Judgement, Progress, floored, judge
from monitor.alerts.rules.ladder import Unresolved, status_of
from monitor.patients.locks import locked
from monitor.patients.models import Patient
from monitor.vitals.loading import latest_at

logger = logging.getLogger(__name__)

LONGEST_WAIT = timedelta(hours=1)
TRIES_WITHOUT_LOCK = 3
RETRY_AFTER = timedelta(minutes=1)
_UNUSED = ("review__status", "schedule__remind_to")
_PATIENTS = Patient.objects.select_related("review", "schedule", "ward").defer(*_UNUSED)
# A checkpoint holds only for the code that made it, so a change to any of these files leaves it unused.
_RULES = ("monitor/alerts/*.py", "monitor/alerts/rules/*.py", "monitor/vitals/*.py", "rrcore/*.py")
_RULES_FILES = [path for pattern in _RULES for path in sorted(Path(__file__).parents[2].glob(pattern))]
_RULES_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _RULES_FILES)).hexdigest()[:16]


class Overtaken(Exception):
    """The facts changed, or another review was stored, while this one was being worked out."""


class Draft(NamedTuple):
    """A review that is worked out, but not stored. Checkpoints after `resumed_at` no longer hold."""

    patient: Patient
    judged: Judgement
    occasion: Occasion
    resumed_at: datetime | None


def ask_for(reviews: QuerySet[Review], since: datetime | None = None, *, is_new: bool = True) -> None:
    """Leave these reviews to the timer. `since` and `is_new` are as for the signal `facts_changed`."""
    times = {"due_at": timezone.now(), "changed_from": since, "arrived_from": since if is_new else None}
    earliest = {name: Least(Coalesce(name, Value(time)), Value(time)) for name, time in times.items() if time}
    reviews.update(revision=F("revision") + 1, **earliest)


def review(patient_id: int, since: datetime | None = None, *, by_timer: bool = False) -> None:
    """If it fails, whatever called for it is still stored, and the patient shows as out of date."""
    try:
        # A late fact can mean going through days again, which should not keep others from writing.
        for _ in range(0 if connection.in_atomic_block else TRIES_WITHOUT_LOCK):
            with suppress(Overtaken):
                draft = _work_out(patient_id, since, by_timer)
                with locked(patient_id):
                    return _store(draft, was_locked=False)
        with locked(patient_id):
            return _store(_work_out(patient_id, since, by_timer), was_locked=True)
    except Patient.DoesNotExist:
        return None
    except Exception:
        logger.exception("The review of patient %s failed.", patient_id)
        with locked(patient_id):
            Review.objects.bulk_create([Review(patient_id=patient_id)], ignore_conflicts=True)
            ask_for(Review.objects.filter(pk=patient_id), since)
            Review.objects.filter(pk=patient_id).update(failed=True, due_at=timezone.now() + RETRY_AFTER)


def due(now: datetime) -> list[int]:
    """The ids of the patients whose time has come, the most urgent first."""
    reviews = Review.objects.filter(Q(due_at__lte=now) | Q(reviewed_at__gt=now + CLOCK_SLACK))
    never = Patient.objects.filter(ward__isnull=False, review=None).values_list("pk", flat=True)
    return [*reviews.order_by("level", "due_at").values_list("pk", flat=True), *never]


def _work_out(patient_id: int, since: datetime | None, by_timer: bool) -> Draft:
    patient = _PATIENTS.get(pk=patient_id)
    if not hasattr(patient, "review"):
        patient.review = Review.objects.get_or_create(patient=patient, defaults={"due_at": timezone.now()})[0]
    now = timezone.now()
    changed_from, arrived_from = (
        min(time - REACH_BACK for time in (stored, since) if time) if stored or since else None
        for stored in (patient.review.changed_from, patient.review.arrived_from)
    )
    usable = patient.checkpoints.filter(basis=_basis(patient), time__lte=min(changed_from or now, now))
    if checkpoint := usable.order_by("-time").values_list("time", "progress").first():
        start, progress = checkpoint[0], PROGRESS.validate_json(checkpoint[1])
    else:
        start = horizon_of(patient)
        progress = Progress(latest_at(patient.pk, start - timedelta.resolution))
    judged = judge(facts_of(patient, start, now), progress)
    return Draft(patient, judged, Occasion(changed_from, arrived_from, by_timer), checkpoint and start)


def _store(draft: Draft, *, was_locked: bool) -> None:
    patient, judged, clock = draft.patient, draft.judged, draft.judged.clock
    alerts = Reconciliation(patient, judged, draft.occasion).run()
    waiting = [alert for alert in alerts if not alert.is_resolved]
    unresolved = [Unresolved(one.finding, one.is_live, one.is_open, one.escalations) for one in waiting]
    spoken_of = [step.seen for alert in alerts for step in alert.steps if step.was_spoken_of]
    status = status_of(judged, unresolved, spoken_of)
    if patient.ward_id:
        clock.look_again_in(LONGEST_WAIT)
    row, checkpoint_at = Review.objects.filter(pk=patient.pk), _keep_checkpoints(draft)
    outcome = {"status": status, "level": status.level, "reviewed_at": clock.now, "failed": False}
    outcome |= {"revision": F("revision") + 1, "checkpoint_at": checkpoint_at}
    taken_in = {"due_at": clock.next_change, "changed_from": None, "arrived_from": None}
    if not row.filter(revision=patient.review.revision).update(**outcome, **taken_in):
        if not was_locked:
            raise Overtaken
        # Asking for a review takes no lock, so one may have been asked for meanwhile. It stays due.
        row.update(**outcome)


def _keep_checkpoints(draft: Draft) -> datetime | None:
    """Gives the time of the newest."""
    patient, resumed_at, new = draft.patient, draft.resumed_at, draft.judged.checkpoints
    if resumed_at and resumed_at == patient.review.checkpoint_at and not new:
        return resumed_at
    outdated = patient.checkpoints.all()
    if resumed_at and patient.ward_id:
        is_kept = not new or resumed_at == floored(resumed_at, KEPT_STEP)
        outdated = outdated.filter(time__gt=resumed_at) if is_kept else outdated.filter(time__gte=resumed_at)
    elif resumed_at and not new:
        outdated = outdated.exclude(time=resumed_at)
    outdated.delete()
    Checkpoint.objects.bulk_create(
        Checkpoint(patient=patient, time=time, basis=_basis(patient), progress=progress)
        for time, progress in new.items()
    )
    return max(new, default=resumed_at)


def _basis(patient: Patient) -> str:
    """What a checkpoint rests on, apart from dated facts."""
    return f"{_RULES_DIGEST} {patient.admitted_at.timestamp():.0f} {patient.birth_date} {patient.pregnant}"
