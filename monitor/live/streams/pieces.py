"""A stream's samples, wherever they are: in batches, or packed into the file of their hour's session."""

import contextlib
import math
from collections import defaultdict
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from django.db.models import QuerySet
from django.utils import timezone

from monitor.live.models import Batch, Device
from monitor.live.streams import jobs, joining, minutes, timing
from monitor.live.streams.joining import Run
from monitor.uploads import jobs as upload_jobs
from monitor.uploads import storage
from monitor.uploads.errors import StorageUnavailable
from monitor.uploads.models import Chunk, WatchSession
from rrcore import chunks
from rrcore.chunks import MARGIN_MINUTES
from rrcore.signals import Signals

FORMAT = "live_stream"
HOUR = timedelta(hours=1)
HOUR_S = 3600


class Loaded(NamedTuple):
    """`mistimed` are the minutes of the clock whose batches belie their sampling rate."""

    piece: chunks.Chunk
    mistimed: set[int]


def sessions_of(device: Device) -> QuerySet[WatchSession]:
    return WatchSession.objects.filter(patient=device.patient_id, options__device=device.pk)


def chunk_of(device: Device, hour: datetime) -> Chunk | None:
    """With its session. It is unsaved if the hour has no readings yet, or was withdrawn."""
    patient, fingerprint = device.patient_id, _fingerprint(device, hour)
    published = Chunk.objects.select_related("session").filter(
        session__patient=patient, session__stream_hour=hour, session__fingerprint=fingerprint, published=True
    )
    if published:
        return published[0]
    session = WatchSession.objects.filter(patient=patient, stream_hour=hour, fingerprint=fingerprint).first()
    return _empty_chunk(session) if session else None


def begin(device: Device, hour: datetime) -> Chunk:
    """A new hour's session, and its unsaved chunk. Call it inside `jobs.holding`."""
    session = WatchSession.objects.create(
        patient_id=device.patient_id,
        fingerprint=_fingerprint(device, hour),
        options={"device": device.pk},
        stream_hour=hour,
        unpacked=True,
        status=WatchSession.Status.DONE,
        progress=1,
        format=FORMAT,
    )
    return _empty_chunk(session)


def stop_reprocessing(session: WatchSession) -> None:
    """Its result would rest on a file that is about to be replaced. Call it inside `jobs.holding`."""
    upload_jobs.of(session).filter(kind=upload_jobs.READ).delete()
    session.chunks.filter(published=False).delete()


def hour_of(minute: int) -> datetime:
    return minutes.time_of(minute - minute % 60)


def load(device: Device, first: int, end: int) -> Loaded | None:
    """Those minutes with the margins that a file's chunk would have, counted from the first one's hour.

    Raises:
        StorageUnavailable: A packed hour is among them, and cannot be reached.
    """
    if not (device.sampled_from and device.sampled_until):
        return None
    begins = minutes.completed_by(device.sampled_from)
    first, since = max(first, begins), max(first - MARGIN_MINUTES, begins)
    span = (since * 60.0, min((end + MARGIN_MINUTES) * 60.0, _end_s(device.sampled_until)))
    if first >= end or span[0] >= span[1]:
        return None
    # Batches first: packing stores the file before it removes them, so no sample is missed in between.
    runs = _batches(device, *span)
    runs[Batch.Sensor.PPG], doubted = timing.checked(runs[Batch.Sensor.PPG])
    runs[Batch.Sensor.ACC], _ = timing.checked(runs[Batch.Sensor.ACC])
    for sensor, run in _packed(device, *span):
        runs[sensor].append(run)
    ppg, acc = (joining.on_grid(runs[sensor], *span) for sensor in Batch.Sensor)
    if ppg is None:
        return None
    signals = Signals(ppg.values, ppg.fs, acc and acc.values, acc and acc.fs)
    piece = chunks.Chunk(first % 60, min(end, since + signals.minutes) - first, first - since, signals)
    spans = [span] if joining.has_regular_gaps(ppg.values) else [(run.start_s, run.end_s) for run in doubted]
    return Loaded(piece, {minute for one in spans for minute in range(*minutes.touched(*one))})


