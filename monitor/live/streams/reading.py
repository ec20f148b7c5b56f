"""Reads a stream's minutes as soon as they are complete, and again once those that follow them have come."""

import logging
from datetime import datetime, timedelta
from itertools import groupby

import numpy as np
from django.db import transaction
from django.utils import timezone

from monitor.live.changes import saving_changes
from monitor.live.models import Device
from monitor.live.streams import jobs, minutes, packing, pieces
from monitor.patients.models import Patient
from monitor.uploads import intake, merging, results
from monitor.uploads.models import Chunk, Reading, WatchSession
from monitor.uploads.results import Row
from monitor.uploads.signals import readings_changed
from monitor.work.models import Job
from rrcore import chunks, methods
from rrcore.chunks import CHUNK_MINUTES, MARGIN_MINUTES
from rrcore.pipeline import estimate_chunk
from rrcore.reading import Reason

logger = logging.getLogger(__name__)

Rows = dict[int, Row]
"""By minute of the clock."""


def run(job: Job) -> None:
    """A stream's job. New minutes go before the packing of old ones."""
    now = timezone.now()
    with transaction.atomic():
        device = jobs.locked_device(job)
        # What an earlier attempt took is still to be read.
        if is_reading := bool(device.taken) or jobs.is_due(device.read_at, now):
            with saving_changes(device):
                _take_newest(device, now)
                # A batch that comes meanwhile brings this forward again.
                device.read_at = now + jobs.QUIET
    (_read if is_reading else packing.pack)(job, device, now)


def _take_newest(device: Device, now: datetime) -> None:
    """A backlog must not delay the present."""
    unread, complete = minutes.union(device.unread + device.taken), minutes.completed_by(device.sampled_until)
    device.taken = []
    if ready := minutes.before(unread, complete):
        first, end = ready[-1]
        device.taken = [[max(first, end - CHUNK_MINUTES), end]]
    elif _is_quiet(device, now):
        device.taken = [[complete - MARGIN_MINUTES, complete]]
    device.unread = minutes.without(unread, *device.taken[0]) if device.taken else unread


def _read(job: Job, device: Device, now: datetime) -> None:
    patient = Patient.objects.select_related("ward").get(pk=device.patient_id)
    method, complete = methods.find(intake.method_for(patient)), minutes.completed_by(device.sampled_until)
    rows = _estimate(device, method.name, *device.taken[0]) if device.taken else {}
    is_quiet = _is_quiet(device, now)
    settled_until = minutes.time_of(complete if is_quiet else complete - MARGIN_MINUTES)
    all_settled = is_quiet and (not complete or any(end == complete for _, end in device.taken))
    failure = None
    with jobs.holding(job) as current:
        span = merging.Span(minutes.time_of(min(rows)), minutes.time_of(max(rows) + 1)) if rows else None
        changed = span and merging.revise(patient.pk, _save(device, rows, method, settled_until), span)
        try:
            with transaction.atomic():
                # The device first, since the review also asks whether its signal is back.
                with saving_changes(current):
                    _note_wear(current, rows)
                    has_news = jobs.is_due(current.read_at, timezone.now())
                    _release(current, all_settled, has_news)
                jobs.hand_back(job, current, has_news=has_news)
                if changed:
                    readings_changed.send(WatchSession, patient=patient, **changed._asdict())
        except Exception as error:
            # The readings stand even so, and the rest is tried again until it succeeds.
            failure = error
    if failure:
        raise failure


def _is_quiet(device: Device, now: datetime) -> bool:
    return device.grew_at is None or now >= device.grew_at + jobs.QUIET


