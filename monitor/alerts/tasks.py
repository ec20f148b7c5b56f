"""The Celery tasks. They carry no arguments: what there is to do is in the database."""

import time

from celery import shared_task
from django.utils import timezone

from monitor.alerts import preview, review
from monitor.uploads import heartbeat
from monitor.uploads.tasks import SLICE_S

# A little under the time between two ticks, so that workers seldom review the same patients.
REVIEWING_S = 4


@shared_task
def tick() -> None:
    """Review the patients whose time has come."""
    # After an outage this may run before the sweep, and the rules must know of it.
    heartbeat.touch()
    deadline = time.monotonic() + REVIEWING_S
    for patient_id in review.due(timezone.now()):
        review.review(patient_id, by_timer=True)
        if time.monotonic() > deadline:
            break
    preview.wake()


@shared_task
def replay() -> None:
    deadline = time.monotonic() + SLICE_S
    while time.monotonic() < deadline and preview.replay_next():
        pass
    preview.wake()
