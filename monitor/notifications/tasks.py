from celery import shared_task

from monitor.notifications import dispatch


@shared_task
def tick() -> None:
    dispatch.hand_out()
