"""The kinds of job. Each does its slow work outside any transaction, then commits under its claim."""

from dataclasses import asdict
from datetime import datetime, timedelta

from django.utils import timezone

from monitor.uploads import jobs, merging, outcome, recordings, results, sampling_check, storage
from monitor.uploads.models import Chunk, WatchSession
from monitor.uploads.signals import readings_changed, upload_settled
from monitor.work import queue
from monitor.work.models import Job
from rrcore import Recording, chunks, methods
from rrcore.pipeline import estimate_chunk
from rrcore.signals import Signals

# The share of the progress bar at the start, once the files are read, and once every chunk is estimated.
BEGUN, READ, ESTIMATED = 0.05, 0.15, 0.95
CHUNKS_AT_ONCE = 100
# Receivers read days around any span, so thin slices of a dense history are gathered, unless they are recent.
ANNOUNCED_TOGETHER = timedelta(days=1)
RECENT = timedelta(hours=3)


def read(job: Job, session: WatchSession) -> None:
    """Read the files and cut the recording into chunks, one job each."""
    if session.stream_hour:
        _read_stream_hour(job, session)
        return
    queued = WatchSession.objects.filter(pk=session.pk, status=WatchSession.Status.QUEUED)
    queued.update(status=WatchSession.Status.PROCESSING, progress=BEGUN)
    recording, start = recordings.load(session)
    recording = recordings.in_the_past(recording, start, session)
    new_chunks = list(results.device_chunks(recording.device_rates, start))
    if recording.signals:
        new_chunks += _signal_chunks(job, session, recording.signals, start)
    for chunk in new_chunks:
        chunk.session_id = job.subject
    with jobs.holding(job) as session:
        _drop_unpublished(session)
        Chunk.objects.bulk_create(new_chunks[:CHUNKS_AT_ONCE])
    for first in range(CHUNKS_AT_ONCE, len(new_chunks), CHUNKS_AT_ONCE):
        queue.give_way()
        with jobs.holding(job):
            Chunk.objects.bulk_create(new_chunks[first : first + CHUNKS_AT_ONCE])
    with jobs.holding(job) as session:
        unread = [chunk for chunk in new_chunks if not chunk.rows]
        queue.add(*(_next(job, session, jobs.ESTIMATE, chunk.pk, n) for n, chunk in enumerate(unread)))
        _describe(session, recording, start)
        _advance(job, session)


def estimate(job: Job, session: WatchSession) -> None:
    chunk = Chunk.objects.get(pk=job.part)
    _fill(chunk, storage.load_signals(session.folder, chunk.signals_file), job.options["method"])
    with jobs.holding(job) as session:
        chunk.save(update_fields=["rows", "method", "method_version"])
        _advance(job, session)


def finish(job: Job, session: WatchSession) -> None:
    """Merge a slice of the results into the patient's readings and tell the other apps. The last says done.

    It gives way after each slice, so that the patient's newer data need not wait for a long history.
    """
    session = _publish(job, session)
    if session.unmerged_since and session.unmerged_until:
        unmerged = merging.Span(session.unmerged_since, session.unmerged_until)
        change = merging.plan(session.patient_id, unmerged)
        with jobs.holding(job) as session:
            if merging.reaches_a_stream(session.patient_id, merging.Span(change.since, unmerged.until)):
                change = merging.plan(session.patient_id, unmerged)
            merging.apply(session, change)
            _count_gain(session, len(change.added) - len(change.removed))
            session.save()
    if session.unmerged_since:
        queue.give_way()
    announced = _announce(session)
    if not session.unmerged_since:
        upload_settled.send(WatchSession, session=session)
    with jobs.holding(job) as session:
        if announced:
            session.unannounced_since = session.unannounced_until = None
        if session.unmerged_since:
            queue.go_on(job)
        else:
            end_work(job, session, clean=bool(session.withdrawn_at) or _has_signal_files(session))
            if not session.withdrawn_at:
                session.status, session.progress, session.error = WatchSession.Status.DONE, 1, ""
        session.save()


def clean(job: Job, session: WatchSession) -> None:
    """Remove the files of a withdrawn upload, or the signals that earlier runs and attempts left behind."""
    folder = session.folder
    if session.withdrawn_at:
        storage.remove_folder(folder)
    else:
        # Listed first: if the claim still stands afterwards, no newer run can have written any of them.
        stored = storage.signal_files(folder)
        with jobs.holding(job) as session:
            in_use = set(session.chunks.values_list("signals_file", flat=True))
        for name in stored - in_use:
            storage.remove_file(folder, name)
    queue.end(job)


