"""Tells cheaply that a board would come out just as it did, so that most polls need not draw it.

A board is a function of stored rows and of the minute, because it is drawn as of that minute's end. Its tag
is a hash of both. Whatever else a board comes to read must be added to `_sources`; a test checks the tables.
"""

import hashlib
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from functools import lru_cache, wraps
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import Model, OuterRef, Q, QuerySet, Subquery
from django.http import HttpResponse, HttpResponseNotModified
from django.utils import timezone

from monitor.alerts.models import Alert, Threshold
from monitor.dashboard.filters import WardChoice
from monitor.live import status
from monitor.live.models import Device
from monitor.patients.access import SignedInRequest
from monitor.patients.audit import is_background
from monitor.patients.models import Patient, Ward
from monitor.uploads import heartbeat
from monitor.uploads.models import Heartbeat, Reading, WatchSession

# With more, something has always changed.
MOST_WARDS = 20

BoardView = Callable[[SignedInRequest, WardChoice, datetime], HttpResponse]


class Moments(NamedTuple):
    shown: datetime
    day_before: datetime
    worker_lost: datetime


_STAND_INS = Moments._make(datetime(1900, 1, day, tzinfo=UTC) for day in (2, 3, 4))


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


def _sources(wards: Sequence[int], at: Moments) -> list[QuerySet[Any, Any]]:
    """The revision stands for all readings and observations, and for what is derived from them."""
    newest = Reading.objects.filter(patient=OuterRef("pk"), time__lte=at.shown).order_by("-time")
    uploads = WatchSession.objects.filter(patient__ward__in=wards, created_at__gt=at.day_before).filter(
        Q(status=WatchSession.Status.FAILED) | Q(question__has_key="option") | Q(ended_at__lt=at.day_before)
    )
    return [
        Patient.objects.filter(ward__in=wards).values_list(
            *_columns(Patient),
            *_columns(Threshold, "threshold__"),
            "bed__label",
            "revision__token",
            Subquery(newest.values("pk")[:1]),
        ),
        Threshold.objects.filter(Q(level=Threshold.Level.SITE) | Q(ward__in=wards)),
        Alert.objects.unresolved().filter(patient__ward__in=wards),
        uploads.order_by().values_list("pk", "status", "question", "withdrawn_at"),
        Heartbeat.objects.filter(seen_at__gte=at.worker_lost).values_list("pk"),
    ]


def _tag(request: SignedInRequest, wards: WardChoice, now: datetime) -> str:
    shown, ids = end_of_minute(now), [ward.pk for ward in wards.shown]
    at = Moments(shown, shown - timedelta(days=1), now - heartbeat.SILENCE)
    real = dict(zip(_stand_ins(len(ids)), [*ids, *_adapted(at)], strict=True))
    *sources, devices = ((sql, [real.get(one, one) for one in given]) for sql, given in _compiled(len(ids)))
    seen: list[Any] = [request.user.pk, request.user.role, request.get_full_path(), shown]
    seen += [[getattr(ward, name) for name in _columns(Ward)] for ward in wards.shown]
    with connection.cursor() as cursor:
        for source in sources:
            cursor.execute(*source)
            seen.append(sorted(map(repr, cursor.fetchall())))
    # A device's row changes with every batch, and its state within the minute.
    for pk, found in sorted(status.best_of(Device.objects.raw(*devices), now).items()):
        seen.append((pk, found._replace(signal_at=shown) if found.state == status.State.LIVE else found))
    return hashlib.sha256(repr(seen).encode()).hexdigest()[:32]


@lru_cache(MOST_WARDS)
def _compiled(count: int) -> list[tuple[str, tuple[Any, ...]]]:
    """Once, since Django takes longer to build these queries than the database does to run them."""
    wards = _stand_ins(count)[:count]
    devices = status.streaming().filter(patient__ward__in=wards).order_by("pk")
    return [source.query.sql_with_params() for source in (*_sources(wards, _STAND_INS), devices)]


def _stand_ins(count: int) -> list[Any]:
    return [*range(-count, 0), *_adapted(_STAND_INS)]


def _adapted(moments: Moments) -> list[Any]:
    return [connection.ops.adapt_datetimefield_value(moment) for moment in moments]


def _columns(model: type[Model], prefix: str = "") -> list[str]:
    return [prefix + field.attname for field in model._meta.concrete_fields]
