"""Empties the spool in a thread of its own, so that a slow network never holds up the band."""

import logging
import threading
from typing import Any

from monitor.gateway.clock import shifted
from monitor.gateway.server import Refused, Server, Unavailable
from monitor.gateway.spool import Waiting
from rrcore.live import rate_file

logger = logging.getLogger(__name__)

RETRY_S = 10
# Batches end this long after the clock's tens of seconds, so a minute is complete as soon as it can be.
BATCH_S, AFTER_TENS_S = 10, 2


class Courier:
    def __init__(self, server: Server) -> None:
        self.server, self.spool, self.clock = server, server.clock.spool, server.clock
        self._failure: Exception | None = None
        self._trouble: str | None = None
        self._wake, self._is_closing = threading.Event(), False
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def add(self, route: str, body: dict[str, Any]) -> None:
        """The times in `body` are by `clock.now`."""
        self.spool.add(self.clock.boot, route, body)
        self._wake.set()

    def check(self) -> None:
        """Raises what ended the thread, so that the gateway never runs on with nobody delivering."""
        if self._failure:
            raise self._failure

    def close(self, patience_s: float | None) -> None:
        """Tries once more. What is left stays in the spool."""
        self._is_closing = True
        self._wake.set()
        self._thread.join(patience_s)

    def _run(self) -> None:
        try:
            while True:
                self._wake.clear()
                is_last = self._is_closing
                self._deliver()
                if is_last:
                    return
                self._wake.wait(RETRY_S)
        except Exception as error:
            self._failure = error

    def _deliver(self) -> None:
        try:
            # Nothing from this boot can be dated until the site has told the time.
            if self.clock.error is None:
                self.server.check()
            while waiting := self.spool.oldest():
                self._send(waiting)
        except (Unavailable, Refused) as trouble:
            self._report(f"{trouble} Batches are kept, and sent when it is back.")

    def _send(self, waiting: Waiting) -> None:
        try:
            self.server.post(waiting.route, **_content(waiting))
        except Refused as refusal:
            self._report(f"The site refused a batch, which stays in the spool: {refusal}")
            self.spool.hold(waiting)
        else:
            self._report("")
            self.spool.remove(waiting)

    def _report(self, trouble: str) -> None:
        if trouble != self._trouble:
            logger.log(logging.WARNING if trouble else logging.INFO, trouble or "The site is receiving.")
        self._trouble = trouble


def _content(waiting: Waiting) -> dict[str, Any]:
    body = shifted(waiting.route, waiting.body, waiting.error)
    if waiting.route == "files":
        return {"files": {"files": (rate_file.NAME, body["table"])}}
    return {"json": body}
