"""Pages, devices' batches, short uploads and long uploads each queue for threads of their own.

An upload holds its thread for as long as the sender's network takes. Sharing one queue, a crowd of them would
shut nurses out of the board. The threads are few, so each can keep its database connection.
"""

import io
import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from monitor.operations.logs import ARRIVED_AT, INGEST

# Short uploads come in crowds, and more of them at once take the processor from pages.
PLACES = {"page": 8, "batch": 2, "short upload": 2, "long upload": 4}
BATCH_BYTES = 2**18
LONG_FROM_BYTES = 16 * 2**20
# A phone that falls asleep in the middle of an upload would otherwise keep its place for ever.
SILENCE_S = 60
# How much is read and thrown away of a request that was refused unread.
HEARD_OUT_MB = 64


def _lane(environ: WSGIEnvironment) -> str:
    length, is_device = environ.get("CONTENT_LENGTH", ""), environ["PATH_INFO"].startswith(INGEST)
    if is_device and length.isdecimal() and int(length) <= BATCH_BYTES:
        return "batch"
    if not (is_device or environ.get("CONTENT_TYPE", "").lower().startswith("multipart/form-data")):
        return "page"
    return "short upload" if length.isdecimal() and int(length) < LONG_FROM_BYTES else "long upload"


def _hear_out(environ: WSGIEnvironment) -> None:
    """A sender who is cut off sees a network error instead of the refusal."""
    with suppress(OSError):
        for _ in range(HEARD_OUT_MB):
            if not environ["wsgi.input"].read(2**20):
                return


def in_lanes(application: WSGIApplication) -> WSGIApplication:
    lanes = {name: ThreadPoolExecutor(places, name) for name, places in PLACES.items()}

    def queue(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        environ[ARRIVED_AT] = time.monotonic()
        sender = environ["gunicorn.socket"]
        sender.settimeout(SILENCE_S)
        try:
            if (lane := _lane(environ)) == "batch":
                # Taken in before its turn, so that a slow phone holds up no other.
                environ["wsgi.input"] = io.BytesIO(environ["wsgi.input"].read(BATCH_BYTES))
            return lanes[lane].submit(application, environ, start_response).result()
        finally:
            _hear_out(environ)
            # In sending, the timeout would cover a whole answer, however large.
            sender.settimeout(None)

    return queue
