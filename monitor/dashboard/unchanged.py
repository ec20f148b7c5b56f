"""Tells cheaply that a board would come out just as it did, so that most polls need not draw it.

A board is a function of stored rows and of the minute, because it is drawn as of that minute's end. Its tag
is a hash of both. Whatever else a board comes to read must be added to `_tag`; a test checks the tables.
"""

import hashlib
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import wraps
from typing import Any

from django.db.models import Model, OuterRef, Q, QuerySet, Subquery
from django.http import HttpResponse, HttpResponseNotModified
from django.utils import timezone

from monitor.alerts.models import Alert, Threshold
from monitor.dashboard.filters import WardChoice
from monitor.live import status
from monitor.live.models import Device
from monitor.patients.access import SignedInRequest
from monitor.patients.audit import is_background
from monitor.patients.compiled import compiled
from monitor.patients.models import Patient, Ward
from monitor.uploads import heartbeat
from monitor.uploads.models import Heartbeat, Reading, WatchSession

# With more, something has always changed.
MOST_WARDS = 20

BoardView = Callable[[SignedInRequest, WardChoice, datetime], HttpResponse]
Rows = QuerySet[Any, tuple[Any, ...]]


def end_of_minute(now: datetime) -> datetime:
    """What grows old or falls due does so on the board up to a minute early, and never late."""
    return now.replace(second=59, microsecond=999_999)


def unless_unchanged(view: BoardView) -> Callable[[SignedInRequest], HttpResponse]:
    """Give the view its wards and its moment, or answer a poll with 304 if it has this very board."""

    @wraps(view)
    def polled(request: SignedInRequest) -> HttpResponse:
        now, wards = timezone.now(), WardChoice(request.user, request.GET)
        if not (request.headers.get("HX-Request") and 0 < len(wards.shown) <= MOST_WARDS):
            return view(request, wards, end_of_minute(now))
        # Taken first, so that a change during the drawing shows at the next poll.
        tag = _tag(request, wards, now)
        # A proxy may have added to it.
        is_known = is_background(request) and tag in request.headers.get("If-None-Match", "")
        response = HttpResponseNotModified() if is_known else view(request, wards, end_of_minute(now))
        response["ETag"] = f'"{tag}"'
        return response

    return polled


def _tag(request: SignedInRequest, wards: WardChoice, now: datetime) -> str:
    shown, ids = end_of_minute(now), [ward.pk for ward in wards.shown]
    seen: list[Any] = [request.user.pk, request.user.role, request.get_full_path(), shown]
    seen += [[getattr(ward, name) for name in _columns(Ward)] for ward in wards.shown]
    seen += [_patients(shown, *ids), _thresholds(*ids), _alerts(*ids)]
    seen += [_uploads(shown - timedelta(days=1), *ids), _worker(now - heartbeat.SILENCE)]
    # A device's row changes with every batch, and its state within the minute.
    for pk, found in sorted(status.best_of(_devices(*ids), now).items()):
        seen.append((pk, found._replace(signal_at=shown) if found.state == status.State.LIVE else found))
    return hashlib.sha256(repr(seen).encode()).hexdigest()[:32]


@compiled
def _patients(shown: datetime, *wards: int) -> Rows:
    """The revision stands for all readings and observations, and for what is derived from them."""
    newest = Reading.objects.filter(patient=OuterRef("pk"), time__lte=shown).order_by("-time").values("pk")
    columns = [*_columns(Patient), *_columns(Threshold, "threshold__"), "bed__label", "revision__token"]
    return Patient.objects.filter(ward__in=wards).order_by("pk").values_list(*columns, Subquery(newest[:1]))


@compiled
def _thresholds(*wards: int) -> Rows:
    shared = Threshold.objects.filter(Q(level=Threshold.Level.SITE) | Q(ward__in=wards))
    return shared.order_by("pk").values_list(*_columns(Threshold))


@compiled
def _alerts(*wards: int) -> Rows:
    unresolved = Alert.objects.unresolved().filter(patient__ward__in=wards)
    return unresolved.order_by("patient", "pk").values_list(*_columns(Alert))


@compiled
def _uploads(since: datetime, *wards: int) -> Rows:
    """Those that a board mentions: refused, waiting for an answer, or of old data."""
    uploads = WatchSession.objects.filter(patient__ward__in=wards, created_at__gt=since).filter(
        Q(status=WatchSession.Status.FAILED) | Q(question__has_key="option") | Q(ended_at__lt=since)
    )
    return uploads.order_by("patient", "pk").values_list("pk", "status", "question", "withdrawn_at")


@compiled
def _worker(since: datetime) -> Rows:
    return Heartbeat.objects.filter(seen_at__gte=since).values_list("pk")


@compiled
def _devices(*wards: int) -> QuerySet[Device]:
    return status.streaming().filter(patient__ward__in=wards).order_by("patient", "pk")


def _columns(model: type[Model], prefix: str = "") -> list[str]:
    return [prefix + field.attname for field in model._meta.concrete_fields]
