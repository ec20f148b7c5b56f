"""Gives each channel a thread of its own, so that a dead one holds up no other, no timer and no page.

Any process may send: a message is claimed in the database, and one whose process dies is due again.
"""

import logging
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from typing import Any

from django.db import connection
from django.dispatch import receiver
from django.utils import timezone

from monitor.notifications import outbox

logger = logging.getLogger(__name__)

# Reminders have no channel, and each goes to an address of its own.
REMINDER_THREADS = 4
# Hundreds of channels may be waiting on one mail server, and must not use up the database's connections.
_connections = threading.BoundedSemaphore(2)
# By process too, since a fork inherits no threads.
_pools: dict[tuple[int, int | None], ThreadPoolExecutor] = {}


@receiver(outbox.cannot_wait)
def hand_out(channel_ids: Iterable[int | None] | None = None, **_: Any) -> list[Future[None]]:
    """Start sending what is due, on these channels or on all, and return at once."""
    started = []
    for pk in _waiting() if channel_ids is None else channel_ids:
        threads = REMINDER_THREADS if pk is None else 1
        pool = _pools.setdefault((os.getpid(), pk), ThreadPoolExecutor(threads, f"channel-{pk}"))
        started += [pool.submit(_send_in_thread, pk) for _ in range(threads)]
    return started


def drain() -> None:
    """Send all that is due in this thread, after what this process's other threads have in hand."""
    for key in [key for key in _pools if key[0] == os.getpid()]:
        _pools.pop(key).shutdown()
    for channel_id in _waiting():
        _send_all_due(channel_id, nullcontext)


def _waiting() -> list[int | None]:
    return list(outbox.due(timezone.now()).values_list("channel", flat=True).distinct())


def _send_in_thread(channel_id: int | None) -> None:
    try:
        _send_all_due(channel_id, _shared_connection)
    except Exception:
        logger.exception("Sending to channel %s failed. The next tick tries again.", channel_id)


def _send_all_due(channel_id: int | None, database: Callable[[], AbstractContextManager[None]]) -> None:
    # A process that is ending waits for this thread.
    while threading.main_thread().is_alive():
        with database():
            claimed = outbox.claim_next(channel_id, timezone.now())
        if claimed is None:
            return
        failure = outbox.transmit(claimed)
        with database():
            outbox.record(claimed, failure)


@contextmanager
def _shared_connection() -> Iterator[None]:
    with _connections, closing(connection):
        yield
