"""The Celery tasks. They carry no arguments: what there is to do is in the database."""

import gc
import time
from importlib import import_module
from typing import Any

from celery import shared_task
from celery.signals import worker_init, worker_ready

from monitor.uploads import heartbeat, jobs, runner, storage
from rrcore import methods

# After this long a task ends and sends another, so that alerts and notifications get a turn.
SLICE_S = 1.0
TIME_LIMIT_S = 30 * 60


@shared_task(time_limit=TIME_LIMIT_S)
def work() -> None:
    deadline = time.monotonic() + SLICE_S
    while runner.run_next():
        if time.monotonic() > deadline:
            jobs.wake()
            return


@shared_task
def sweep() -> None:
    heartbeat.touch()
    runner.sweep()
    storage.clear_scratch()


@worker_init.connect
def preload(**_: Any) -> None:
    """Import the slow libraries once, before the worker forks, so that no upload waits for them."""
    import_module("rrcore.readers.dispatch")
    methods.available()
    # Otherwise every full collection walks all that was imported.
    gc.freeze()


@worker_ready.connect
def resume(**_: Any) -> None:
    sweep.delay()
