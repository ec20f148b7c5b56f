"""Takes files off the network, refusing too large an upload before it has all arrived."""

import contextlib
import errno
import shutil
from typing import Any

from django.conf import settings
from django.core.exceptions import TooManyFilesSent
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import TemporaryFileUploadHandler
from django.http import HttpRequest, UnreadablePostError
from django.http.multipartparser import MultiPartParserError

from monitor.uploads import storage
from monitor.uploads.errors import UploadRefused
from monitor.work.outages import out_of_space
from rrcore.readers.limits import MAX_UPLOAD_BYTES

# Leaves the database room to record observations and alerts.
RESERVE_BYTES = 32 * 2**20
# What a multipart body holds besides its files.
ENVELOPE_BYTES = 2**20


def has_room_for(size: int) -> bool:
    """Whether the data folder can take this many bytes more, and still keep its reserve."""
    return size + RESERVE_BYTES <= shutil.disk_usage(storage.scratch()).free


def receive(request: HttpRequest) -> list[UploadedFile]:
    """The files of the form field `files`. Call it before anything else reads the request's body."""
    if "chunked" in request.headers.get("Transfer-Encoding", "").lower():
        # Django would take such a body for an empty one.
        raise UploadRefused("Send the upload with a Content-Length header, not in chunks.", 411)
    handler = CappedUploadHandler(request)
    request.upload_handlers = [handler]
    try:
        return _parse(request)
    except UploadRefused:
        handler.discard_partial_file()
        raise


def _parse(request: HttpRequest) -> list[UploadedFile]:
    try:
        return request.FILES.getlist("files")
    except TooManyFilesSent:
        _discard_rest(request)
        raise too_many() from None
    except (UnreadablePostError, MultiPartParserError):
        raise UploadRefused(
            "The upload was cut off before it had all arrived. Please send it again."
        ) from None
    except OSError as error:
        _discard_rest(request)
        raise not_stored(error) from error


def _discard_rest(request: HttpRequest) -> None:
    """A browser that is cut off while it sends shows a network error instead of the reason."""
    with contextlib.suppress(OSError):
        while request.read(2**20):
            pass


class CappedUploadHandler(TemporaryFileUploadHandler):
    received = 0

    def handle_raw_input(self, input_data: Any, META: Any, content_length: int, *args: Any) -> None:
        if content_length > MAX_UPLOAD_BYTES + ENVELOPE_BYTES:
            raise too_large()
        if not has_room_for(content_length):
            raise OSError(errno.ENOSPC, "Too little space is left for this upload")

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.received += len(raw_data)
        if self.received > MAX_UPLOAD_BYTES:
            raise too_large()
        super().receive_data_chunk(raw_data, start)

    def discard_partial_file(self) -> None:
        # On a full disk closing fails too, but still removes the file.
        if hasattr(self, "file"):
            with contextlib.suppress(OSError):
                self.file.close()

    def upload_interrupted(self) -> None:
        if hasattr(self, "file"):
            raise UnreadablePostError


def too_large() -> UploadRefused:
    return UploadRefused(
        f"This is more than the {MAX_UPLOAD_BYTES / 2**30:g} GB that one upload may hold. "
        "Send it as a zip, or a few days at a time.",
        413,
    )


def too_many() -> UploadRefused:
    return UploadRefused(
        f"One upload may hold up to {settings.DATA_UPLOAD_MAX_NUMBER_FILES} files. "
        "Put the folder in a zip and send that.",
        413,
    )


def not_stored(error: BaseException) -> UploadRefused:
    if out_of_space(error):
        return UploadRefused(
            "The server has run out of disk space, so your upload was not saved. "
            "Keep the file, tell the ward, and send it again later.",
            507,
        )
    return UploadRefused(
        "The server could not store your upload. Keep the file and send it again later.", 503
    )
