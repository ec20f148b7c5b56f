"""The Celery tasks. They carry no arguments: what there is to do is in the database."""

import time

from celery import shared_task
from django.utils import timezone

from monitor.live.streams import queue, runner
from monitor.uploads.tasks import SLICE_S, TIME_LIMIT_S


@shared_task(time_limit=TIME_LIMIT_S)
def work() -> None:
    deadline = time.monotonic() + SLICE_S
    while runner.run_next():
        if time.monotonic() > deadline:
            # One more each time, until every worker is at it.
            queue.wake(2)
            return


@shared_task
def sweep() -> None:
    """Wake the workers for what falls due with time, and for what a lost message left waiting."""
    now = timezone.now()
    queue.wake(sum(queue.due(field, now).count() for field in ("read_at", "pack_at")))
