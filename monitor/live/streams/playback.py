"""The signal behind a reading or an hour, whether it was uploaded, is packed, or is still in batches."""

from collections.abc import Iterator

import numpy as np
from pydantic_core import to_json

from monitor.live.models import Batch
from monitor.live.streams import pieces
from monitor.live.streams.joining import Run
from monitor.uploads import playback, storage
from monitor.uploads.models import Reading, WatchSession
from rrcore import chunks

_COLUMNS: dict[str, str] = {Batch.Sensor.PPG: "ppg", Batch.Sensor.ACC: "acc_x,acc_y,acc_z"}
_ROWS_AT_ONCE = 4096
_TIME_DECIMALS = 4
# Enough to give back every 32-bit sample exactly.
_SIGNIFICANT_DIGITS = 9


def chunk_of(reading: Reading) -> tuple[chunks.Chunk, int]:
    """As `uploads.playback.chunk_of`."""
    if reading.session.unpacked:
        return playback.chunk_of(reading, lambda one: _piece_of(one.session))
    return playback.chunk_of(reading)


def tables_of(session: WatchSession) -> Iterator[tuple[str, Iterator[bytes]]]:
    """A stream's hour as one CSV for each sensor, which can be uploaded again. An upload gives none."""
    if session.stream_hour and (piece := _piece_of(session)):
        for sensor, run in pieces.runs_of(piece, session.stream_hour):
            yield f"{sensor}.csv", _table(sensor, run)


def _piece_of(session: WatchSession) -> chunks.Chunk | None:
    if session.files_removed_at:
        return None
    if session.unpacked:
        return pieces.unpacked_hour(session)
    name = session.chunks.filter(published=True).values_list("signals_file", flat=True).first()
    return storage.load_signals(session.folder, name) if name else None


def _table(sensor: str, run: Run) -> Iterator[bytes]:
    yield f"timestamp,{_COLUMNS[sensor]}\n".encode()
    for first in range(0, len(run.values), _ROWS_AT_ONCE):
        values = run.values[first : first + _ROWS_AT_ONCE]
        times = run.start_s + np.arange(first, first + len(values)) / run.fs
        rows = np.column_stack([times.round(_TIME_DECIMALS), _rounded(values)])
        if rows := rows[np.isfinite(rows).all(axis=1)].tolist():
            # This JSON writer turns numbers into text five times as fast as numpy.savetxt.
            yield to_json(rows)[2:-2].replace(b"],[", b"\n") + b"\n"


def _rounded(values: np.ndarray) -> np.ndarray:
    exponents = np.floor(np.log10(np.maximum(np.abs(values), np.finfo(np.float32).tiny)))
    scales = 10.0 ** (_SIGNIFICANT_DIGITS - 1 - exponents)
    return np.rint(values * scales) / scales
