"""Tells cheaply that a board would come out as it did, so that most polls need not draw it.

Whatever changes a patient's status or alerts goes through a review, so the review's revision stands for them.
The tag also holds the minute, so that no age on the board is more than a minute out.
"""

import hashlib
from collections.abc import Callable
from datetime import datetime
from functools import wraps
from typing import Any

from django.http import HttpResponse, HttpResponseNotModified
from django.utils import timezone

from monitor.alerts.board import GRACE
from monitor.dashboard.filters import WardChoice
from monitor.live import status
from monitor.patients.access import SignedInRequest
from monitor.patients.audit import is_background
from monitor.patients.models import Patient
from monitor.vitals.precedence import minute_of
from monitor.work.heartbeat import worker_alive

# With more, something has always changed.
MOST_WARDS = 20
_SHOWN = ("pk", "name", "mrn", "phone", "named_nurse", "bed__label", "review__revision")

BoardView = Callable[[SignedInRequest, WardChoice, datetime], HttpResponse]


def unless_unchanged(view: BoardView) -> Callable[[SignedInRequest], HttpResponse]:
    """Give the view its wards and its moment, or answer a poll with 304 if it has this very board."""

    @wraps(view)
    def polled(request: SignedInRequest) -> HttpResponse:
        now, wards = timezone.now(), WardChoice(request.user, request.GET)
        if not (request.headers.get("HX-Request") and 0 < len(wards.shown) <= MOST_WARDS):
            return view(request, wards, now)
        # Taken first, so that a change during the drawing shows at the next poll.
        tag = _tag(request, wards, now)
        # A proxy may have added to it.
        is_known = is_background(request) and tag in request.headers.get("If-None-Match", "")
        response = HttpResponseNotModified() if is_known else view(request, wards, now)
        response["ETag"] = f'"{tag}"'
        return response

    return polled


def _tag(request: SignedInRequest, wards: WardChoice, now: datetime) -> str:
    ids = [ward.pk for ward in wards.shown]
    seen: list[Any] = [
        request.user.pk,
        request.user.role,
        request.get_full_path(),
        minute_of(now),
        worker_alive(now),
    ]
    seen += [(ward.pk, ward.name, ward.timezone) for ward in wards.shown]
    for *shown, due_at in (
        Patient.objects.filter(ward__in=ids).order_by("pk").values_list(*_SHOWN, "review__due_at")
    ):
        seen.append((shown, due_at and due_at + GRACE <= now))
    # A device's row changes with every batch, and its state within the minute.
    for pk, found in sorted(status.best_of(status.streaming().filter(patient__ward__in=ids), now).items()):
        seen.append(
            (pk, found._replace(signal_at=minute_of(now)) if found.state == status.State.LIVE else found)
        )
    return hashlib.sha256(repr(seen).encode()).hexdigest()[:32]
