"""The reviews that time brings, as jobs of the one queue."""

from django.utils import timezone

from monitor.alerts import review
from monitor.work import queue
from monitor.work.models import Job

REVIEW = "review"
# About two seconds of work. When a whole site falls due at once, new minutes must not wait behind all of it.
QUEUED_AT_ONCE = 200


def queue_due(most: int | None = QUEUED_AT_ONCE) -> None:
    due = review.due(timezone.now())[:most]
    queue.add(*(Job(kind=REVIEW, subject=patient_id, patient_id=patient_id) for patient_id in due))


def run_review(job: Job) -> None:
    """It needs no `holding`, since a second review changes nothing."""
    review.review(job.subject, by_timer=True)
    queue.end(job)
