"""Which span of time the trend shows."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from math import ceil
from typing import Any, NamedTuple

from django import forms
from django.db.models import QuerySet

from monitor.patients.models import Patient
from monitor.uploads.models import WatchSession

MINUTE = timedelta(minutes=1)
LONGEST_IN_MINUTES = timedelta(hours=24)
NOW = "now"
LAST_STAMP = 9_999_999_999


class Range(NamedTuple):
    label: str
    length: timedelta


RANGES = {
    "1h": Range("1 h", timedelta(hours=1)),
    "3h": Range("3 h", timedelta(hours=3)),
    "6h": Range("6 h", timedelta(hours=6)),
    "24h": Range("24 h", timedelta(hours=24)),
    "3d": Range("3 d", timedelta(days=3)),
    "7d": Range("7 d", timedelta(days=7)),
    "30d": Range("30 d", timedelta(days=30)),
}


@dataclass(frozen=True)
class Window:
    range: str
    end: datetime

    @property
    def length(self) -> timedelta:
        return RANGES[self.range].length

    @property
    def start(self) -> datetime:
        return self.end - self.length

    @property
    def summarised(self) -> bool:
        return self.length > LONGEST_IN_MINUTES

    @property
    def query(self) -> dict[str, Any]:
        return {"range": self.range, "end": stamp(self.end)}


class WindowForm(forms.Form):
    """The query of the trend. Whatever it leaves out is chosen so that the latest readings show."""

    range = forms.ChoiceField(choices=[(key, key) for key in RANGES], required=False)
    end = forms.RegexField(
        rf"^({NOW}|[0-9]{{1,10}})$", required=False, error_messages={"invalid": "Give Unix seconds or “now”."}
    )
    recording = forms.IntegerField(required=False, min_value=1)

    def window(self, patient: Patient, now: datetime) -> Window:
        chosen, end, recording = (self.cleaned_data[name] for name in ("range", "end", "recording"))
        if end:
            return Window(chosen or "24h", now if end == NOW else min(now, instant(int(end))))
        if recording and (session := patient.sessions.filter(pk=recording).first()):
            return of_recording(session, now) or latest(patient, now, chosen)
        return latest(patient, now, chosen)


def latest(patient: Patient, now: datetime, chosen: str = "") -> Window:
    """Up to now, unless that would show no reading: then up to the last one."""
    times = patient.readings.filter(time__lte=now).values_list("time", flat=True)
    last = times.order_by("-time").first()
    if last is None:
        return Window(chosen or "24h", now)
    reach = RANGES[chosen or "24h"].length
    end = now if last > now - reach else min(now, last + MINUTE)
    if chosen:
        return Window(chosen, end)
    if not patient.readings.filter(source="ppg", time__range=(end - reach, end)).exists():
        # A device's own values are few and far between.
        return Window("7d", end)
    first = times.filter(time__gte=end - reach).order_by("time").first()
    return Window(_covering(end - (first or last)), end)


def of_recording(session: WatchSession, now: datetime) -> Window | None:
    if session.started_at is None or session.ended_at is None:
        return None
    return Window(_covering(session.ended_at - session.started_at), min(now, session.ended_at))


def earlier(patient: Patient, window: Window) -> dict[str, Any] | None:
    """The query of the span before, skipping any that are empty."""
    before = [_edge(times, f"-{name}", **{f"{name}__lt": window.start}) for times, name in _dated(patient)]
    last = max(filter(None, before), default=None)
    if last is None:
        return None
    end = window.start if last >= window.start - window.length else last + MINUTE
    return Window(window.range, end).query


def later(patient: Patient, window: Window, now: datetime) -> dict[str, Any] | None:
    """The query of the span after, skipping any that are empty."""
    if window.end >= now:
        return None
    after = [_edge(times, name, **{f"{name}__gte": window.end}) for times, name in _dated(patient)]
    first = min(filter(None, after), default=now)
    end = (window.end if first < window.end + window.length else first - MINUTE) + window.length
    return {"range": window.range, "end": stamp(end) if end < now else NOW}


def stamp(time: datetime) -> int:
    """Unix seconds, rounded up so that they still fall inside the minute that starts at `time`."""
    return ceil(time.timestamp())


def instant(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def _covering(length: timedelta) -> str:
    return next((key for key, choice in RANGES.items() if choice.length >= length), "30d")


def _dated(patient: Patient) -> list[tuple[QuerySet, str]]:
    counts = patient.observations.not_struck().filter(rr__isnull=False)
    return [
        (patient.readings.values_list("time", flat=True), "time"),
        (counts.values_list("taken_at", flat=True), "taken_at"),
    ]


def _edge(times: QuerySet, order: str, **bound: datetime) -> datetime | None:
    return times.filter(**bound).order_by(order).first()
