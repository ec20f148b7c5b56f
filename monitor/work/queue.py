"""The queue is in the database, and a Celery message only tells a worker to look here.

A lost message therefore loses nothing, a repeated one repeats nothing, and the order of work is the same on
every broker.

What has just arrived takes the present moment as its turn. Each further piece of the same work goes one
`YIELD` further back. So a backlog gives way to anybody's news, and backlogs share what time is left.
"""

import contextlib
import logging
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from datetime import datetime, timedelta
from typing import Any

from celery import current_app
from django.db import IntegrityError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from monitor.patients.locks import locked
from monitor.work.models import Job

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=30)
YIELD = timedelta(minutes=1)
MAX_WAKE_UPS = 8
# With this many jobs ahead, workers have been woken already, and they call in others as they need.
CROWD = 5
# The sweeper sends another if work is still waiting.
WAKE_UP_EXPIRES_S = 300
# SQLite keeps no queue for its write lock: whoever waits tries again this often.
SQLITE_RETRY_S = 0.1

_is_alone = ContextVar("is_alone", default=False)
_RUNNING = Job.objects.filter(held_until__isnull=False)
_WAITING = Job.objects.filter(held_until=None)
_FREE = _WAITING.exclude(series__in=_RUNNING.exclude(series="").values("series")).order_by("turn", "pk")


class ClaimLost(Exception):
    """The job's lease ran out, or its work was called off."""


def add(*jobs: Job) -> None:
    """Queue those that are not queued yet, and wake workers once they are committed."""
    if jobs:
        Job.objects.bulk_create(jobs, ignore_conflicts=True)
        transaction.on_commit(lambda: _wake_unless_crowded(len(jobs)), robust=True)


def hurry(kind: str, subject: int) -> None:
    """There is news for a job that may be waiting behind a backlog, or pausing."""
    now = timezone.now()
    behind = _WAITING.filter(Q(turn__gt=now) | Q(paused_until__gt=now), kind=kind, subject=subject)
    behind.update(turn=now, paused_until=None)


def claimable(now: datetime) -> QuerySet[Job]:
    return _FREE.exclude(paused_until__gt=now)


def claim(has_room: Callable[[Job], bool] = lambda _: True, **only: Any) -> Job | None:
    """Take the job whose turn it is. `has_room` is asked before a large one is taken."""
    while True:
        # Another job of the same series may have been taken in the same instant.
        with contextlib.suppress(IntegrityError), transaction.atomic():
            now = timezone.now()
            ready = claimable(now).filter(**only).select_for_update(skip_locked=True)
            while (job := ready.first()) and job.is_large and not has_room(job):
                ready = ready.exclude(kind=job.kind, is_large=True)
            if job:
                job.attempts, job.claimed_at, job.held_until = job.attempts + 1, now, now + LEASE
                job.save(update_fields=["attempts", "claimed_at", "held_until"])
            return job


def renew(job: Job) -> bool:
    return bool(_claimed(job).update(held_until=timezone.now() + LEASE))


@contextlib.contextmanager
def holding(job: Job) -> Iterator[None]:
    """A transaction that runs only while the claim stands, so a worker given up for dead changes nothing."""
    with locked(job.patient_id) if job.patient_id else transaction.atomic():
        if not renew(job):
            raise ClaimLost
        yield


def end(job: Job) -> None:
    _claimed(job).delete()


def go_on(job: Job, **changes: Any) -> None:
    """Put a job back for its next piece, behind whatever is newer unless `changes` give it a `turn`."""
    changes = {"turn": max(job.turn, timezone.now()) + YIELD, **changes}
    _claimed(job).update(held_until=None, paused_until=None, attempts=0, **changes)


def pause(job: Job, length: timedelta, *, counts: bool = True) -> None:
    """Put a job back after a failed attempt, which does not count if the job was not at fault."""
    attempts = F("attempts") - int(not counts)
    _claimed(job).update(held_until=None, paused_until=timezone.now() + length, attempts=attempts)


def expired(now: datetime) -> QuerySet[Job]:
    return Job.objects.filter(held_until__lt=now)


def give_way() -> None:
    """Call it between one large transaction and the next, to let others write."""
    if connection.vendor == "sqlite":
        time.sleep(SQLITE_RETRY_S)


@contextlib.contextmanager
def working_alone() -> Iterator[None]:
    """Wake no worker meanwhile, and so need no broker."""
    token = _is_alone.set(True)
    try:
        yield
    finally:
        _is_alone.reset(token)


def wake(workers: int = 1) -> None:
    if _is_alone.get():
        return
    try:
        for _ in range(min(workers, MAX_WAKE_UPS)):
            current_app.send_task(
                "monitor.work.tasks.work", ignore_result=True, retry=False, expires=WAKE_UP_EXPIRES_S
            )
    except Exception as error:  # Each broker has errors of its own, and none may fail what was accepted.
        logger.warning("The broker took no message (%s); the sweeper will send one.", type(error).__name__)


def _wake_unless_crowded(added: int) -> None:
    """Every stream's minute ends together, and a message for each would cost more than the work."""
    waiting = _WAITING.filter(turn__lte=timezone.now(), paused_until=None, is_large=False, series="")
    if not waiting[CROWD + added - 1 :].exists():
        wake(added)


def _claimed(job: Job) -> QuerySet[Job]:
    return _RUNNING.filter(pk=job.pk, claimed_at=job.claimed_at)