def _estimate(device: Device, method: str, first: int, end: int) -> Rows:
    """A minute in which nothing came gets no reading."""
    loaded = pieces.load(device, first, end)
    if loaded is None or device.sampled_from is None:
        return {}
    piece, mistimed = loaded
    first = max(first, minutes.completed_by(device.sampled_from))
    fs, ppg = piece.signals.fs, piece.signals.ppg
    edges = [round((piece.lead + step) * 60 * fs) for step in range(piece.minutes + 1)]
    sampled = [step for step in range(piece.minutes) if np.isfinite(ppg[edges[step] : edges[step + 1]]).any()]
    rows = _rows(device, piece, method) if sampled else []
    rows = [results.mistimed(row) if first + step in mistimed else row for step, row in enumerate(rows)]
    # The few seconds before a stream's first whole minute would make it look unreadable.
    if sampled[:1] == [0] and rows[0].reason == Reason.GAP and minutes.time_of(first) < device.sampled_from:
        del sampled[0]
    starts = {step: (first + step) % 60 * 60.0 for step in sampled}
    return {first + step: rows[step]._replace(start_s=s, end_s=s + 60) for step, s in starts.items()}


def _rows(device: Device, piece: chunks.Chunk, method: str) -> list[Row]:
    try:
        return [results.row_of(reading) for reading in estimate_chunk(piece, method)]
    except Exception:
        # Trying again would fail again, and hold up every minute that follows.
        logger.exception("The method %s failed on the signal of %s.", method, device)
        return [Row(Reading.Source.PPG.value, 0, 60, None, confidence=0, reason=Reason.GAP)] * piece.minutes


def _save(device: Device, rows: Rows, method: methods.Method, settled_until: datetime) -> list[Chunk]:
    saved = []
    for hour, of_hour in groupby(sorted(rows), key=pieces.hour_of):
        chunk = pieces.chunk_of(device, hour) or pieces.begin(device, hour)
        if chunk.session.withdrawn_at:
            continue
        with saving_changes(chunk.session), saving_changes(chunk):
            _add_rows(chunk, [rows[minute] for minute in of_hour], method, settled_until)
        if not chunk.pk:
            chunk.save()
        saved.append(chunk)
    return saved


def _add_rows(chunk: Chunk, rows: list[Row], method: methods.Method, settled_until: datetime) -> None:
    session, hour = chunk.session, chunk.recording_start
    old = {row.start_s: row for row in results.rows_of(chunk)}
    new = {row.start_s: row for row in rows}
    if not session.unpacked and not session.files_removed_at:
        # Late samples have changed a packed hour or its margins, so it is packed again.
        pieces.stop_reprocessing(session)
        session.unpacked = True
    # Where the rest of the signal has been removed, late samples could only make a reading worse.
    merged = new | old if session.files_removed_at else old | new
    chunk.rows = [merged[start_s] for start_s in sorted(merged)]
    chunk.since = session.started_at = hour + timedelta(seconds=min(merged))
    chunk.until = session.ended_at = hour + timedelta(seconds=max(merged) + 60)
    chunk.method = session.method = method.name
    chunk.method_version = session.method_version = method.version
    chunk.provisional_from = settled_until


def _note_wear(device: Device, rows: Rows) -> None:
    if not rows:
        return
    newest = minutes.time_of(max(rows) + 1)
    if device.read_until is None or newest >= device.read_until:
        device.read_until, device.off_skin = newest, rows[max(rows)].reason == Reason.NOT_WORN
    worn = [minute for minute, row in rows.items() if row.reason not in (Reason.NOT_WORN, Reason.GAP)]
    if worn and (device.worn_until is None or minutes.time_of(max(worn) + 1) > device.worn_until):
        new = [minute for minute in worn if minute >= minutes.completed_by(device.worn_until)]
        # Back from a break early: a silence from here on is a new one.
        was_away = len(new) <= max(worn) - minutes.completed_by(device.worn_until)
        device.worn_until = minutes.time_of(max(worn) + 1)
        if was_away and device.break_from and minutes.time_of(max(worn)) > device.break_from:
            device.break_from = device.break_until = None


def _release(device: Device, all_settled: bool, has_news: bool) -> None:
    now, complete = timezone.now(), minutes.completed_by(device.sampled_until)
    if not has_news:
        if minutes.before(device.unread, complete - MARGIN_MINUTES):
            device.read_at = now
        elif all_settled and _is_quiet(device, now) and not minutes.before(device.unread, complete):
            device.read_at = None
        else:
            device.read_at = max((device.grew_at or now) + jobs.QUIET, now)
    # A packed hour may have been opened again.
    device.pack_at = device.pack_at or now + jobs.QUIET
    device.taken = []
