"""Makes a patient's readings out of everything that their uploads say.

The result depends on which uploads there are and never on their order. So the same step serves a new upload,
a reprocessed one and a withdrawn one.

A span is merged a slice at a time, newest first. Each slice is planned outside the lock, which is safe
because the jobs that change a patient's readings run one at a time. The exception is a stream, which does
so under the lock: a slice that one reaches is planned there too.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from django.db.models import F, Max, Min, Q, QuerySet

from monitor.uploads.models import Chunk, Reading, WatchSession
from monitor.uploads.results import (
    DEVICE_METHOD,
    RATES_PER_CHUNK,
    USUAL_PULSE,
    Row,
    pulse_band,
    rate_gravity,
    rows_of,
)
from rrcore import news2
from rrcore.reading import Reason

# Recordings that follow one another may overlap by a rounding error.
MIN_SPACING_S = 59
# A minute that gives way can free its neighbour, so a change reaches a little beyond an upload's own span.
REACH = timedelta(minutes=30)
# About how many readings one transaction writes.
SLICE = 2000
BATCH = 500
MINUTE = timedelta(minutes=1)
HOUR = timedelta(hours=1)
_READING_KEY = ("patient", "source", "time", "device")
_REVISED_FIELDS = [
    name for name in ("method", "method_version", "provisional", *Row._fields) if name not in _READING_KEY
]


class Candidate(NamedTuple):
    time: datetime
    session_id: int
    method: str
    method_version: str
    row: Row
    device: str = ""
    provisional: bool = False


class Span(NamedTuple):
    since: datetime
    until: datetime

    def widened(self, margin: timedelta) -> "Span":
        return Span(self.since - margin, self.until + margin)


class Change(NamedTuple):
    """What one slice, from `since` to the end of the unmerged span, does to a patient's readings."""

    since: datetime
    removed: list[int]
    added: list[Reading]
    changed: Span | None


def publish(session: WatchSession) -> None:
    """Put a session's newest chunks in place of its earlier ones; a withdrawn session has none.

    Call it inside `locked`, and save the session: their span is then unmerged.
    """
    if span := _span(session.chunks.all()):
        others = _standing(session.patient_id, span).exclude(session=session)
        if _of_kind(others, from_device=False).exists():
            span = span.widened(REACH)
        session.unmerged_since = min(span.since, session.unmerged_since or span.since)
        session.unmerged_until = max(span.until, session.unmerged_until or span.until)
    outdated = session.chunks.all() if session.withdrawn_at else session.chunks.filter(published=True)
    outdated.only("pk").delete()
    session.chunks.update(published=True)


def plan(patient_id: int, unmerged: Span) -> Change:
    """The newest slice of a span. Only the difference is written, so an unchanged reading keeps its id."""
    span = Span(_start_of_slice(patient_id, unmerged), unmerged.until)
    stored = _stored(patient_id, span)
    removed, added = _difference(stored, _wanted(patient_id, span), span)
    times = [candidate.time for candidate in (*removed, *added)]
    return Change(
        span.since,
        [stored[candidate] for candidate in removed],
        [_reading(patient_id, candidate) for candidate in added],
        Span(min(times), max(times) + MINUTE) if times else None,
    )


def apply(session: WatchSession, change: Change) -> None:
    """Call it inside `jobs.holding`, and save the session: the slice goes from unmerged to unannounced."""
    for first in range(0, len(change.removed), BATCH):
        Reading.objects.filter(pk__in=change.removed[first : first + BATCH]).delete()
    Reading.objects.bulk_create(change.added, BATCH)
    session.unmerged_until = change.since
    if session.unmerged_since == session.unmerged_until:
        session.unmerged_since = session.unmerged_until = None
    if change.changed:
        since, until = change.changed
        session.unannounced_since = min(since, session.unannounced_since or since)
        session.unannounced_until = max(until, session.unannounced_until or until)


