"""PhysioNet's WFDB: a header of text that names the files with the samples, or the segments that do."""

import re
import warnings
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.clocks import zones
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Clock, from_wall
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.options import MAX_FS
from rrcore.readers.streams import recorder
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import text
from rrcore.readers.tables.numbers import LARGEST
from rrcore.readers.tables.table import Head
from rrcore.recording import Recording
from rrcore.signals import Array

FORMAT = "wfdb"
OPENING_CHARS = 4000
MAX_HEADER_BYTES = 4 * limits.MB
SAMPLE_BYTES = {
    "8": 1,
    "16": 2,
    "24": 3,
    "32": 4,
    "61": 2,
    "80": 1,
    "160": 2,
    "212": 1.5,
    "310": 4 / 3,
    "311": 4 / 3,
}
FRAME_SAMPLES_AT_ONCE = 8_000_000
GAP = "~"
DAMAGED = "The WFDB record is damaged; export it again."
INCOMPLETE = "A file of this WFDB record is missing; send its .hea and .dat files together."

_RECORD = re.compile(r"[-\w]+(/\d+)?[ \t]+\d+([ \t]+\d.*)?")
_SIGNAL = re.compile(rf"(~|[-\w]+\.\w+)[ \t]+({'|'.join(SAMPLE_BYTES)}|0|5\d\d)\b.*")
_SEGMENT = re.compile(r"(~|[-\w]+)[ \t]+\d+")


@dataclass(frozen=True)
class Header:
    source: Source
    lines: list[str]

    @property
    def name(self) -> str:
        return re.split(r"[/\s]", self.lines[0])[0]

    @property
    def parts(self) -> list[list[str]]:
        """The words of the line of each signal or segment."""
        return [line.split() for line in self.lines[1:]]

    @property
    def is_segmented(self) -> bool:
        return "/" in self.lines[0].split()[0]


def recognises(head: Head) -> bool:
    lines = _lines(head.text[:OPENING_CHARS])[:2]
    if len(lines) < 2 or not (record := _RECORD.fullmatch(lines[0])):
        return False
    is_segment = record[1] and _SEGMENT.fullmatch(lines[1])
    return bool(is_segment or (_SIGNAL.fullmatch(lines[1]) and re.match(r"~|\S+\.[A-Za-z]", lines[1])))


def read(sources: list[Source], context: Context) -> Recording:
    headers = {header.source: header for header in context.each(sources, _header)}
    by_name = {header.name: header for header in headers.values()}
    segments = {words[0] for header in headers.values() if header.is_segmented for words in header.parts}
    records = [
        source for source, header in headers.items() if header.is_segmented or header.name not in segments
    ]
    files: dict[str, list[Source]] = {}
    for file in context.files:
        if file.origin == "csv":  # Not a table that was made of a file.
            files.setdefault(_plain_name(file.name), []).append(file)
    found = context.each(records, lambda source, _: _record(headers[source], by_name, files, context))
    missing = no_waveform("WFDB signals", "send a record with a signal named PLETH, PPG or BVP")
    return assemble(FORMAT, found, context, missing)


def _lines(content: str) -> list[str]:
    return [line for line in map(str.strip, content.split("\n")) if line and not line.startswith("#")]


def _header(source: Source, _: Context) -> list[Header]:
    limits.check_bytes(source.size, MAX_HEADER_BYTES, "A WFDB header")
    return [Header(source, _lines("".join(text.blocks(source))))]


def _plain_name(name: str) -> str:
    """A browser numbers a second download, as in "rec (1).dat"."""
    return re.sub(r" ?\(\d+\)", "", name).lower()


