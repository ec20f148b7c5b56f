"""Runs jobs, and decides what becomes of one that fails or whose worker dies."""

import contextlib
import fcntl
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import settings
from django.db import Error as DatabaseFailure
from django.db import connection
from django.utils import timezone

from monitor.work import heartbeat, outages, queue
from monitor.work.models import Job

logger = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
RENEW_EVERY_S = 5.0
RECONNECT_EVERY_S = 1.0
FIRST_PAUSE = timedelta(seconds=5)
OUTAGE_PAUSE = timedelta(seconds=15)
LONG_PAUSE = timedelta(minutes=10)


class Kind(NamedTuple):
    """What a kind of job does.

    Attributes:
        run: Does its slow work outside any transaction. Inside `queue.holding` it then saves the result,
            and calls `queue.end` or `queue.go_on`.
        give_up: Called inside `queue.holding` after the last attempt, with its error unless the worker died.
            A kind without one is tried for ever.
    """

    run: Callable[[Job], None]
    give_up: Callable[[Job, Exception | None], None] | None = None


KINDS: dict[str, Kind] = {}
"""Each app adds its own when it is ready."""


def run_next(**only: Any) -> bool:
    """Run the job whose turn it is. False if there is none."""
    with contextlib.ExitStack() as until_done:
        job = queue.claim(lambda large: _take_room(large.kind, until_done), **only)
        if job:
            run(job)
    return job is not None


def drain() -> None:
    """Run jobs in this process until none is ready."""
    while run_next():
        pass


def run(job: Job) -> None:
    try:
        with _lease_kept(job):
            _attempt(job)
    except queue.ClaimLost:
        logger.info("Dropped the result of %s: its claim had ended.", job)


def sweep() -> None:
    """Take back the jobs of dead workers, and wake the living for whatever is waiting."""
    for job in queue.expired(timezone.now()):
        with contextlib.suppress(queue.ClaimLost), queue.holding(job):
            logger.warning("The worker of %s went silent.", job)
            _retry_or_give_up(job, None)
    queue.wake(queue.claimable(timezone.now())[: queue.MAX_WAKE_UPS].count())


def _take_room(kind: str, until: contextlib.ExitStack) -> bool:
    """A machine runs one large job of a kind at a time, and keeps a process free of them if it has two."""
    places = range(max(settings.CELERY_WORKER_CONCURRENCY - 1, 1))
    with contextlib.ExitStack() as locks:
        has_room = _lock(kind, locks) and any(_lock(f"large-{place}", locks) for place in places)
        if has_room:
            until.push(locks.pop_all())
    return has_room


def _lock(name: str, until: contextlib.ExitStack) -> bool:
    try:
        file = os.open(Path(settings.DATA_DIR, "tmp", f"{name}.lock"), os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
        until.callback(os.close, file)
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # A file system without locks merely goes without this limit.
        return not isinstance(error, BlockingIOError)
    return True


def _attempt(job: Job) -> None:
    try:
        KINDS[job.kind].run(job)
    except queue.ClaimLost:
        raise
    except Exception as error:
        if outages.is_outage(error):
            logger.warning("An outage holds up %s.", job, exc_info=True)
            _once_database_answers(job, lambda: queue.pause(job, OUTAGE_PAUSE, counts=False))
        else:
            logger.exception("Attempt %s at %s, for number %s, failed.", job.attempts, job, job.subject)
            failure = error
            _once_database_answers(job, lambda: _retry_or_give_up(job, failure))


def _once_database_answers(job: Job, settle: Callable[[], None]) -> None:
    """Waits out an outage. A claim that was left to lapse would count as the death of its worker."""
    while True:
        try:
            with queue.holding(job):
                return settle()
        except DatabaseFailure as error:
            if not outages.is_outage(error):
                raise
        connection.close()  # The next query opens another.
        time.sleep(RECONNECT_EVERY_S)


def _retry_or_give_up(job: Job, error: Exception | None) -> None:
    if (give_up := KINDS[job.kind].give_up) and job.attempts >= MAX_ATTEMPTS:
        queue.end(job)
        give_up(job, error)
    else:
        # A dead worker's job has waited for its lease, which is pause enough unless it keeps killing them.
        has_waited = error is None and job.attempts < MAX_ATTEMPTS
        queue.pause(job, timedelta() if has_waited else min(FIRST_PAUSE * job.attempts**2, LONG_PAUSE))


@contextlib.contextmanager
def _lease_kept(job: Job) -> Iterator[None]:
    """Renew the lease while the work runs, so that it can be short however long the work is."""
    ended = threading.Event()

    def keep() -> None:
        while not ended.wait(RENEW_EVERY_S):
            with contextlib.suppress(DatabaseFailure), contextlib.closing(connection):
                if queue.renew(job):
                    heartbeat.touch()

    keeper = threading.Thread(target=keep, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        ended.set()
        keeper.join()
