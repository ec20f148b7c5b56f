"""The jobs that an upload needs. Each has its session as the subject, and its method as an option."""

import contextlib
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db.models import QuerySet
from django.utils import timezone

from monitor.uploads.models import WatchSession
from monitor.work import queue
from monitor.work.models import Job

READ, ESTIMATE, FINISH, CLEAN = KINDS = ("read", "estimate", "finish", "clean")
BACKGROUND = timedelta(days=30)
# More than a zipped day of raw signal.
LARGE_BYTES = 25 * 2**20


def of(session: WatchSession) -> QuerySet[Job]:
    return Job.objects.filter(kind__in=KINDS, subject=session.pk)


def busy_sessions() -> QuerySet[Job, int]:
    return Job.objects.filter(kind__in=KINDS).values_list("subject", flat=True)


def begin(session: WatchSession, method: str, *, background: bool = False) -> None:
    """Queue the reading of a session's files. Call it inside `locked`."""
    of(session).delete()
    now = timezone.now()
    # Each megabyte counts as a piece of work, and so does each upload of this patient's that is waiting.
    earlier = Job.objects.filter(kind=READ, patient=session.patient_id, turn__lt=now + BACKGROUND / 2).count()
    turn = now + queue.YIELD * (session.size / 1e6 + earlier) + (BACKGROUND if background else timedelta())
    job = new(READ, session, turn, method)
    job.is_large = session.size > LARGE_BYTES
    queue.add(job)


def finish(session: WatchSession, after: timedelta | None = None) -> None:
    job = new(FINISH, session, timezone.now())
    job.paused_until = job.turn + after if after else None
    queue.add(job)


def new(kind: str, session: WatchSession, turn: datetime, method: str = "", chunk_id: int = 0) -> Job:
    return Job(
        kind=kind,
        subject=session.pk,
        part=chunk_id,
        patient_id=session.patient_id,
        options={"method": method},
        turn=turn,
        series=readings_of(session.patient_id) if kind == FINISH else "",
    )


def readings_of(patient_id: int) -> str:
    """The series of the jobs that merge a patient's readings, which each plan outside the lock."""
    return f"readings of {patient_id}"


@contextlib.contextmanager
def holding(job: Job) -> Iterator[WatchSession]:
    """`queue.holding`, with the job's session as it is stored now."""
    with queue.holding(job):
        yield WatchSession.objects.get(pk=job.subject)
