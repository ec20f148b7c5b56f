"""Does all the work that is due in this one process, with no broker and no scheduler."""

from django.utils import timezone

from monitor.accounts.tasks import forget_expired
from monitor.alerts import preview, review
from monitor.care.schedules import queue_reminders
from monitor.live.streams import runner as streams
from monitor.notifications import dispatch
from monitor.uploads import jobs
from monitor.uploads import runner as uploads
from monitor.uploads.tasks import sweep


def run() -> None:
    with jobs.working_alone():
        sweep()
        # What has arrived is read first, or the timers would take it for missing.
        while streams.run_next() or uploads.run_next():
            pass
        for patient_id in review.due(timezone.now()):
            review.review(patient_id, by_timer=True)
        queue_reminders(timezone.now())
        dispatch.drain()
        while preview.replay_next():
            pass
        forget_expired()
