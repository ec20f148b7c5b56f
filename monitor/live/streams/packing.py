"""Packs an hour's batches into one file, which makes the hour as good as an upload."""

from datetime import UTC, datetime

from django.db.models import QuerySet
from django.utils import timezone

from monitor.live.models import Batch, Device
from monitor.live.streams import jobs, minutes, pieces
from monitor.live.streams.pieces import HOUR_S
from monitor.uploads import receiving, storage
from monitor.uploads.models import Chunk, WatchSession
from monitor.work.models import Job
from rrcore.signals import Signals

DELETED_AT_ONCE = 500


def pack(job: Job, device: Device, now: datetime) -> None:
    """The oldest hour that needs it, once all of it has been read."""
    hour, pack_at = _oldest_hour(device), None
    if hour and hour + pieces.HOUR + jobs.PACK_AFTER <= now and not _awaits_reading(device, hour):
        pack_at = now if _pack(job, device, hour) else None
    with jobs.holding(job) as current:
        if hour := _oldest_hour(current):
            due_at = jobs.time_to_pack(current, hour.timestamp(), now)
            # A backlog's hours follow one another without a wait.
            current.pack_at = pack_at if pack_at and due_at == now + jobs.QUIET else due_at
        else:
            current.pack_at = None
        current.save(update_fields=["pack_at"])
        jobs.hand_back(job, current, has_news=jobs.is_due(current.read_at, timezone.now()))


def _oldest_hour(device: Device) -> datetime | None:
    start_s = device.batches.order_by("end_s").values_list("start_s", flat=True).first()
    hours = [] if start_s is None else [datetime.fromtimestamp(start_s // HOUR_S * HOUR_S, UTC)]
    unpacked = pieces.sessions_of(device).filter(unpacked=True).order_by("stream_hour")
    return min([*hours, *filter(None, unpacked.values_list("stream_hour", flat=True)[:1])], default=None)


def _awaits_reading(device: Device, hour: datetime) -> bool:
    complete, first = minutes.completed_by(device.sampled_until), minutes.completed_by(hour)
    waiting = minutes.before(minutes.union(device.unread + device.taken), min(complete, first + 60))
    return any(end > first for _, end in waiting)


def _pack(job: Job, device: Device, hour: datetime) -> bool:
    """False if the disk has no room for the file. The batches then stay as they are."""
    # Listed before they are loaded, so that a batch which comes meanwhile stays for the next time.
    packed = list(_batches_in(device, hour).values_list("pk", flat=True))
    device.refresh_from_db(fields=["sampled_from", "sampled_until"])
    piece = pieces.load_hour(device, hour)
    if piece and not receiving.has_room_for(_size_of(piece.signals)):
        return False
    with jobs.holding(job):
        chunk = pieces.chunk_of(device, hour) or (pieces.begin(device, hour) if piece else None)
    name, size, outdated = "", 0, set()
    if chunk and piece and not chunk.session.files_removed_at:
        outdated = storage.signal_files(chunk.session.folder)
        name = storage.save_signals(chunk.session.folder, piece)
        size = storage.size_of(chunk.session.folder, name)
    try:
        with jobs.holding(job):
            if current := pieces.chunk_of(device, hour):
                _record(current, name, size)
            for first in range(0, len(packed), DELETED_AT_ONCE):
                Batch.objects.filter(pk__in=packed[first : first + DELETED_AT_ONCE]).delete()
    finally:
        if chunk:
            _clear_up(chunk.session, {name, *outdated})
    return True


def _size_of(signals: Signals) -> int:
    """The most that its file can take."""
    return signals.ppg.nbytes + (0 if signals.acc is None else signals.acc.nbytes)


def _batches_in(device: Device, hour: datetime) -> QuerySet[Batch]:
    start_s = hour.timestamp()
    near = device.batches.filter(end_s__range=(start_s, start_s + 2 * HOUR_S))
    return near.filter(start_s__gte=start_s, start_s__lt=start_s + HOUR_S)


def _record(chunk: Chunk, name: str, size: int) -> None:
    pieces.stop_reprocessing(chunk.session)
    WatchSession.objects.filter(pk=chunk.session_id).update(unpacked=False, size=size)
    if name and not chunk.session.withdrawn_at:
        chunk.signals_file = name
        chunk.save()


def _clear_up(session: WatchSession, names: set[str]) -> None:
    """Only what the database does not name goes, however far the packing got."""
    standing = Chunk.objects.filter(session=session.pk, session__files_removed_at=None)
    in_use = set(standing.values_list("signals_file", flat=True))
    for name in names - in_use - {""}:
        storage.remove_file(session.folder, name)
