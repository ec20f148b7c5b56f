"""The time on the gateway's data, and how far that is from the site's.

A small computer that starts offline can be hours out, and its clock can be set at any moment. So data is
stamped by a clock that runs steadily from one start of the computer to the next, and is only given its real
time as it is sent, once the site has shown that clock's error.
"""

import time
import uuid
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from monitor.gateway.spool import Spool

# The site's clock is only known to the second, and less well after a slow answer.
SLACK_S, QUICK_S = 6, 3
BOOT_ID = Path("/proc/sys/kernel/random/boot_id")


def uptime() -> float:
    """Seconds that nobody can set, and that go on while the computer sleeps."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))


def boot_name() -> str:
    """Where the system does not name its boots, each start of the gateway has to count as a new one."""
    try:
        return BOOT_ID.read_text()[:8]
    except OSError:
        return uuid.uuid4().hex[:8]


class Clock:
    """`error` is what must be added to its time to give the site's, or None until the site has answered."""

    def __init__(self, spool: Spool) -> None:
        self.spool, self.boot = spool, boot_name()
        self._started, self.error = spool.begin(self.boot, time.time() - uptime())

    def now(self) -> float:
        return self._started + uptime()

    def on_site(self, stamp: float) -> float:
        """The site's time at that stamp, as far as it is known."""
        return stamp + (self.error or 0)

    def compare(self, site_time: float, asked_at: float) -> None:
        """Learns from an answer that has just come."""
        now, error = self.now(), self.error or 0
        if abs(site_time - now - error) > SLACK_S + max(0, now - asked_at - QUICK_S):
            error = site_time - now
        if error != self.error:
            self.spool.set_error(self.boot, error)
            self.error = error


def shifted(route: str, body: dict[str, Any], seconds: float) -> dict[str, Any]:
    """The body of a batch, with every time in it that much later."""

    def later(moment: str) -> str:
        return (datetime.fromisoformat(moment) + timedelta(seconds=seconds)).isoformat()

    if not seconds:
        return body
    if route == "polar":
        return body | {"frames": [(round(arrived + seconds, 3), frame) for arrived, frame in body["frames"]]}
    if route == "samples":
        return body | {"start": later(body["start"])}
    header, *rows = body["table"].splitlines(keepends=True)
    split = (row.split(",", 1) for row in rows)
    return {"table": header + "".join(f"{later(moment)},{rest}" for moment, rest in split)}


def first_stamp(route: str, body: dict[str, Any]) -> float:
    if route == "polar":
        return body["frames"][0][0]
    moment = body["start"] if route == "samples" else body["table"].splitlines()[1].split(",")[0]
    return datetime.fromisoformat(moment).timestamp()