def end_work(job: Job, session: WatchSession, *, clean: bool) -> None:
    """Drop a session's jobs, and whatever was not published. Call it inside `locked`."""
    jobs.of(session).delete()
    _drop_unpublished(session)
    # Whoever packs a stream's hour clears up after it, and may be writing a file now.
    if clean and (session.withdrawn_at or not session.stream_hour):
        _next(job, session, jobs.CLEAN).save()


def _read_stream_hour(job: Job, session: WatchSession) -> None:
    """A stream has no readings for the minutes in which nothing came, so those stay without."""
    chunk = session.chunks.get(published=True)
    streamed = {row.start_s: row for row in results.rows_of(chunk)}
    _fill(chunk, storage.load_signals(session.folder, chunk.signals_file), job.options["method"])
    # The packed signal no longer shows how its batches were timed.
    chunk.rows = [
        results.mistimed(row) if streamed[row.start_s].reason == results.MISTIMED else row
        for row in chunk.rows
        if row.start_s in streamed
    ]
    chunk.published = False
    chunk.pk = None
    with jobs.holding(job) as session:
        _drop_unpublished(session)
        chunk.save()
        _advance(job, session)


def _drop_unpublished(session: WatchSession) -> None:
    session.chunks.filter(published=False).only("pk").delete()


def _has_signal_files(session: WatchSession) -> bool:
    return session.chunks.exclude(signals_file="").exists()


def _signal_chunks(job: Job, session: WatchSession, signals: Signals, start: datetime) -> list[Chunk]:
    made = []
    for piece in chunks.split(signals):
        since = start + timedelta(minutes=piece.first_minute)
        chunk = Chunk(recording_start=start, since=since, until=since + timedelta(minutes=piece.minutes))
        if chunks.chunk_count(signals) == 1:
            _fill(chunk, piece, job.options["method"])  # There is nothing to share out.
        else:
            chunk.signals_file = storage.save_signals(session.folder, piece)
        made.append(chunk)
    return made


def _fill(chunk: Chunk, piece: chunks.Chunk, method: str) -> None:
    chunk.rows = [results.row_of(reading) for reading in estimate_chunk(piece, method)]
    chunk.method, chunk.method_version = method, methods.find(method).version


def _describe(session: WatchSession, recording: Recording, start: datetime) -> None:
    session.format, session.notes = recording.format, list(recording.notes)
    sampling_check.note_given_rate(session, recording)
    session.started_at, session.ended_at = start, start + timedelta(seconds=recording.duration_s)


def _next(job: Job, session: WatchSession, kind: str, chunk_id: int = 0, place: int = 0) -> Job:
    return jobs.new(kind, session, job.turn + place * queue.YIELD, job.options["method"], chunk_id)


def _advance(job: Job, session: WatchSession) -> None:
    queue.end(job)
    left = jobs.of(session).filter(kind=jobs.ESTIMATE).count()
    if not left:
        _next(job, session, jobs.FINISH).save()
    if session.in_progress:
        share = 1 - left / session.chunks.filter(published=False).count() if left else 1
        session.status, session.progress = WatchSession.Status.PROCESSING, READ + (ESTIMATED - READ) * share
    session.save()


def _publish(job: Job, session: WatchSession) -> WatchSession:
    """Does nothing if an earlier slice or attempt got this far."""
    new_chunks = session.chunks.filter(published=False).order_by("pk")
    made_by = new_chunks.values_list("method", "method_version").last()
    tally = outcome.tally(row for chunk in new_chunks.iterator(50) for row in results.rows_of(chunk))
    with jobs.holding(job) as session:
        if session.withdrawn_at:
            session.tally = {}
        elif made_by:
            session.tally = asdict(tally) | {"repeated": session.tally.get("repeated", tally.repeated)}
            session.method, session.method_version = made_by
        else:
            return session
        merging.publish(session)
        session.save()
    return session


def _announce(session: WatchSession) -> bool:
    since, until = session.unannounced_since, session.unannounced_until
    if not (since and until):
        return False
    if session.unmerged_since and until - since < ANNOUNCED_TOGETHER and until < timezone.now() - RECENT:
        return False
    # A review of every slice would go through the same days again and again, so the last one brings it.
    options = {"at_once": False, "is_new": session.status != WatchSession.Status.DONE}
    readings_changed.send(WatchSession, patient=session.patient, since=since, until=until, **options)
    return True


def _count_gain(session: WatchSession, gained: int) -> None:
    """Reprocessing leaves the count alone: by then the record holds every one of the upload's minutes."""
    if session.tally and session.status != WatchSession.Status.DONE:
        rows = session.tally["minutes"] + session.tally["device_rates"]
        session.tally["repeated"] = min(max(session.tally["repeated"] - gained, 0), rows)
