import logging

from celery import shared_task
from django.utils import timezone

from monitor.alerts import dispatch, timers

logger = logging.getLogger(__name__)


@shared_task
def tick() -> None:
    """Run the timers, then hand out the notifications that are due."""
    for step in timers.STEPS:
        try:
            step(timezone.now())
        except Exception:
            # One step's fault must not silence the others.
            logger.exception("The alert timer %s failed.", step.__name__)
    dispatch.hand_out()
