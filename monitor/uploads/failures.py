"""What becomes of an upload that is refused, that keeps failing, or that is withdrawn in mid-step."""

import contextlib
import logging
from collections.abc import Callable
from functools import partial

from monitor.patients.signals import facts_changed
from monitor.uploads import jobs, steps, storage
from monitor.uploads.errors import StorageUnavailable
from monitor.uploads.models import WatchSession
from monitor.work import queue, runner
from monitor.work.models import Job
from monitor.work.outages import out_of_space
from rrcore import AmbiguousFile, RefusedFile

logger = logging.getLogger(__name__)

GAVE_UP = (
    "We tried several times but could not process this upload. "
    "Send it again, a shorter recording if you can, and tell the ward if it still fails."
)
NO_SPACE = (
    "The server ran out of disk space while reading this upload. Tell the ward, and send it again later."
)

Step = Callable[[Job, WatchSession], None]


def kind_of(step: Step) -> runner.Kind:
    return runner.Kind(partial(_run, step), _give_up)


def _run(step: Step, job: Job) -> None:
    if (session := WatchSession.objects.filter(pk=job.subject).first()) is None:
        queue.end(job)
        return
    try:
        try:
            step(job, session)
        except RefusedFile as refusal:
            _refuse(job, session, refusal)
    except FileNotFoundError as error:
        if storage.is_unmounted():
            raise StorageUnavailable("The file storage is not mounted.") from error
        raise
    except queue.ClaimLost:
        # If the upload was withdrawn or erased meanwhile, this worker may have written files since.
        if not WatchSession.objects.filter(pk=session.pk, files_removed_at=None).exists():
            with contextlib.suppress(StorageUnavailable):
                storage.remove_folder(session.folder)
        raise


def _refuse(job: Job, session: WatchSession, refusal: RefusedFile) -> None:
    question: dict[str, object] = {}
    if isinstance(refusal, AmbiguousFile):
        question = {"option": refusal.option, "choices": refusal.choices}
        storage.save_preview(session.folder, refusal.preview)
    with jobs.holding(job) as session:
        _fail(job, session, str(refusal).replace("\0", ""), question)


def _give_up(job: Job, error: Exception | None) -> None:
    if job.kind != jobs.CLEAN:
        reason = NO_SPACE if error and out_of_space(error) else GAVE_UP
        _fail(job, WatchSession.objects.get(pk=job.subject), reason, {})


def _fail(job: Job, session: WatchSession, error: str, question: dict[str, object]) -> None:
    unfinished = session.unmerged_since or session.unannounced_since or session.withdrawn_at
    steps.end_work(job, session, clean=not unfinished)
    if session.in_progress:
        session.status, session.error, session.question = WatchSession.Status.FAILED, error, question
        session.save()
        facts_changed.send(WatchSession, patient_id=session.patient_id)
    else:
        logger.error("Upload %s could not be processed again, and keeps its readings.", session.pk)
    if unfinished:
        # However late, alerts must follow readings that have changed, and a stranger's readings must go.
        jobs.finish(session, after=runner.LONG_PAUSE)
