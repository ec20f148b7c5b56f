"""Send each task of CELERY_BEAT_SCHEDULE at its interval, which is a number of seconds.

Celery beat goes by the time of day, so setting the clock back an hour would stop every timer for an hour.
"""

import logging
import signal
import time
from contextlib import suppress
from typing import Any, NoReturn

from django.conf import settings
from django.core.management import BaseCommand

from monitor.celery import app

logger = logging.getLogger(__name__)


class Command(BaseCommand):
    help = "Run the scheduler alone. A site needs exactly one."
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            _keep_sending(settings.CELERY_BEAT_SCHEDULE)


def _keep_sending(entries: dict[str, dict[str, Any]]) -> NoReturn:
    due_at = {name: time.monotonic() + entry["schedule"] for name, entry in entries.items()}
    while True:
        name = min(due_at, key=due_at.__getitem__)
        time.sleep(max(due_at[name] - time.monotonic(), 0))
        # Counted from now, so that turns missed during a stall are not made up in a burst.
        due_at[name] = time.monotonic() + entries[name]["schedule"]
        _send(entries[name])


def _send(entry: dict[str, Any]) -> None:
    try:
        app.send_task(entry["task"], ignore_result=True, **entry.get("options", {}))
    except Exception as error:  # Each broker has errors of its own, and none may stop the timers.
        logger.error("The broker took no message for %s (%s).", entry["task"], type(error).__name__)
