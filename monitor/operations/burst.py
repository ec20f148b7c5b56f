"""Does all the work that is due in this one process, with no broker and no scheduler."""

from monitor.accounts.tasks import forget_expired
from monitor.alerts import jobs as reviews
from monitor.care.schedules import queue_reminders
from monitor.dashboard.export import copies as exports
from monitor.live.streams import jobs as streams
from monitor.notifications import dispatch
from monitor.uploads.storage import clear_scratch
from monitor.work import heartbeat, queue, runner


def run() -> None:
    with queue.working_alone():
        heartbeat.touch()
        runner.sweep()
        # What has arrived is read first, or the reviews would take it for missing.
        streams.queue_due()
        runner.drain()
        reviews.queue_due(most=None)
        exports.discard_spent()
        runner.drain()
        queue_reminders()
        dispatch.drain()
        clear_scratch()
        forget_expired()