def _record(
    header: Header, by_name: dict[str, Header], files: dict[str, list[Source]], context: Context
) -> list[Stream]:
    import wfdb  # It takes seconds to load.

    try:
        with warnings.catch_warnings(action="ignore"):
            record = wfdb.rdheader(str(_staged(header.lines, context.scratch.new_folder())))
            if not 0 < record.fs <= MAX_FS:
                raise RefusedFile(DAMAGED)
            start, clock = _start(record, context)
            if not header.is_segmented:
                return recorder.streams(_channels(header, files, context), start, clock, context)
            found = []
            for name, length in zip(record.seg_name, record.seg_len, strict=True):
                if length and name in by_name and not by_name[name].is_segmented:
                    found += recorder.streams(_channels(by_name[name], files, context), start, clock, context)
                elif length and name != GAP:
                    context.left_out.append(RefusedFile(INCOMPLETE))
                start += length / record.fs
            return found
    except RefusedFile:
        raise
    except Exception:  # wfdb raises bare Exception, among many others.
        raise RefusedFile(DAMAGED) from None


def _staged(lines: list[str], folder: Path) -> Path:
    (folder / "record.hea").write_text("\n".join(lines) + "\n", "ascii", "replace")
    return folder / "record"


def _start(record: Any, context: Context) -> tuple[float, Clock]:
    if record.base_time is None:
        return 0.0, Clock.ELAPSED
    day = record.base_date if record.base_date and 1970 < record.base_date.year < 2200 else None
    seconds = (datetime.combine(day or zones.EPOCH.date(), record.base_time) - zones.EPOCH).total_seconds()
    if day is None:
        return seconds, Clock.TIME_OF_DAY
    times = from_wall(np.array([seconds]), context)
    return float(times.seconds[0]), times.clock


def _channels(header: Header, files: dict[str, list[Source]], context: Context) -> list[recorder.Channel]:
    """wfdb opens whatever a header names, so it is given one that names only our own links to the files."""
    import wfdb

    folder = context.scratch.new_folder()
    names = {
        name: f"{number}.dat" for number, name in enumerate(dict.fromkeys(words[0] for words in header.parts))
    }
    lines = [" ".join([names[words[0]], *words[1:]]) for words in header.parts]
    path = _staged([header.lines[0], *lines], folder)
    record = wfdb.rdheader(str(path))
    sources = {own: _beside(header, files.get(_plain_name(name), [])) for name, own in names.items()}

    def load(signal: int) -> Array:
        name = record.file_name[signal]
        if (source := sources[name]) is None:
            raise RefusedFile(INCOMPLETE)
        if not (folder / name).exists():
            (folder / name).symlink_to(
                context.scratch.enter_context(source.as_path(context.scratch)).absolute()
            )
        return _load(path, record, signal, source.size, context)

    return [
        recorder.Channel(
            record.sig_name[n] or "",
            record.fs * record.samps_per_frame[n],
            partial(load, n),
            record.units[n] or "",
        )
        for n in range(record.n_sig)
    ]


def _beside(header: Header, named: list[Source]) -> Source | None:
    near = [source for source in named if source.folder == header.source.folder] or named
    return near[0] if len(near) == 1 else None


def _load(path: Path, record: Any, signal: int, size: int, context: Context) -> Array:
    import wfdb

    per_frame = sum(
        count
        for name, count in zip(record.file_name, record.samps_per_frame, strict=True)
        if name == record.file_name[signal]
    )
    frames = record.sig_len
    if width := SAMPLE_BYTES.get(record.fmt[signal]):
        held = int((size - (record.byte_offset[signal] or 0)) / (width * per_frame))
        if frames and held < frames:
            context.note("The WFDB record was cut short; the samples before the cut were read.")
        frames = min(frames or held, held)
    limits.check_span(frames / record.fs)
    limits.check_samples(max(frames, record.skew[signal] or 0) * record.samps_per_frame[signal])
    # wfdb unpacks every signal of a file, so a long record is read in pieces.
    step = (
        max(1, FRAME_SAMPLES_AT_ONCE // per_frame) if record.sig_len and record.fmt[signal] != "8" else frames
    )
    pieces = [
        wfdb.rdrecord(
            str(path),
            first,
            min(first + step, frames) if record.sig_len else None,
            [signal],
            smooth_frames=False,
        ).e_p_signal[0]
        for first in range(0, frames, step)
    ]
    values = np.concatenate(pieces)
    return np.where(np.abs(values) < LARGEST, values, np.nan)
