"""Whether any worker is running, told through the database so that it holds for every broker."""

from datetime import datetime, timedelta

from django.utils import timezone

from monitor.uploads import jobs
from monitor.uploads.models import Heartbeat

SILENCE = timedelta(seconds=60)
# A sweep or a running job gives a sign every 5 s, so a gap this long may mean that nobody could write.
MISSED = timedelta(seconds=20)
GRACE = timedelta(seconds=10)


def touch() -> None:
    """After an outage of the database, this first gives the living time to renew their leases."""
    now = timezone.now()
    if Heartbeat.objects.filter(seen_at__lt=now - MISSED).exists():
        jobs.extend_leases(now + GRACE)
    Heartbeat.objects.bulk_create(
        [Heartbeat(pk=1, seen_at=timezone.now())],
        update_conflicts=True,
        update_fields=["seen_at"],
        unique_fields=["id"],
    )


def worker_alive(now: datetime) -> bool:
    return Heartbeat.objects.filter(seen_at__gte=now - SILENCE).exists()
