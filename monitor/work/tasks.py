"""The Celery task. It carries no arguments: what there is to do is in the database."""

import time

from celery import shared_task

from monitor.work import queue, runner

# After this long a task ends and sends another, so that the timers get a turn.
SLICE_S = 1.0
TIME_LIMIT_S = 30 * 60


@shared_task(time_limit=TIME_LIMIT_S)
def work() -> None:
    deadline = time.monotonic() + SLICE_S
    while runner.run_next():
        if time.monotonic() > deadline:
            queue.wake()
            return
