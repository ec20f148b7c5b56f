"""Gives each channel a thread of its own, so that a dead one holds up no other, no timer and no page.

Any process may send: a delivery is claimed in the database, and one whose process dies is due again.
"""

import logging
import os
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import cache

from django.db import connection
from django.utils import timezone

from monitor.alerts import delivery

logger = logging.getLogger(__name__)

# Hundreds of channels may be waiting on one mail server, and must not use up the database's connections.
_connections = threading.BoundedSemaphore(2)


def hand_out(channel_ids: Iterable[int] | None = None) -> list[Future[None]]:
    """Start sending what is due, on these channels or on all, and return at once."""
    if channel_ids is None:
        channel_ids = delivery.due(timezone.now()).values_list("channel", flat=True).distinct()
    return [_lane(os.getpid(), pk).submit(_send_all_due, pk) for pk in channel_ids]


@cache
def _lane(process: int, channel_id: int) -> ThreadPoolExecutor:
    """By process too, since a fork inherits no threads."""
    return ThreadPoolExecutor(1, f"channel-{channel_id}")


def _send_all_due(channel_id: int) -> None:
    try:
        # A process that is ending waits for this thread.
        while threading.main_thread().is_alive():
            with _database():
                claimed = delivery.claim_next(channel_id, timezone.now())
            if claimed is None:
                return
            failure = delivery.transmit(claimed)
            with _database():
                delivery.record(claimed, failure)
    except Exception:
        logger.exception("Sending to channel %s failed. The next tick tries again.", channel_id)


@contextmanager
def _database() -> Iterator[None]:
    with _connections, closing(connection):
        yield
