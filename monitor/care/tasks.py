from celery import shared_task
from django.utils import timezone

from monitor.care import reminders, schedules


@shared_task
def tick() -> None:
    schedules.alert_on_missed(timezone.now())
    reminders.hand_out(timezone.now())
