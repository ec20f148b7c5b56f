"""Structured logs that hold no patient details.

A URL may carry a name or a one-time secret, so requests are logged by route. An exception's message may quote
a row or a file, so only its type and stack are logged, unless it is about the machinery itself.
"""

import json
import logging
import time
import traceback
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

import kombu.exceptions
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError
from django.http import HttpRequest, HttpResponseBase
from django.utils.functional import SimpleLazyObject

from monitor.uploads.errors import StorageUnavailable

logger = logging.getLogger("monitor.requests")

_MACHINERY_ERRORS = (
    OperationalError,
    kombu.exceptions.OperationalError,
    ImproperlyConfigured,
    StorageUnavailable,
)

# A key of `request.META`: the time on the monotonic clock at which the request joined its queue.
ARRIVED_AT = "breathboard.arrived_at"
INGEST = "/api/v1/ingest/"

Handler = Callable[[HttpRequest], HttpResponseBase]


def log_requests(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        began = request.META.get(ARRIVED_AT, time.monotonic())
        response = get_response(request)
        fields = {
            "method": request.method,
            "route": _route(request),
            "user": _user_id(request),
            "status": response.status_code,
            "ms": round(1000 * (time.monotonic() - began)),
        }
        # Each device sends several batches a minute, which would bury every other line.
        is_routine = response.status_code == 202 and request.path.startswith(INGEST)
        logger.log(logging.DEBUG if is_routine else logging.INFO, "request", extra={"fields": fields})
        return response

    return middleware


def _user_id(request: HttpRequest) -> int | None:
    """Who the request has already been found to be from. Logging must not query the database."""
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    return getattr(user, "pk", None)


def _route(request: HttpRequest) -> str:
    return f"/{request.resolver_match.route}" if request.resolver_match else "(no route)"


class Formatter(logging.Formatter):
    def __init__(self, as_json: bool, reveal_errors: bool) -> None:
        super().__init__()
        self.as_json = as_json
        self.reveal_errors = reveal_errors

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": self._message(record),
        }
        fields = getattr(record, "fields", {})
        error = record.exc_info[1] if record.exc_info else None
        failure = {"error": self._describe(error), "stack": self._stack(error)} if error else {}
        if self.as_json:
            return json.dumps({**entry, "process": record.process, **fields, **failure}, default=str)
        line = " ".join([*entry.values(), *(f"{name}={value}" for name, value in fields.items())])
        return "\n".join([line, *failure.values()])

    def _message(self, record: logging.LogRecord) -> str:
        if self.reveal_errors:
            return record.getMessage()
        if record.name == "celery.app.trace" and isinstance(record.args, dict):
            return str(record.msg) % {**record.args, "exc": "(see error)"}
        if record.name == "gunicorn.error" and "request" in str(record.msg):
            return "A request could not be handled"
        request: Any = getattr(record, "request", None)
        if isinstance(request, HttpRequest) and isinstance(record.args, tuple) and record.args:
            # Django escapes the path before it gets here, so it is known by its slash.
            args = (_route(request) if str(arg).startswith("/") else arg for arg in record.args)
            return str(record.msg) % tuple(args)
        return record.getMessage()

    def _describe(self, error: BaseException) -> str:
        kind = type(error).__name__
        if self.reveal_errors or isinstance(error, _MACHINERY_ERRORS):
            return f"{kind}: {error}"
        return f"{kind}: {error.strerror}" if isinstance(error, OSError) and error.strerror else kind

    def _stack(self, error: BaseException) -> str:
        return "".join(traceback.format_tb(error.__traceback__)).rstrip()