def load_hour(device: Device, hour: datetime) -> chunks.Chunk | None:
    first = minutes.completed_by(hour)
    loaded = load(device, first, first + 60)
    return loaded.piece if loaded else None


def unpacked_hour(session: WatchSession) -> chunks.Chunk | None:
    device = Device.objects.filter(pk=session.options["device"]).first()
    return load_hour(device, session.stream_hour) if device and session.stream_hour else None


def runs_of(piece: chunks.Chunk, hour: datetime) -> list[tuple[str, Run]]:
    """The samples of a piece's own hour, without its margins."""
    signals, start_s = piece.signals, hour.timestamp() + (piece.first_minute - piece.lead) * 60
    sensors = [(Batch.Sensor.PPG, signals.ppg, signals.fs), (Batch.Sensor.ACC, signals.acc, signals.acc_fs)]
    found: list[tuple[str, Run]] = []
    for sensor, values, fs in sensors:
        if values is not None and fs:
            first, end = (max(round((hour.timestamp() + s - start_s) * fs), 0) for s in (0, HOUR_S))
            found.append((sensor, Run(start_s + first / fs, fs, values[first:end])))
    return found


def _end_s(sampled_until: datetime) -> float:
    return max(sampled_until.timestamp(), minutes.completed_by(sampled_until) * 60.0)


def _fingerprint(device: Device, hour: datetime) -> str:
    return f"device {device.pk} at {hour.timestamp():.0f}"


def _empty_chunk(session: WatchSession) -> Chunk:
    hour = session.stream_hour or session.created_at
    return Chunk(session=session, published=True, recording_start=hour, since=hour, until=hour)


def _batches(device: Device, since_s: float, until_s: float) -> dict[str, list[Run]]:
    """Those of the span. Long ones come with their neighbours, since only those show how they are timed."""
    runs = _as_sent(device, since_s, until_s)
    longest_s = max((run.end_s - run.start_s for run in runs[Batch.Sensor.PPG]), default=0)
    if longest_s <= timing.LONG_BATCH_S:
        return runs
    reach_s = min(timing.NEIGHBOURS * longest_s, HOUR_S / 2)
    return _as_sent(device, since_s - reach_s, until_s + reach_s)


def _as_sent(device: Device, since_s: float, until_s: float) -> dict[str, list[Run]]:
    """In the order in which they came, with the parts of one that crossed an hour put together again."""
    batches = Batch.objects.filter(
        device=device.pk, end_s__range=(since_s, until_s + HOUR_S), start_s__lt=until_s
    )
    rows = batches.values_list("pk", "sensor", "start_s", "fs", "width", "values")
    runs: dict[str, list[Run]] = defaultdict(list)
    for _, sensor, start_s, fs, width, content in sorted(rows):
        values, earlier = np.frombuffer(content, f"<f{width}"), runs[sensor]
        run = Run(start_s, fs, values.reshape(-1, 3) if sensor == Batch.Sensor.ACC else values)
        if earlier and _is_rest_of(earlier[-1], run):
            earlier[-1] = earlier[-1]._replace(values=np.concatenate([earlier[-1].values, run.values]))
        else:
            earlier.append(run)
    return runs


def _is_rest_of(first: Run, run: Run) -> bool:
    sample_s = 1 / run.fs
    return (
        run.start_s % HOUR_S < sample_s
        and run.fs == first.fs
        and abs(run.start_s - first.end_s) < sample_s / 2
    )


def _packed(device: Device, since_s: float, until_s: float) -> list[tuple[str, Run]]:
    found = []
    for count in range(int(since_s // HOUR_S), math.ceil(until_s / HOUR_S)):
        hour = datetime.fromtimestamp(count * HOUR_S, UTC)
        # The present never waits for the file storage.
        chunk = chunk_of(device, hour) if hour + HOUR + jobs.PACK_AFTER <= timezone.now() else None
        if chunk and chunk.signals_file and not chunk.session.files_removed_at:
            with contextlib.suppress(FileNotFoundError):
                found += runs_of(storage.load_signals(chunk.session.folder, chunk.signals_file), hour)
            if storage.is_unmounted():
                raise StorageUnavailable("The file storage is not mounted.")
    return found
