"""Does all the work that is due in this one process, with no broker and no scheduler."""

from monitor.accounts.tasks import forget_expired
from monitor.alerts import jobs as reviews
from monitor.notifications import dispatch
from monitor.operations.tasks import CHORES
from monitor.work import heartbeat, queue, runner


def run() -> None:
    with queue.working_alone():
        heartbeat.touch()
        for chore in CHORES:
            chore()
        # What has arrived is read first, or the reviews would take it for missing.
        runner.drain()
        reviews.queue_due(most=None)
        runner.drain()
        dispatch.drain()
        forget_expired()
