"""PhysioNet's WFDB records: a pulse channel, perhaps acceleration, and a breathing reference."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.evaluation import references
from rrcore.readers.tables.table import key
from rrcore.reading import TOLERANCE
from rrcore.signals import Array, Signals

_PULSE = re.compile(r"pleth|ppg|bvp")
_BREATHING = re.compile(r"^(resp|imp|radar|belt|chest|thor)")
_AXES = [re.compile(rf"(^a|acc.*){axis}$") for axis in "xyz"]
_PER_G = {"g": 1.0, "mg": 1000.0, "ms2": 9.80665, "mss": 9.80665}
# Slower channels called RESP are a monitor's numbers, not a waveform.
_SLOWEST_WAVEFORM_HZ = 2


class Channel(NamedTuple):
    key: str
    unit: str
    fs: float
    values: Array


def segments_of(header: Path) -> set[Path]:
    """The headers that are only parts of this one, whose first line then reads NAME/SEGMENTS."""
    lines = [line.split() for line in header.read_text("ascii", "replace").splitlines() if line.strip()]
    names = [words[0] for words in lines if not words[0].startswith("#")]
    return {header.parent / f"{name}.hea" for name in names[1:]} if names and "/" in names[0] else set()


def channels(header: Path) -> list[Channel]:
    record = _call("rdrecord", header, smooth_frames=False)
    columns = (record.sig_name, record.units, record.samps_per_frame, record.e_p_signal)
    return [
        Channel(key(name or ""), key(unit or ""), record.fs * per_frame, values)
        for name, unit, per_frame, values in zip(*(column or [] for column in columns), strict=True)
    ]


def signals(found: list[Channel], column: str | None) -> Signals:
    if column:
        pulse = next((each for n, each in enumerate(found, 1) if key(column) in (each.key, str(n))), None)
    else:
        pulse = _first(found, _PULSE)
    if pulse is None:
        raise RefusedFile("It has no pulse channel (PLETH, PPG or BVP); --column names another.")
    axes = [axis for pattern in _AXES if (axis := _first(found, pattern)) and axis.unit in _PER_G]
    if len(axes) < 3 or len({axis.fs for axis in axes}) > 1:
        return Signals(pulse.values, pulse.fs)
    acc = np.column_stack([axis.values / _PER_G[axis.unit] for axis in axes])
    return Signals(pulse.values, pulse.fs, acc, axes[0].fs)


def reference(header: Path, found: list[Channel], minutes: int) -> Array:
    """From the marked breaths if there are any, and otherwise from a breathing waveform."""
    if header.with_suffix(".breath").exists():
        return _from_marks(_call("rdann", header, extension="breath"), found[0].fs, minutes)
    waveform = _first([each for each in found if each.fs >= _SLOWEST_WAVEFORM_HZ], _BREATHING)
    if waveform is None:
        raise RefusedFile("It has no RESP channel, .breath file or .reference.csv to compare with.")
    return references.from_waveform(waveform.values, waveform.fs)


def _from_marks(marks: Any, fs: float, minutes: int) -> Array:
    """BIDMC names each mark's annotator in its note. A minute counts where they all agree."""
    times = defaultdict(list)
    for sample, note in zip(marks.sample, marks.aux_note, strict=True):
        times[note.strip("\0 ")].append(sample / (marks.fs or fs))
    rates = np.array(
        [references.from_breaths(np.array(each), minutes) for each in list(times.values()) or [[]]]
    )
    return np.where(np.ptp(rates, axis=0) <= TOLERANCE, rates.mean(axis=0), np.nan)


def _first(found: list[Channel], pattern: re.Pattern[str]) -> Channel | None:
    return next((channel for channel in found if pattern.search(channel.key)), None)


def _call(function: str, header: Path, **arguments: Any) -> Any:
    import wfdb  # It takes seconds to load.

    try:
        return getattr(wfdb, function)(str(header.absolute().with_suffix("")), **arguments)
    except Exception as error:  # wfdb raises bare Exception, among many others.
        raise RefusedFile(f"It cannot be read as a WFDB record ({error}).") from error
