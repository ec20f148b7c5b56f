"""The timers, which the scheduler has a worker run. They queue work and start messages, and so are quick."""

import gc
import logging
from importlib import import_module
from typing import Any

from celery import shared_task
from celery.signals import worker_init, worker_ready

from monitor.alerts import jobs as reviews
from monitor.care.schedules import queue_reminders
from monitor.dashboard.export import copies as exports
from monitor.live.streams import jobs as streams
from monitor.notifications import dispatch
from monitor.uploads.storage import clear_scratch
from monitor.work import heartbeat, runner
from rrcore import methods

logger = logging.getLogger(__name__)

CHORES = (runner.sweep, streams.queue_due, exports.discard_spent, queue_reminders, clear_scratch)


@shared_task
def tick() -> None:
    # First, because the rules must know of an outage that has just ended.
    heartbeat.touch()
    # What has arrived is queued before the reviews, or they would take it for missing.
    for timer in (*CHORES, reviews.queue_due, dispatch.hand_out):
        try:
            timer()
        except Exception:
            logger.exception("The timer %s.%s failed.", timer.__module__, timer.__name__)


@worker_init.connect
def preload(**_: Any) -> None:
    """Import the slow libraries once, before the worker forks, so that no upload waits for them."""
    import_module("rrcore.readers.dispatch")
    methods.available()
    # Otherwise every full collection walks all that was imported.
    gc.freeze()


@worker_ready.connect
def resume(**_: Any) -> None:
    tick.delay()
