"""Reads stored uploads again, with a newer or another method."""

from enum import StrEnum

from monitor.patients.locks import locked
from monitor.uploads import intake, jobs
from monitor.uploads.models import WatchSession
from rrcore import methods


class Decision(StrEnum):
    QUEUED = "queued"
    CURRENT = "already up to date"
    BUSY = "still being processed"
    NO_FILES = "without their files"


def reprocess(session: WatchSession, method: str | None = None, *, force: bool = False) -> Decision:
    """Queue a finished session behind all new uploads. Its readings stand until the new ones replace them."""
    with locked(session.patient_id):
        session.refresh_from_db()
        wanted = methods.find(method or intake.method_for(session.patient))
        if (session.method, session.method_version) == (wanted.name, wanted.version) and not force:
            return Decision.CURRENT
        if session.files_removed_at:
            return Decision.NO_FILES
        if session.unpacked or jobs.of(session).exclude(kind=jobs.CLEAN).exists():
            return Decision.BUSY
        jobs.begin(session, wanted.name, background=True)
    return Decision.QUEUED
