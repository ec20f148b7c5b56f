"""Takes back an upload that was made to the wrong patient."""

import time

from django.utils import timezone

from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import User
from monitor.patients.signals import facts_changed
from monitor.uploads import jobs
from monitor.uploads.models import WatchSession
from monitor.work import queue, runner

WITHDRAWN = "Staff withdrew this upload, so its readings and files were removed."
# The newest readings go first, so the workers are only ever left with the old part of a long history.
AT_ONCE_S = 5.0


def withdraw(session: WatchSession, user: User, reason: str) -> None:
    """Remove a session's readings and files. Minutes that it displaced come back."""
    withdraw_all([session], user, reason)


def withdraw_all(sessions: list[WatchSession], user: User, reason: str) -> None:
    """Those that are given first go first."""
    for session in sessions:
        _mark(session, user, reason)
    # Another person's readings must leave the board now, even if no worker is running.
    deadline = time.monotonic() + AT_ONCE_S
    for session in sessions:
        while runner.run_next(kind__in=jobs.KINDS, subject=session.pk):
            if time.monotonic() > deadline:
                queue.wake()
                return


def _mark(session: WatchSession, user: User, reason: str) -> None:
    now = timezone.now()
    with locked(session.patient_id):
        standing = WatchSession.objects.filter(pk=session.pk, withdrawn_at=None)
        failed = {"status": WatchSession.Status.FAILED, "error": WITHDRAWN, "question": {}, "notes": []}
        if standing.update(withdrawn_at=now, files_removed_at=now, sealed_name="", **failed):
            jobs.of(session).delete()
            jobs.finish(session)
            audit.record(user, "withdrew an upload", session.patient, f"{session}: {reason}")
            since = session.started_at or session.created_at
            facts_changed.send(WatchSession, patient_id=session.patient_id, since=since, at_once=False)
