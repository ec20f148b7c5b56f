"""Tells a patient that a check-in is due. Threads send, so that a slow service delays no timer."""

import logging
import os
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from datetime import datetime, timedelta
from functools import cache

from django.conf import settings
from django.db import connection
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from monitor.alerts.models import Channel
from monitor.alerts.sending import NotSent, send
from monitor.care.models import Schedule

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(minutes=5)
THREADS = 4


def hand_out(now: datetime) -> list[Future[None]]:
    """Start sending those that are due, and return at once."""
    return [_pool(os.getpid()).submit(_send_all_due) for _ in _due(now).values("pk")[:THREADS]]


def transmit(schedule: Schedule) -> str:
    """Send one reminder, which names nobody. Gives why it failed, or nothing."""
    if not schedule.address:
        return "There is no address to send it to."
    link = settings.SITE_URL + reverse("care:check_in")
    body = (
        f"It is time for your check-in. It takes about a minute:\n\n{link}\n\n"
        "If you feel unwell, do not wait: ring your ward, or your emergency number.\n"
    )
    try:
        send(Channel(kind=schedule.remind_by, target=schedule.address), "Time for your check-in", body)
    except NotSent as error:
        return str(error)
    return ""


def _due(now: datetime) -> QuerySet[Schedule]:
    return Schedule.objects.filter(remind_at__lte=now)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """By process, since a fork inherits no threads."""
    return ThreadPoolExecutor(THREADS, "reminder")


def _send_all_due() -> None:
    try:
        with closing(connection):
            while threading.main_thread().is_alive() and (schedule := _claim(timezone.now())):
                error = transmit(schedule)
                row = Schedule.objects.filter(pk=schedule.pk)
                row.update(reminder_error=error)
                if not error:
                    row.filter(due_at=schedule.due_at).update(remind_at=None)
    except Exception:
        logger.exception("Sending reminders failed. The next tick tries again.")


def _claim(now: datetime) -> Schedule | None:
    """Book the next attempt before making this one: one thread wins, and if it dies the retry stands."""
    while schedule := _due(now).select_related("patient__user").order_by("remind_at").first():
        if _due(now).filter(pk=schedule.pk).update(remind_at=now + RETRY_AFTER):
            return schedule
    return None
