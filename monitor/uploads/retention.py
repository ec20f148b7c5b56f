"""Removes what is no longer needed: old raw files, files that no upload owns, and whole patients."""

from datetime import datetime, timedelta

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import AuditEvent, Patient, Role
from monitor.uploads import export_files, jobs, storage
from monitor.uploads.models import Reading, WatchSession
from monitor.work import queue
from monitor.work.models import Job

# An upload's files are stored a moment before its row.
STRAY_AFTER = timedelta(hours=1)
ERASED_AT_ONCE = 10_000


def with_files_before(cutoff: datetime) -> QuerySet[WatchSession]:
    return _idle().filter(created_at__lt=cutoff, files_removed_at=None)


def remove_files(session: WatchSession) -> bool:
    """Remove a session's originals and signals. Its readings stay. False if a worker needs them."""
    with locked(session.patient_id):
        idle = _idle().filter(pk=session.pk, folder=session.folder)
        if not idle.update(files_removed_at=timezone.now(), question={}, sealed_name=""):
            return False
    storage.remove_folder(session.folder)
    return True


def stray_folders() -> list[str]:
    """Folders that a crash or an outage left behind without an upload."""
    cutoff = timezone.now() - STRAY_AFTER
    found = set(storage.folders())
    found -= set(WatchSession.objects.filter(files_removed_at=None).values_list("folder", flat=True))
    return [folder for folder in found if not storage.written_since(folder, cutoff)]


def erase(patient: Patient) -> None:
    """Delete a patient with every row about them, their sign-in and their files.

    Raises:
        StorageUnavailable: Files remain. They go first, so the patient can still be found and erased again.
    """
    number, user = patient.pk, patient.user
    emptied = set(patient.sessions.values_list("folder", flat=True))
    for folder in emptied:
        storage.remove_folder(folder)
    export_files.remove_all_of(number)
    _on_sqlite("PRAGMA secure_delete = ON")
    Job.objects.filter(patient=patient).delete()
    some_readings = Reading.objects.filter(pk__in=patient.readings.values("pk")[:ERASED_AT_ONCE])
    while some_readings.delete()[0] == ERASED_AT_ONCE:
        queue.give_way()
    with locked(number):
        # Until then, the write-ahead log still holds the old rows.
        transaction.on_commit(lambda: _on_sqlite("PRAGMA wal_checkpoint(TRUNCATE)"), robust=True)
        folders = set(patient.sessions.values_list("folder", flat=True))
        patient.delete()
        if user and user.role == Role.PATIENT:
            AuditEvent.objects.filter(user=user).delete()  # Sign-ins hold their network addresses.
            user.delete()
        audit.record(None, "erased a patient", detail=f"Patient {number}")
    # Deleting a session removes its files too, but only logs a failure. Here one must be reported.
    for folder in folders - emptied:
        storage.remove_folder(folder)
    export_files.remove_all_of(number)


def _idle() -> QuerySet[WatchSession]:
    return WatchSession.objects.filter(unpacked=False).exclude(pk__in=jobs.busy_sessions())


def _on_sqlite(pragma: str) -> None:
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        with connection.cursor() as cursor:
            cursor.execute(pragma)