def reaches_a_stream(patient_id: int, span: Span) -> bool:
    return WatchSession.objects.filter(patient=patient_id, stream_hour__range=span.widened(2 * HOUR)).exists()


def revise(patient_id: int, chunks: list[Chunk], span: Span) -> Span:
    """Merge a stream's saved chunks, whose minutes in `span` are new. Call it inside `locked`.

    A revised minute keeps its id. Gives the span in which readings may have changed.
    """
    touching = _of_kind(_standing(patient_id, span), from_device=False).values_list("pk", flat=True)
    if set(touching) - {chunk.pk for chunk in chunks}:
        span = span.widened(REACH)
        wanted = _wanted_minutes(patient_id, span)
    else:
        wanted = [candidate for chunk in chunks for candidate in _offered(chunk)]
    _write(patient_id, wanted, span, from_device=False)
    return span


def revise_device_rates(patient_id: int, span: Span) -> None:
    """As `revise`, for the saved chunks of a phone."""
    _write(patient_id, _wanted_rates(patient_id, span), span, from_device=True)


def _write(patient_id: int, wanted: list[Candidate], span: Span, from_device: bool) -> None:
    every = _stored(patient_id, span).items()
    stored = {one: pk for one, pk in every if (one.row.source != Reading.Source.PPG) == from_device}
    removed, added = _difference(stored, wanted, span)
    # A minute that now comes from another session is a new reading, so the old one goes first.
    revised = {(candidate.time, candidate.session_id) for candidate in added}
    if gone := [stored[one] for one in removed if (one.time, one.session_id) not in revised]:
        Reading.objects.filter(pk__in=gone).delete()
    Reading.objects.bulk_create(
        [_reading(patient_id, candidate) for candidate in added],
        update_conflicts=True,
        unique_fields=_READING_KEY,
        update_fields=_REVISED_FIELDS,
    )


