"""Finds the signal behind a stored reading."""

from collections.abc import Callable
from datetime import timedelta

from monitor.uploads import recordings, storage
from monitor.uploads.errors import SignalsUnavailable, StorageUnavailable
from monitor.uploads.models import Reading
from rrcore import RefusedFile, chunks

GONE = "The recording behind this minute is no longer stored, so its signal cannot be shown."
OUT_OF_REACH = "The stored recordings cannot be reached just now. Try again in a few minutes."


def chunk_of(
    reading: Reading, load: Callable[[Reading], chunks.Chunk | None] | None = None
) -> tuple[chunks.Chunk, int]:
    """The chunk that gave a reading, and the reading's minute within that chunk's signals.

    `load` finds the chunk where it is not among the session's files.

    Raises:
        SignalsUnavailable: The rate is a device's own, or the files are removed or out of reach.
    """
    if reading.source != Reading.Source.PPG:
        raise SignalsUnavailable("The device worked this rate out itself, and its export holds no signal.")
    try:
        chunk = (load or _load)(reading)
    except (FileNotFoundError, RefusedFile):
        chunk = None
    except StorageUnavailable as error:
        raise SignalsUnavailable(OUT_OF_REACH) from error
    if chunk is None:
        raise SignalsUnavailable(GONE)
    return chunk, chunk.lead + round(reading.start_s / 60) - chunk.first_minute


def _load(reading: Reading) -> chunks.Chunk | None:
    session, middle = reading.session, reading.time + timedelta(seconds=30)
    stored = session.chunks.filter(published=True, since__lt=middle, until__gt=middle).first()
    if stored is None or session.files_removed_at:
        return None
    if stored.signals_file:
        return storage.load_signals(session.folder, stored.signals_file)
    signals = recordings.load(session)[0].signals
    return next(chunks.split(signals), None) if signals else None
