"""Knows an upload again, should it be sent for another patient."""

import hashlib

from django.db.models import QuerySet

from monitor.alerts.models import RecordingDigest
from monitor.patients.locks import locked
from monitor.uploads import results
from monitor.uploads.models import WatchSession

# Two devices can give a few whole numbers at the same times by chance. Two pulse signals cannot.
FEWEST_DEVICE_RATES = 10
# Later copies found the earlier ones when they arrived.
EARLIEST_TWINS = 3


def match(session: WatchSession) -> list[WatchSession]:
    """Set `has_twin` on this upload and on other patients' copies of it. Gives the copies that changed."""
    _remember(session)
    changed = []
    for upload in [session, *twins_of(session.pk, session.patient_id)[:EARLIEST_TWINS]]:
        # Each patient is locked alone, against deadlock.
        with locked(upload.patient_id):
            has_twin = twins_of(upload.pk, upload.patient_id).exists()
            if WatchSession.objects.filter(pk=upload.pk).exclude(has_twin=has_twin).update(has_twin=has_twin):
                changed.append(upload)
    return [upload for upload in changed if upload is not session]


def twins_of(session_id: int, patient_id: int) -> QuerySet[WatchSession]:
    """The same recording among other patients' uploads, in order of arrival."""
    own = RecordingDigest.objects.filter(session=session_id).values("digest")
    same = RecordingDigest.objects.filter(digest__in=own).values("session")
    return (
        WatchSession.objects.filter(pk__in=same, withdrawn_at=None).exclude(patient=patient_id).order_by("pk")
    )


def _remember(session: WatchSession) -> None:
    """Keep what this upload is known by: its files, and its values and times however they were packed."""
    digests = {session.fingerprint}
    if chunk := session.chunks.filter(published=True).order_by("since").first():
        values = [(row.start_s, row.rr, row.pulse) for row in results.rows_of(chunk) if row.rr or row.pulse]
        if len(values) >= (FEWEST_DEVICE_RATES if chunk.method == results.DEVICE_METHOD else 1):
            digests.add(
                hashlib.sha256(repr((chunk.recording_start.timestamp(), values)).encode()).hexdigest()
            )
    known = set(RecordingDigest.objects.filter(session=session).values_list("digest", flat=True))
    RecordingDigest.objects.bulk_create(
        RecordingDigest(session=session, digest=one) for one in digests - known
    )
