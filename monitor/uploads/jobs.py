"""The queue of work, kept in the database. A Celery message only tells a worker to look here.

A lost message therefore loses nothing, a repeated one repeats nothing, and the order of work is the same on
every broker.
"""

import contextlib
import logging
import time
from collections.abc import Iterator
from contextvars import ContextVar
from datetime import datetime, timedelta

from celery import current_app
from django.db import IntegrityError, connection, transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from monitor.patients.locks import locked
from monitor.uploads.models import Job, WatchSession

logger = logging.getLogger(__name__)

LEASE = timedelta(seconds=30)
MAX_ATTEMPTS = 3
PAUSE_AFTER_ERROR = timedelta(seconds=5)
# Each hour or megabyte of an upload puts its remainder this much further back, so short uploads overtake
# long ones and long ones still get their turn.
YIELD = timedelta(minutes=1)
BACKGROUND = timedelta(days=30)
MAX_WAKE_UPS = 8
# The sweeper sends another if work is still waiting.
WAKE_UP_EXPIRES_S = 300
# SQLite keeps no queue for its write lock: whoever waits tries again this often.
SQLITE_RETRY_S = 0.1
# More than a zipped day of raw signal.
LARGE_BYTES = 25 * 2**20

_is_alone = ContextVar("is_alone", default=False)


class ClaimLost(Exception):
    """The job's lease ran out, or its upload was withdrawn or erased."""


def give_way() -> None:
    """Call it between one large transaction and the next, to let others write."""
    if connection.vendor == "sqlite":
        time.sleep(SQLITE_RETRY_S)


def begin(session: WatchSession, method: str, *, background: bool = False) -> None:
    """Queue the reading of a session's files. Call it inside `locked`."""
    turn = timezone.now() + YIELD * (session.size / 1e6) + (BACKGROUND if background else timedelta())
    session.jobs.all().delete()
    Job.objects.create(
        session=session, patient_id=session.patient_id, kind=Job.Kind.READ, method=method, turn=turn
    )
    transaction.on_commit(wake)


def finish_at(session: WatchSession, turn: datetime) -> None:
    session.jobs.create(patient_id=session.patient_id, kind=Job.Kind.FINISH, turn=turn, held_until=turn)


@contextlib.contextmanager
def working_alone() -> Iterator[None]:
    """Wake no worker meanwhile, and so need no broker."""
    token = _is_alone.set(True)
    try:
        yield
    finally:
        _is_alone.reset(token)


def wake(workers: int = 1, task: str = "monitor.uploads.tasks.work") -> None:
    if _is_alone.get():
        return
    try:
        for _ in range(min(workers, MAX_WAKE_UPS)):
            current_app.send_task(task, ignore_result=True, retry=False, expires=WAKE_UP_EXPIRES_S)
    except Exception as error:  # Each broker has errors of its own, and none may fail an accepted upload.
        logger.warning("The broker took no message (%s); the sweeper will send one.", type(error).__name__)


def claimable(now: datetime) -> QuerySet[Job]:
    finishing = Job.objects.filter(kind=Job.Kind.FINISH, state=Job.State.RUNNING).values("patient")
    waiting = Job.objects.filter(Q(held_until=None) | Q(held_until__lte=now), state=Job.State.WAITING)
    return waiting.exclude(kind=Job.Kind.FINISH, patient__in=finishing)


def claim(*, large_reads: bool = True, **only: int) -> Job | None:
    """Take the job whose turn it is."""
    while True:
        now = timezone.now()
        ready = claimable(now).filter(**only)
        if not large_reads:
            ready = ready.exclude(kind=Job.Kind.READ, session__size__gt=LARGE_BYTES)
        job = ready.select_related("session").order_by("turn", "pk").first()
        if job is None or _take(job, now):
            return job


def is_large_read(job: Job) -> bool:
    return job.kind == Job.Kind.READ and job.session.size > LARGE_BYTES


def _take(job: Job, now: datetime) -> bool:
    # Of two workers that chose the same job, the condition lets one through.
    unclaimed = Job.objects.filter(pk=job.pk, state=Job.State.WAITING, attempts=job.attempts)
    job.attempts += 1
    try:
        with transaction.atomic():
            changes = {"attempts": job.attempts, "claimed_at": now, "held_until": now + LEASE}
            taken = unclaimed.update(state=Job.State.RUNNING, **changes)
    except IntegrityError:  # Another upload of this patient has just begun to finish.
        return False
    if taken and job.session.status == WatchSession.Status.QUEUED:
        queued = WatchSession.objects.filter(pk=job.session_id, status=WatchSession.Status.QUEUED)
        queued.update(status=WatchSession.Status.PROCESSING, progress=0.05)
    return bool(taken)


def renew(job: Job) -> bool:
    return bool(_claimed(job).update(held_until=timezone.now() + LEASE))


@contextlib.contextmanager
def holding(job: Job) -> Iterator[WatchSession]:
    """A transaction that runs only while the claim stands, so a worker given up for dead changes nothing."""
    with locked(job.patient_id):
        if not renew(job):
            raise ClaimLost
        yield WatchSession.objects.get(pk=job.session_id)


def mark_done(job: Job) -> None:
    _claimed(job).update(state=Job.State.DONE)


def release(job: Job, pause: timedelta) -> None:
    _claimed(job).update(state=Job.State.WAITING, held_until=timezone.now() + pause)


def postpone(job: Job, pause: timedelta) -> None:
    """Release a job whose attempt failed through no fault of its own, and so does not count."""
    _claimed(job).update(
        state=Job.State.WAITING, held_until=timezone.now() + pause, attempts=F("attempts") - 1
    )


def extend_leases(until: datetime) -> None:
    expired(until).update(held_until=until)


def expired(now: datetime) -> QuerySet[Job]:
    return Job.objects.filter(state=Job.State.RUNNING, held_until__lt=now)


def _claimed(job: Job) -> QuerySet[Job]:
    return Job.objects.filter(pk=job.pk, state=Job.State.RUNNING, attempts=job.attempts)
