"""Whether any worker is running, told through the database so that it holds for every broker."""

from datetime import datetime, timedelta

from django.utils import timezone

from monitor.work import queue
from monitor.work.models import Heartbeat

SILENCE = timedelta(seconds=60)
# A tick or a running job gives a sign every 5 s, so a gap this long may mean that nobody could write.
MISSED = timedelta(seconds=20)
GRACE = timedelta(seconds=10)


def touch() -> None:
    """After an outage of the database, this first gives the living time to renew their leases."""
    now = timezone.now()
    last = Heartbeat.objects.get_or_create(pk=1, defaults={"seen_at": now})[0].seen_at
    if now - last > MISSED:
        queue.expired(now + GRACE).update(held_until=now + GRACE)
    outage = {"outage_from": last, "outage_until": now} if now - last > SILENCE else {}
    Heartbeat.objects.update(seen_at=timezone.now(), **outage)


def worker_alive(now: datetime) -> bool:
    """A sign from the future was given before the clock was set back, and shows nothing."""
    return Heartbeat.objects.filter(seen_at__range=(now - SILENCE, now + SILENCE)).exists()
