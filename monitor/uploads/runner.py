"""Runs jobs, and decides what becomes of one that fails or whose worker dies."""

import contextlib
import fcntl
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from datetime import timedelta

from django.db import Error as DatabaseFailure
from django.db import connection
from django.utils import timezone

from monitor.patients.signals import facts_changed
from monitor.uploads import heartbeat, jobs, outages, steps, storage
from monitor.uploads.errors import StorageUnavailable
from monitor.uploads.models import Job, WatchSession
from rrcore import AmbiguousFile, RefusedFile

logger = logging.getLogger(__name__)

STEPS = {
    Job.Kind.READ: steps.read,
    Job.Kind.ESTIMATE: steps.estimate,
    Job.Kind.FINISH: steps.finish,
    Job.Kind.CLEAN: steps.clean,
}
RENEW_EVERY_S = 5.0
RECONNECT_EVERY_S = 1.0
OUTAGE_PAUSE = timedelta(seconds=15)
LONG_PAUSE = timedelta(minutes=10)
# With work waiting and none begun for this long, the messages have been lost.
STALL = timedelta(seconds=4)

GAVE_UP = (
    "We tried several times but could not process this upload. "
    "Send it again, a shorter recording if you can, and tell the ward if it still fails."
)
NO_SPACE = (
    "The server ran out of disk space while reading this upload. Tell the ward, and send it again later."
)


def run_next(**only: int) -> bool:
    """Run the job whose turn it is. False if there is none."""
    with contextlib.ExitStack() as slot:
        job = jobs.claim(large_reads=_take_large_slot(slot), **only)
        if job is None:
            return False
        if not jobs.is_large_read(job):
            slot.close()
        run(job)
    return True


def drain() -> None:
    """Run jobs in this process until none is ready."""
    while run_next():
        pass


def run(job: Job) -> None:
    try:
        with lease_kept(lambda: _renew(job)):
            _attempt(job)
    except jobs.ClaimLost:
        logger.info("Dropped the result of %s of upload %s: its claim had ended.", job, job.session_id)
        # If the upload was withdrawn or erased meanwhile, this worker may have written files since.
        if not WatchSession.objects.filter(pk=job.session_id, files_removed_at=None).exists():
            with contextlib.suppress(StorageUnavailable):
                storage.remove_folder(job.session.folder)


def sweep() -> None:
    """Take back the jobs of dead workers, and wake the living if work is waiting."""
    now = timezone.now()
    for job in jobs.expired(now):
        with contextlib.suppress(jobs.ClaimLost), jobs.holding(job) as session:
            logger.warning("The worker of %s of upload %s went silent.", job, session.pk)
            _retry_or_give_up(job, session, GAVE_UP, pause=timedelta())
    if not Job.objects.filter(claimed_at__gt=now - STALL).exists():
        jobs.wake(jobs.claimable(timezone.now()).count())


def _take_large_slot(until: contextlib.ExitStack) -> bool:
    """A machine reads one large upload at a time: that bounds its memory, and keeps a process free."""
    descriptor = os.open(storage.scratch(), os.O_RDONLY)
    until.callback(os.close, descriptor)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # A file system without locks merely goes without this limit.
        return not isinstance(error, BlockingIOError)
    return True


def _attempt(job: Job) -> None:
    try:
        try:
            STEPS[Job.Kind(job.kind)](job)
        except RefusedFile as refusal:
            _refuse(job, refusal)
    except jobs.ClaimLost:
        raise
    except Exception as error:
        if outages.is_outage(error) or (isinstance(error, FileNotFoundError) and storage.is_unmounted()):
            logger.warning("An outage holds up %s of upload %s.", job, job.session_id, exc_info=True)
            pause = LONG_PAUSE if job.kind == Job.Kind.CLEAN else OUTAGE_PAUSE
            _once_database_answers(job, lambda _: jobs.postpone(job, pause))
        else:
            logger.exception("Attempt %s at %s of upload %s failed.", job.attempts, job, job.session_id)
            reason = NO_SPACE if outages.out_of_space(error) else GAVE_UP
            pause = jobs.PAUSE_AFTER_ERROR * job.attempts**2
            _once_database_answers(job, lambda session: _retry_or_give_up(job, session, reason, pause))


def _once_database_answers(job: Job, settle: Callable[[WatchSession], None]) -> None:
    """Waits out an outage. A claim that was left to lapse would count as the death of its worker."""
    while True:
        try:
            with jobs.holding(job) as session:
                return settle(session)
        except DatabaseFailure as error:
            if not outages.is_outage(error):
                raise
        connection.close()  # The next query opens another.
        time.sleep(RECONNECT_EVERY_S)


def _refuse(job: Job, refusal: RefusedFile) -> None:
    question: dict[str, object] = {}
    if isinstance(refusal, AmbiguousFile):
        question = {"option": refusal.option, "choices": refusal.choices}
        storage.save_preview(job.session.folder, refusal.preview)
    with jobs.holding(job) as session:
        _fail(job, session, str(refusal).replace("\0", ""), question)


def _retry_or_give_up(job: Job, session: WatchSession, reason: str, pause: timedelta) -> None:
    if job.attempts < jobs.MAX_ATTEMPTS:
        jobs.release(job, pause)
    elif job.kind == Job.Kind.CLEAN:
        job.delete()
    else:
        _fail(job, session, reason, {})


def _fail(job: Job, session: WatchSession, error: str, question: dict[str, object]) -> None:
    unfinished = session.unmerged_since or session.unannounced_since or session.withdrawn_at
    steps.end_work(job, session, clean=not unfinished)
    if session.in_progress:
        session.status, session.error, session.question = WatchSession.Status.FAILED, error, question
        session.save()
        facts_changed.send(WatchSession, patient_id=session.patient_id)
    else:
        logger.error("Upload %s could not be processed again, and keeps its readings.", session.pk)
    if unfinished:
        # However late, alerts must follow readings that have changed, and a stranger's readings must go.
        jobs.finish_at(session, timezone.now() + LONG_PAUSE)


@contextlib.contextmanager
def lease_kept(renew: Callable[[], None]) -> Iterator[None]:
    """Renew a lease while the work runs, so that it can be short however long the work is."""
    ended = threading.Event()

    def keep() -> None:
        while not ended.wait(RENEW_EVERY_S):
            with contextlib.suppress(DatabaseFailure), contextlib.closing(connection):
                renew()

    keeper = threading.Thread(target=keep, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        ended.set()
        keeper.join()


def _renew(job: Job) -> None:
    if jobs.renew(job):
        heartbeat.touch()
