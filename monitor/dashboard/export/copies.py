"""Asking for a patient's copy, whether it may still be handed out, and removing it."""

from collections.abc import Iterator

from django.db.models import F, Q
from django.utils import timezone

from monitor.dashboard.export import zip_parts
from monitor.dashboard.models import Export
from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.uploads import export_files, storage
from monitor.work import queue
from monitor.work.models import Job

MAKE = "export"
CLEAR = "clear exports"
REMOVED_AT_ONCE = 20


def ask(patient: Patient, user: User, replaces: str = "") -> None:
    """Have a copy made, unless there is one already. To replace that one, give its key."""
    with locked(patient.pk):
        export = current(patient)
        if export is None or export.error or export.key == replaces:
            begin(patient)
        audit.record(user, "asked for all data", patient)


def begin(patient: Patient) -> None:
    """Call it under the patient's lock."""
    for earlier in Export.objects.filter(patient=patient):
        _discard(earlier)
    sessions = list(patient.sessions.order_by("pk").values_list("pk", flat=True))
    export = Export.objects.create(patient=patient, corrections=_corrections(patient), sessions=sessions)
    queue.add(Job(kind=MAKE, subject=export.pk, patient=patient, is_large=True))


def current(patient: Patient) -> Export | None:
    """One that falls out of date while it is being made still counts, because its worker begins again."""
    export = Export.objects.filter(patient=patient, asked_at__gt=timezone.now() - Export.KEPT_FOR).first()
    return None if export and export.is_ready and is_out_of_date(export) else export


def is_out_of_date(export: Export) -> bool:
    return export.corrections != _corrections(export.patient)


def download(export: Export) -> tuple[int, Iterator[bytes]]:
    """The size of a ready copy, and its bytes. Reading them needs no database."""
    ending = zip_parts.ending(export.size, export.members, bytes(export.directory))

    def pieces() -> Iterator[bytes]:
        for name in export.parts:
            yield from storage.pieces_of(export_files.path(name))
        yield ending

    return export.size + len(ending), pieces()


def discard_spent() -> None:
    """A withdrawn upload was somebody else's, so a copy that holds it does not wait for its day to end."""
    expired = Q(asked_at__lte=timezone.now() - Export.KEPT_FOR)
    holds_withdrawn = Q(is_ready=True, patient__sessions__withdrawn_at__gt=F("asked_at"))
    for export in Export.objects.filter(expired | holds_withdrawn).only("patient").distinct():
        with locked(export.patient_id):
            _discard(export)


def discard_all() -> None:
    """After a restore, the copies that the database knows are not those that are stored."""
    Export.objects.all().delete()
    for name in export_files.names():
        export_files.remove(name)


def clear_files(job: Job) -> None:
    """Remove the parts of every copy that is gone or has failed, whatever left them behind."""
    # A copy's row comes before its parts, so they are listed first.
    stored = export_files.names()
    wanted = set(Export.objects.filter(error="").values_list("key", flat=True))
    unwanted = [name for name in stored if export_files.key_of(name) not in wanted]
    for name in unwanted[:REMOVED_AT_ONCE]:
        export_files.remove(name)
    with queue.holding(job):
        if len(unwanted) > REMOVED_AT_ONCE:
            queue.go_on(job)
        else:
            queue.end(job)


def _discard(export: Export) -> None:
    Job.objects.filter(kind=MAKE, subject=export.pk).delete()
    queue.add(Job(kind=CLEAR, subject=export.pk))
    export.delete()


def _corrections(patient: Patient) -> int:
    entries = (patient.observations, patient.check_ins, patient.notes)
    struck = sum(rows.filter(struck_at__isnull=False).count() for rows in entries)
    uploads = patient.sessions.filter(withdrawn_at__isnull=False).count()
    return struck + uploads + patient.devices.filter(withdrawn_from__isnull=False).count()
