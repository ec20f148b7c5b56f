"""EDF, EDF+ and their 24-bit form BDF, from sleep and bedside recorders. The pulse's polarity is not known.

Recorders break the standard in small ways that stop strict libraries: NULs for spaces, colons for points,
decimal commas, an annotation channel without samples. So the header is read here, and leniently.
"""

import re
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.clocks import zones
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import DAY, Clock, from_wall
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.options import MAX_FS
from rrcore.readers.streams import recorder
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables.numbers import LARGEST
from rrcore.readers.tables.table import Head
from rrcore.recording import Recording
from rrcore.signals import Array

FORMAT = "edf"
BDF_MAGIC = b"\xffBIOSEMI"
HEADER_BYTES = 256
# The widths of the fields of the file's header, and of those that each signal has.
FILE_FIELDS = {
    "version": 8,
    "patient": 80,
    "recording": 80,
    "date": 8,
    "time": 8,
    "bytes": 8,
    "reserved": 44,
    "records": 8,
    "duration": 8,
    "signals": 4,
}
SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "low": 8,
    "high": 8,
    "digital_low": 8,
    "digital_high": 8,
    "filter": 80,
    "samples": 8,
    "reserved": 32,
}
MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# The standard's stand-in for a date that was removed, and the first of its two-digit years.
NO_DATE = date(1985, 1, 1)
DAMAGED = "The EDF file is damaged or does not follow the standard; export it again."

Fields = dict[str, str]


@dataclass(frozen=True)
class Signal:
    """`content` has a row of this signal's bytes for each record."""

    fields: Fields
    content: Array
    sample_bytes: int

    @property
    def is_annotations(self) -> bool:
        return self.fields["label"].lower().endswith("df annotations")


def recognises(head: Head) -> bool:
    is_edf = re.match(rb"0[ \0]{7}", head.raw) and not re.match(rb"0 +[-\d. ]*\r?\n[-\d. \r\n]{20}", head.raw)
    return bool(is_edf) or head.raw.startswith(BDF_MAGIC)


def read(sources: list[Source], context: Context) -> Recording:
    missing = no_waveform("EDF channels", "export a recording with a channel named Pleth, PPG or BVP")
    format = "bdf" if sources[0].head(len(BDF_MAGIC)) == BDF_MAGIC else FORMAT
    return assemble(format, context.each(sources, _streams), context, missing)


def _streams(source: Source, context: Context) -> list[Stream]:
    with source.as_path(context.scratch) as path:
        try:
            return _read(path, context)
        except RefusedFile:
            raise
        except (ValueError, ArithmeticError, OSError):
            raise RefusedFile(DAMAGED) from None


def _read(path: Path, context: Context) -> list[Stream]:
    header, signals = _open(path, context)
    duration = _number(header["duration"])
    if not duration > 0:
        raise RefusedFile(DAMAGED)
    limits.check_span(duration * len(signals[0].content))
    start, clock = _start(header, context)
    onsets = _onsets(signals, discontinuous=header["reserved"][1:5] == "DF+D")
    found = [
        recorder.Channel(
            signal.fields["label"], fs, partial(_load, signal, fs, onsets), signal.fields["unit"]
        )
        for signal in signals
        if not signal.is_annotations
        for fs in [_number(signal.fields["samples"]) / duration]
    ]
    # The header has whole seconds, and the first record's onset the rest.
    lead = float(onsets[0]) if len(onsets) and 0 <= onsets[0] < DAY else 0.0
    return recorder.streams(found, start + lead, clock, context)


def _open(path: Path, context: Context) -> tuple[Fields, list[Signal]]:
    with path.open("rb") as file:
        opening = file.read(HEADER_BYTES)
        (header,) = _fields(opening, FILE_FIELDS, 1)
        if (count := int(header["signals"])) < 1:
            raise RefusedFile(DAMAGED)
        described = _fields(file.read(HEADER_BYTES * count), SIGNAL_FIELDS, count)
    sample_bytes = 3 if opening.startswith(BDF_MAGIC) else 2
    sizes = [sample_bytes * int(_number(fields["samples"])) for fields in described]
    offset = HEADER_BYTES * (count + 1)
    records, declared = (path.stat().st_size - offset) // sum(sizes), int(_number(header["records"] or "-1"))
    if min(sizes) < 0 or records < 1:
        raise RefusedFile(DAMAGED)
    if records < declared:
        context.note(
            f"The EDF file was cut short; {records:,} of its {declared:,} records are whole and were read."
        )
    content = np.memmap(
        path, np.uint8, "r", offset, (min(records, declared) if declared > 0 else records, sum(sizes))
    )
    parts = np.split(content, np.cumsum(sizes)[:-1], axis=1)
    return header, [Signal(fields, part, sample_bytes) for fields, part in zip(described, parts, strict=True)]