def choose_minutes(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Minutes that do not overlap: red, trusted, doubtful and absent; then the worse, then the first."""
    chosen: dict[int, Candidate] = {}
    for candidate in sorted(candidates, key=_worth):
        minute = int(candidate.time.timestamp() // 60)
        neighbours = (chosen[near].time for near in (minute - 1, minute + 1) if near in chosen)
        if all(abs((time - candidate.time).total_seconds()) >= MIN_SPACING_S for time in neighbours):
            chosen.setdefault(minute, candidate)
    return list(chosen.values())


def choose_device_rates(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Of those for one time, the worse, and otherwise the first offered."""
    chosen: dict[tuple[str, datetime, str], Candidate] = {}
    for candidate in sorted(candidates, key=lambda one: rate_gravity(one.row.rr), reverse=True):
        chosen.setdefault((candidate.row.source, candidate.time, candidate.device), candidate)
    return list(chosen.values())


def _worth(candidate: Candidate) -> tuple[float, ...]:
    """Less for the minute to keep. Normal ones tie, so two recordings of one signal do not take turns."""
    row = candidate.row
    band, distance = rate_gravity(row.rr)
    pulse = news2.round_rate(row.pulse) if row.pulse and row.reason != Reason.MOTION else USUAL_PULSE
    by_pulse = pulse_band(pulse)
    # A red pulse counts even where the breathing was unclear.
    is_red = by_pulse == news2.RED or (row.trusted and band == news2.RED)
    is_absent = row.reason in (Reason.GAP, Reason.NOT_WORN)
    furthest = (distance if band else 0) + (abs(pulse - USUAL_PULSE) if by_pulse else 0)
    return not is_red, not row.trusted, is_absent, -max(band, by_pulse), -band - by_pulse, -furthest


def _start_of_slice(patient_id: int, span: Span) -> datetime:
    """As far back as a slice can reach before the stored readings, or any one upload's, are too many."""
    stored = _within(Reading.objects.filter(patient=patient_id), span).order_by("-time")
    start = stored.values_list("time", flat=True)[SLICE : SLICE + 1].first() or span.since
    offered: Counter[int] = Counter()
    chunks = _standing(patient_id, Span(start, span.until)).order_by("-since")
    for session_id, method, since, until in chunks.values_list("session", "method", "since", "until"):
        offered[session_id] += RATES_PER_CHUNK if method == DEVICE_METHOD else (until - since) // MINUTE
        if offered[session_id] >= SLICE:
            return max(since, start)
    return start


def _stored(patient_id: int, span: Span) -> dict[Candidate, int]:
    fields = ("pk", "device", "provisional", "time", "session_id", "method", "method_version", *Row._fields)
    rows = _within(Reading.objects.filter(patient=patient_id), span).values_list(*fields)
    return {Candidate._make([*row[3:7], Row._make(row[7:]), *row[1:3]]): row[0] for row in rows}


def _difference(
    stored: dict[Candidate, int], wanted: list[Candidate], span: Span
) -> tuple[set[Candidate], list[Candidate]]:
    kept = {candidate for candidate in wanted if span.since <= candidate.time < span.until}
    return stored.keys() - kept, sorted(kept - stored.keys(), key=lambda new: new.time)


def _wanted(patient_id: int, span: Span) -> list[Candidate]:
    return _wanted_rates(patient_id, span) + _wanted_minutes(patient_id, span)


def _wanted_rates(patient_id: int, span: Span) -> list[Candidate]:
    # The oldest export keeps its rates, so a fresh one adds only what is new.
    rates = _of_kind(_standing(patient_id, span), from_device=True)
    rates = rates.order_by("session__ended_at", "session__fingerprint", "pk")
    return choose_device_rates(_candidates(rates))


def _wanted_minutes(patient_id: int, span: Span) -> list[Candidate]:
    # The longest recording goes first: its minutes were read with the most around them.
    shortness = F("session__started_at") - F("session__ended_at")
    minutes = _of_kind(_standing(patient_id, span.widened(REACH)), from_device=False)
    return choose_minutes(_candidates(minutes.order_by(shortness, "session__fingerprint", "since")))


def _standing(patient_id: int, span: Span) -> QuerySet[Chunk]:
    """The published chunks that touch a span."""
    # With the patient in both halves, the index passes over a long stream's other hours.
    uploaded = Q(session__patient=patient_id, session__stream_hour=None)
    streamed = Q(session__patient=patient_id, session__stream_hour__range=(span.since - HOUR, span.until))
    return Chunk.objects.filter(
        uploaded | streamed,
        session__withdrawn_at=None,
        published=True,
        since__lt=span.until,
        until__gt=span.since,
    )


def _within(readings: QuerySet[Reading], span: Span) -> QuerySet[Reading]:
    return readings.filter(time__gte=span.since, time__lt=span.until)


def _reading(patient_id: int, candidate: Candidate) -> Reading:
    fields = candidate._asdict()
    return Reading(patient_id=patient_id, **fields.pop("row")._asdict(), **fields)


def _candidates(chunks: QuerySet[Chunk]) -> Iterator[Candidate]:
    for chunk in chunks.annotate(format=F("session__format")).iterator(chunk_size=50):
        yield from _offered(chunk, chunk.format)


def _offered(chunk: Chunk, format: str = "") -> Iterator[Candidate]:
    for row in rows_of(chunk):
        time = chunk.recording_start + timedelta(seconds=row.start_s)
        device = format if row.source == Reading.Source.NIGHTLY else ""
        provisional = chunk.provisional_from is not None and time >= chunk.provisional_from
        yield Candidate(time, chunk.session_id, chunk.method, chunk.method_version, row, device, provisional)


def _of_kind(chunks: QuerySet[Chunk], from_device: bool) -> QuerySet[Chunk]:
    return chunks.filter(Q(method=DEVICE_METHOD) if from_device else ~Q(method=DEVICE_METHOD))


def _span(chunks: QuerySet[Chunk]) -> Span | None:
    ends = chunks.aggregate(first=Min("since"), last=Max("until"))
    return Span(ends["first"], ends["last"]) if ends["first"] else None
