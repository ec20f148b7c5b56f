"""EDF and EDF+, the container of sleep and bedside recorders. The polarity of its pulse is not known."""

import re
import warnings
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

import edfio
import numpy as np

from rrcore.errors import AmbiguousFile, RefusedFile
from rrcore.pipeline import MIN_FS
from rrcore.readers import limits
from rrcore.readers.clocks import zones
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Clock, from_wall
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.options import MAX_FS
from rrcore.readers.streams import channels, sensors
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import roles
from rrcore.readers.tables.table import Head, key
from rrcore.recording import Recording
from rrcore.signals import Array

FORMAT = "edf"
MAGIC = b"0       "
HEADER_BYTES = 256
DATE, RECORDS, SIGNALS = slice(168, 176), slice(236, 244), slice(252, 256)
DAMAGED = "The EDF file is damaged or does not follow the standard; export it again."


def recognises(head: Head) -> bool:
    return head.raw.startswith(MAGIC) and not re.match(rb"0 +[-\d. ]*\r?\n[-\d. \r\n]{20}", head.raw)


def read(sources: list[Source], context: Context) -> Recording:
    missing = no_waveform("EDF channels", "export a recording with a channel named Pleth, PPG or BVP")
    return assemble(FORMAT, context.each(sources, _streams), context, missing)


def _streams(source: Source, context: Context) -> list[Stream]:
    header = source.head(HEADER_BYTES)
    with source.as_path() as path, warnings.catch_warnings(action="ignore"):
        try:
            return _read(path, header, context)
        except RefusedFile:
            raise
        except Exception:  # edfio has no error of its own for a damaged file.
            raise RefusedFile(DAMAGED) from None


def _read(path: Path, header: bytes, context: Context) -> list[Stream]:
    edf = edfio.read_edf(path, lazy_load_data=True, header_encoding="latin-1")
    records, declared = edf.num_data_records, int(header[RECORDS])
    if records < declared:
        context.note(
            f"The EDF file was cut short; {records:,} of its {declared:,} records are whole and were read."
        )
    limits.check_span(edf.duration)
    start, clock = _start(edf, header, context)
    onsets = _onsets(edf, path) if edf.reserved.startswith("EDF+D") else None

    def stream(signals: Sequence[edfio.EdfSignal]) -> Stream:
        fs = signals[0].sampling_frequency
        if not 0 < fs <= MAX_FS:
            raise RefusedFile(DAMAGED)
        limits.check_samples(fs * edf.duration)
        values = np.column_stack([signal.data for signal in signals])
        values[~(np.abs(values) < 1e20)] = np.nan
        return Stream(start, fs, values if onsets is None else _with_gaps(values, onsets, fs), clock)

    pulses, motion = _pulses(edf.signals, context.options.column), _motion(edf.signals)
    streams = channels.clearest([(pulse.label, stream([pulse])) for pulse in pulses], context)
    if motion:
        streams.append(sensors.in_g(stream(motion), motion[0].physical_dimension.lower()))
    return streams


def _pulses(signals: Sequence[edfio.EdfSignal], chosen: str | None) -> list[edfio.EdfSignal]:
    fast = [signal for signal in signals if signal.sampling_frequency >= MIN_FS]
    if chosen:
        for number, signal in enumerate(signals, 1):
            if key(chosen) in (key(signal.label), str(number)):
                return [signal]
        choices = tuple((signal.label, signal.label) for signal in fast)
        raise AmbiguousFile("Which channel holds the pulse waveform (PPG)?", "column", choices)
    names = [key(signal.label).replace("spo2", "") for signal in fast]
    # A plain "Pulse" is the pulse rate on these recorders.
    patterns = [*roles.PULSE[:3], re.compile(".*pulse?wave(form)?|plth")]
    named = (n for pattern in patterns for n, name in enumerate(names) if pattern.fullmatch(name))
    found = [fast[n] for n in dict.fromkeys(named) if not roles.NOT_WAVEFORM.search(names[n])]
    return found[: channels.MAX_CHANNELS]


def _motion(signals: Sequence[edfio.EdfSignal]) -> list[edfio.EdfSignal]:
    axes = [signals[index] for index in roles.axes([key(signal.label) for signal in signals])]
    return axes if len({axis.sampling_frequency for axis in axes}) == 1 else []


def _start(edf: edfio.Edf, header: bytes, context: Context) -> tuple[float, Clock]:
    try:
        time = edf.starttime
    except (ValueError, IndexError):
        return 0.0, Clock.ELAPSED
    try:
        day = edf.startdate
    except edfio.AnonymizedDateError:
        day = datetime.strptime(header[DATE].decode(), "%d.%m.%y").date()  # noqa: DTZ007
    except ValueError:
        day = None
    # The standard's stand-in for a date that was removed.
    if day is None or day.isoformat() == "1985-01-01":
        return 3600.0 * time.hour + 60 * time.minute + time.second, Clock.TIME_OF_DAY
    times = from_wall(np.array([(datetime.combine(day, time) - zones.EPOCH).total_seconds()]), context)
    return float(times.seconds[0]), times.clock


def _onsets(edf: edfio.Edf, path: Path) -> Array:
    """When each record of a discontinuous file begins. edfio reads these, but does not offer them."""
    with path.open("rb") as file:
        header = file.read(edf.bytes_in_header_record)
    count = int(header[SIGNALS])
    labels = [header[HEADER_BYTES + 16 * index :][:16].strip() for index in range(count)]
    sizes = [2 * int(header[HEADER_BYTES + 216 * count + 8 * index :][:8]) for index in range(count)]
    index = labels.index(b"EDF Annotations")
    records = np.memmap(path, np.uint8, "r", len(header), (edf.num_data_records, sum(sizes)))
    notes = records[:, sum(sizes[:index]) :][:, : min(sizes[index], 32)]
    onsets = np.array([float(note.tobytes().partition(b"\x14")[0]) for note in notes])
    if not (np.diff(onsets) > 0).all():
        raise RefusedFile(DAMAGED)
    return onsets - onsets[0]


def _with_gaps(values: Array, onsets: Array, fs: float) -> Array:
    limits.check_span(onsets[-1])
    per_record = len(values) // len(onsets)
    firsts = np.round(onsets * fs).astype(np.int64)
    limits.check_grid(int(firsts[-1]) + per_record, len(values), fs)
    spaced = np.full((firsts[-1] + per_record, values.shape[1]), np.nan)
    spaced[(firsts[:, None] + np.arange(per_record)).ravel()] = values
    return spaced