def _fields(content: bytes, widths: dict[str, int], count: int) -> list[Fields]:
    """Each field holds the values of all the signals in turn."""
    text, at = content.decode("latin-1").replace("\0", " "), 0
    found: list[Fields] = [{} for _ in range(count)]
    for name, width in widths.items():
        for fields in found:
            fields[name], at = text[at : at + width].strip(), at + width
    return found


def _number(field: str) -> float:
    return float(field.replace(",", "."))


def _load(signal: Signal, fs: float, onsets: Array) -> Array:
    if fs > MAX_FS:
        raise RefusedFile(DAMAGED)
    limits.check_samples(signal.content.size / signal.sample_bytes)
    samples = np.ascontiguousarray(signal.content).reshape(-1, signal.sample_bytes)
    # The two highest bytes carry the sign.
    values = np.array(np.ascontiguousarray(samples[:, -2:]).view("<i2")[:, 0], np.float64)
    if signal.sample_bytes == 3:
        values = 256 * values + samples[:, 0]
    low, high, digital_low, digital_high = (
        _number(signal.fields[name] or "0") for name in ("low", "high", "digital_low", "digital_high")
    )
    if low != high and digital_low != digital_high:
        gain = (high - low) / (digital_high - digital_low)
        if not max(abs(gain), abs(low), abs(digital_low)) < LARGEST:
            raise RefusedFile(DAMAGED)
        values = (values - digital_low) * gain + low
    return _with_gaps(values, onsets - onsets[0], fs) if len(onsets) > 1 else values


def _start(header: Fields, context: Context) -> tuple[float, Clock]:
    time = [int(part) for part in re.findall(r"\d\d?", header["time"])]
    if len(time) != 3 or time[0] > 23 or max(time) > 59:
        return 0.0, Clock.ELAPSED
    seconds = 3600.0 * time[0] + 60 * time[1] + time[2]
    if (day := _date(header)) is None or day == NO_DATE:
        return seconds, Clock.TIME_OF_DAY
    times = from_wall(np.array([(day - zones.EPOCH.date()).total_seconds() + seconds]), context)
    return float(times.seconds[0]), times.clock


def _date(header: Fields) -> date | None:
    """EDF+ gives the date a second time, with its century."""
    try:
        if full := re.match(
            rf"STARTDATE (\d\d?)-({'|'.join(MONTHS)})-(\d{{4}})", header["recording"].upper()
        ):
            return date(int(full[3]), MONTHS.index(full[2]) + 1, int(full[1]))
        day, month, year = map(int, re.findall(r"\d\d?", header["date"]))
        return date(NO_DATE.year + (year - NO_DATE.year) % 100, month, day)
    except ValueError:
        return None


def _onsets(signals: list[Signal], discontinuous: bool) -> Array:
    """When each record of a discontinuous file begins, or the first of another."""
    notes = next(
        (signal.content for signal in signals if signal.is_annotations and signal.content.size), None
    )
    if notes is None:
        return np.empty(0)
    matches = [
        re.match(rb"([-+][\d.]+)\x14", note.tobytes()) for note in notes[: None if discontinuous else 1, :32]
    ]
    if not any(matches):
        return np.empty(0)
    onsets = np.array([float(match[1]) if match else np.nan for match in matches])
    if not (np.diff(onsets) > 0).all():
        raise RefusedFile(DAMAGED)
    return onsets


def _with_gaps(values: Array, onsets: Array, fs: float) -> Array:
    limits.check_span(onsets[-1])
    per_record = len(values) // len(onsets)
    firsts = np.round(onsets * fs).astype(np.int64)
    limits.check_grid(int(firsts[-1]) + per_record, len(values), fs)
    spaced = np.full(firsts[-1] + per_record, np.nan)
    spaced[(firsts[:, None] + np.arange(per_record)).ravel()] = values
    return spaced
