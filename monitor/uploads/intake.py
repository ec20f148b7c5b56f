"""Accepts an upload: once this returns, the files are stored and the work is on record."""

import contextlib
import hashlib
import logging
import re
from collections.abc import Mapping, Sequence
from typing import Any

from django.core.files import File

from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.uploads import jobs, receiving, storage
from monitor.uploads.errors import UploadRefused
from monitor.uploads.models import WatchSession

logger = logging.getLogger(__name__)

OPTIONS = ("fs", "start", "date_order", "column", "timezone")
MAX_OPTION_LENGTH = 200
DEFAULT_METHOD = "auto"


def accept(
    patient: Patient,
    files: Sequence[File],
    user: User | None,
    options: Mapping[str, Any] | None = None,
    *,
    background: bool = False,
    device_id: int | None = None,
) -> tuple[WatchSession, bool]:
    """Store files and queue their reading. Returns the session, and whether it is new.

    The same content, under any names and in any order, gives the session it gave before. If that one failed,
    or `options` answer its question, it is tried again with them: the keyword arguments of `rrcore.read`.

    Raises:
        UploadRefused: Nothing was kept, and the message says why.
    """
    if not files:
        raise UploadRefused("No file was sent. Choose the export from your watch's app.")
    answers = _answers(options or {})
    fingerprint, distinct = _identify(files)
    same = patient.sessions.filter(fingerprint=fingerprint, withdrawn_at=None)
    if (known := same.first()) and not _is_read_again(known, answers):
        return known, False

    size = sum(file.size for file in distinct)
    fresh = WatchSession(patient=patient, uploaded_by=user, fingerprint=fingerprint, size=size)
    fresh.file_name, fresh.sent_by_id = _named(distinct), device_id
    try:
        storage.save_originals(fresh.folder, distinct)
        with locked(patient.pk):
            session = _register(fresh, same.first(), answers, background)
    except Exception as error:  # A storage backend has errors of its own.
        logger.exception("An upload for patient %s was not stored.", patient.pk)
        _discard_unless_registered(fresh.folder)
        raise receiving.not_stored(error) from error
    return session, session is fresh


def answer(session: WatchSession, value: str, user: User) -> None:
    """Answer the question that a session asks, and read its files again."""
    with locked(session.patient_id):
        current = WatchSession.objects.get(pk=session.pk)
        # Somebody else may have answered since the page was drawn.
        if current.question and current.question == session.question:
            current.options |= _answers({current.question["option"]: value})
            _queue(current)
            audit.record(user, "answered a question about an upload", session.patient, str(session))


def method_for(patient: Patient) -> str:
    return patient.ward.method if patient.ward else DEFAULT_METHOD


def _is_read_again(known: WatchSession, answers: dict[str, str]) -> bool:
    return known.status == WatchSession.Status.FAILED or known.question.get("option") in answers


def _register(
    fresh: WatchSession, known: WatchSession | None, answers: dict[str, str], background: bool
) -> WatchSession:
    if known and not _is_read_again(known, answers):
        # The same content arrived twice at once, and the other came first.
        storage.remove_folder_on_commit(fresh.folder)
        return known
    session = known or fresh
    if known:
        storage.remove_folder_on_commit(known.folder)
        # It keeps its first date, so a recording from the future is not believed just for coming again later.
        known.folder, known.sealed_name, known.files_removed_at = fresh.folder, fresh.sealed_name, None
    # An answer adds to earlier ones; the bare file starts afresh, which undoes a wrong answer.
    earlier = session.options if answers else {}
    session.options = {"timezone": session.patient.zone.key, **earlier, **answers}
    _queue(session, background)
    if fresh.uploaded_by:
        audit.record(fresh.uploaded_by, "uploaded a recording", session.patient, str(session))
    return session


def _queue(session: WatchSession, background: bool = False) -> None:
    session.status, session.progress, session.error, session.question = WatchSession.Status.QUEUED, 0, "", {}
    session.save()
    jobs.begin(session, method_for(session.patient), background=background)


def _answers(options: Mapping[str, Any]) -> dict[str, str]:
    answers = {name: str(options[name]).strip() for name in OPTIONS if options.get(name) not in (None, "")}
    for name, value in answers.items():
        if len(value) > MAX_OPTION_LENGTH or re.search(r"[\x00-\x1f]", value):
            raise UploadRefused(
                f"The option {name} must be plain text of up to {MAX_OPTION_LENGTH} characters."
            )
    return answers


def _identify(files: Sequence[File]) -> tuple[str, list[File]]:
    """A digest of the content alone, and the files without repeats, in an order that is not the sender's."""
    by_digest: dict[bytes, File] = {}
    for file in files:
        digest = hashlib.sha256()
        for block in file.chunks(2**20):
            digest.update(block)
        by_digest.setdefault(digest.digest(), file)
    digests = sorted(by_digest)
    return hashlib.sha256(b"".join(digests)).hexdigest(), [by_digest[digest] for digest in digests]


def _named(files: Sequence[File]) -> str:
    largest = storage.safe_name(max(files, key=lambda file: file.size).name)
    return largest if len(files) == 1 else f"{largest} and {len(files) - 1} more"


def _discard_unless_registered(folder: str) -> None:
    # A commit can succeed and still raise, if the connection drops. What stays here, `prune_uploads` removes.
    with contextlib.suppress(Exception):
        if not WatchSession.objects.filter(folder=folder).exists():
            storage.remove_folder(folder)
