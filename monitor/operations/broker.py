"""The embedded broker: a kombu transport that keeps each message as a file in one folder.

Kombu's own filesystem transport lets a worker take a message that is still being written. Here a message
appears by rename and is claimed by unlink, and both are atomic. A message in hand dies with its worker;
the sweeper then queues the work again from the database.
"""

import os
import time
import uuid
from collections import defaultdict, deque
from collections.abc import Iterator
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import virtual
from kombu.utils import json


class Channel(virtual.Channel):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # By queue, what is left of the last listing. Listing for each message would make a backlog quadratic.
        self._listed: defaultdict[str, deque[str]] = defaultdict(deque)

    def _folder(self, queue: str) -> Path:
        folder = Path(self.connection.client.transport_options["folder"], queue)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        return folder

    def _waiting(self, queue: str) -> list[str]:
        with os.scandir(self._folder(queue)) as entries:
            return sorted(entry.path for entry in entries if entry.name.endswith(".json"))

    def _claim(self, queue: str) -> Iterator[tuple[Path, bytes]]:
        listed = self._listed[queue]
        while True:
            if not listed:
                listed.extend(self._waiting(queue))
            if not listed:
                return
            file = Path(listed.popleft())
            try:
                content = file.read_bytes()
                file.unlink()
            except FileNotFoundError:
                continue  # Another worker was first.
            yield file, content

    def _put(self, queue: str, message: Any, **kwargs: Any) -> None:
        draft = self._folder(queue) / f"{time.time_ns()}-{uuid.uuid4().hex}.draft"
        try:
            draft.write_text(json.dumps(message))
            draft.rename(draft.with_suffix(".json"))
        finally:
            draft.unlink(missing_ok=True)

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        for file, content in self._claim(queue):
            try:
                message = json.loads(content)
            except ValueError:
                continue  # A power cut can leave a message empty.
            if not _has_expired(file, message):
                return message
        raise Empty

    def _size(self, queue: str) -> int:
        return len(self._waiting(queue))

    def _purge(self, queue: str) -> int:
        return sum(1 for _ in self._claim(queue))


def _has_expired(file: Path, message: Any) -> bool:
    """Celery would drop such a message too, but only a few per poll, and with a line in the log for each."""
    lifetime_ms = message["properties"].get("expiration")
    sent_ns = int(file.name.partition("-")[0])
    return lifetime_ms is not None and time.time_ns() - sent_ns > int(lifetime_ms) * 10**6


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = driver_name = "embedded"
    polling_interval = 0.05
    connection_errors: Any = (*virtual.Transport.connection_errors, OSError)

    def drain_events(self, connection: Any, *args: Any, **kwargs: Any) -> None:
        # A worker acknowledges finished tasks only between these calls, and takes no new one until it has.
        super().drain_events(connection, timeout=self.polling_interval)
