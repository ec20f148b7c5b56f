"""The signal behind a reading or an hour, whether it was uploaded, is packed, or is still in batches."""

import io
from collections.abc import Iterator

import numpy as np

from monitor.live.models import Batch
from monitor.live.streams import pieces
from monitor.live.streams.joining import Run
from monitor.uploads import playback, storage
from monitor.uploads.models import Reading, WatchSession
from rrcore import chunks

_COLUMNS: dict[str, str] = {Batch.Sensor.PPG: "ppg", Batch.Sensor.ACC: "acc_x,acc_y,acc_z"}


def chunk_of(reading: Reading) -> tuple[chunks.Chunk, int]:
    """As `uploads.playback.chunk_of`."""
    if reading.session.unpacked:
        return playback.chunk_of(reading, lambda one: _piece_of(one.session))
    return playback.chunk_of(reading)


def tables_of(session: WatchSession) -> Iterator[tuple[str, list[bytes]]]:
    """A stream's hour as one CSV for each sensor, which can be uploaded again. An upload gives none."""
    if session.stream_hour and (piece := _piece_of(session)):
        for sensor, run in pieces.runs_of(piece, session.stream_hour):
            yield f"{sensor}.csv", [_table(sensor, run)]


def _piece_of(session: WatchSession) -> chunks.Chunk | None:
    if session.files_removed_at:
        return None
    if session.unpacked:
        return pieces.unpacked_hour(session)
    name = session.chunks.filter(published=True).values_list("signals_file", flat=True).first()
    return storage.load_signals(session.folder, name) if name else None


def _table(sensor: str, run: Run) -> bytes:
    rows = np.column_stack([run.start_s + np.arange(len(run.values)) / run.fs, run.values])
    rows = rows[np.isfinite(rows).all(axis=1)]
    text = io.BytesIO()
    formats = ["%.4f", *["%.9g"] * (rows.shape[1] - 1)]
    np.savetxt(text, rows, formats, ",", header=f"timestamp,{_COLUMNS[sensor]}", comments="")
    return text.getvalue()
