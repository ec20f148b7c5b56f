from celery import shared_task
from django.utils import timezone

from monitor.care import schedules


@shared_task
def tick() -> None:
    schedules.queue_reminders(timezone.now())
