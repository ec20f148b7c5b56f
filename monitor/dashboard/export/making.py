"""A worker's step: it adds one part to a copy, and then gives way."""

import errno
import tempfile
import time
from collections.abc import Iterable, Iterator

from monitor.dashboard.export import contents, copies, zip_parts
from monitor.dashboard.models import Export
from monitor.uploads import export_files, storage
from monitor.uploads.receiving import has_room_for
from monitor.work import queue
from monitor.work.models import Job
from monitor.work.outages import out_of_space

# A step ends with the first upload, or hour of a stream, that it finishes after this long.
STEP_S = 0.5
NO_SPACE = "The server has too little disk space for this copy. Tell the ward or an admin, and try later."
GAVE_UP = "The copy could not be made. Try again, and tell the ward or an admin if it still fails."


def make_next_part(job: Job) -> None:
    if (export := Export.objects.filter(pk=job.subject).first()) is None:
        queue.end(job)
        return
    try:
        _store_part(export)
    except OSError as error:
        if not out_of_space(error):
            raise
        with queue.holding(job):
            queue.end(job)
            give_up(job, error)
        return
    try:
        _record_part(job, export)
    except queue.ClaimLost:
        # The patient may have been erased meanwhile, and then nobody else would remove this part.
        export_files.remove(export.parts[-1])
        raise


def give_up(job: Job, error: Exception | None) -> None:
    Export.objects.filter(pk=job.subject).update(error=NO_SPACE if error and out_of_space(error) else GAVE_UP)
    queue.add(Job(kind=copies.CLEAR, subject=job.subject))


def _store_part(export: Export) -> None:
    """Brings `export` up to date, but does not save it."""
    with tempfile.TemporaryFile(dir=storage.scratch()) as file:

        def while_it_fits(pieces: Iterable[bytes]) -> Iterator[bytes]:
            for piece in pieces:
                # Storing the part takes as much room again. And a copy leaves as much free as it takes,
                # or it could shut out uploads and streams for a day.
                if not has_room_for(2 * (file.tell() + len(piece)) + export_files.on_disk(export.size)):
                    raise OSError(errno.ENOSPC, "Too little space is left for this export")
                yield piece

        members = ((name, while_it_fits(pieces)) for name, pieces in _next_members(export))
        part = zip_parts.write(file, members, export.size)
        export.parts.append(export_files.save(export.patient_id, export.key, file))
    export.size += part.size
    export.members += part.members
    export.directory = bytes(export.directory) + part.directory
    export.is_ready = export.sessions_done == len(export.sessions)


def _next_members(export: Export) -> Iterator[zip_parts.Member]:
    deadline = time.monotonic() + STEP_S
    if not export.parts:
        yield from contents.of_record(export.patient)
    for pk in export.sessions[export.sessions_done :]:
        if session := export.patient.sessions.filter(pk=pk).first():
            yield from contents.of_session(session)
        export.sessions_done += 1
        if time.monotonic() >= deadline:
            return


def _record_part(job: Job, export: Export) -> None:
    with queue.holding(job):
        if copies.is_out_of_date(export):
            copies.begin(export.patient)
            return
        export.save(force_update=True)
        if export.is_ready:
            queue.end(job)
        else:
            queue.go_on(job)
