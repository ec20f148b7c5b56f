"""A recording's readings on the clock, whether we estimated them or its device did."""

from collections import Counter
from dataclasses import dataclass, fields
from datetime import datetime
from statistics import median
from typing import Any, NamedTuple

from rrcore import news2
from rrcore.evaluation.clock import time_at
from rrcore.evaluation.setting import Setting
from rrcore.reading import Reading
from rrcore.recording import RateKind, Recording

_READING_FIELDS = tuple(field.name for field in fields(Reading) if field.name != "quantiles")
COLUMNS = ("time", *_READING_FIELDS, "trusted", "source")
PPG = "ppg"
KINDS: dict[str, str] = {
    RateKind.SPOT: "spot reading",
    RateKind.NIGHTLY: "nightly average",
    RateKind.EXERCISE: "during exercise",
}


class Row(NamedTuple):
    time: datetime | None
    reading: Reading
    source: str

    @property
    def status(self) -> str:
        if self.source != PPG:
            return KINDS[self.source]
        if self.reading.trusted:
            return "trusted"
        verdict = "no rate" if self.reading.rr is None else "doubtful"
        return f"{verdict}: {self.reading.reason}" if self.reading.reason else verdict


@dataclass(frozen=True, eq=False)
class Timeline:
    """`method` is "device" where the rates are the device's own."""

    recording: Recording
    rows: list[Row]
    method: str
    version: str | None = None
    options: dict[str, Any] | None = None

    @classmethod
    def of(cls, recording: Recording, setting: Setting) -> "Timeline":
        rows = [
            Row(
                time_at(recording.start, rate.start_s),
                Reading(rate.start_s, rate.end_s, rate.rr, confidence=None, agreement=None, csr=None),
                rate.kind,
            )
            for rate in recording.device_rates
        ]
        if recording.signals is None:
            return cls(recording, rows, "device")
        result = setting.run(recording.signals)
        rows += [Row(time_at(recording.start, each.start_s), each, PPG) for each in result.readings]
        rows.sort(key=lambda row: row.reading.start_s)
        return cls(recording, rows, result.method, result.version, setting.settled())

    def cells(self) -> list[list[Any]]:
        """A row of `COLUMNS` for each reading."""
        return [
            [
                time and time.isoformat(),
                *(getattr(reading, name) for name in _READING_FIELDS),
                reading.trusted,
                source,
            ]
            for time, reading, source in self.rows
        ]

    def json(self) -> dict[str, Any]:
        recording = self.recording
        return {
            "format": recording.format,
            "start": recording.start and recording.start.isoformat(),
            "duration_s": recording.duration_s,
            "ppg_fs": recording.ppg_fs,
            "method": self.method,
            "method_version": self.version,
            "options": self.options or {},
            "notes": list(recording.notes),
            "readings": [dict(zip(COLUMNS, cells, strict=True)) for cells in self.cells()],
        }

    @property
    def zone(self) -> str:
        zone = self.recording.start and self.recording.start.tzinfo
        return str(zone) if zone else "local time, zone not given"

    @property
    def description(self) -> str:
        recording = self.recording
        since = f" from {recording.start:%Y-%m-%d %H:%M:%S} ({self.zone})" if recording.start else ""
        what = "The device's own rates, which come without a confidence."
        if recording.signals is not None:
            motion = "without" if recording.acc is None else "with"
            what = f"PPG at {recording.ppg_fs:.4g} Hz, {motion} acceleration. Method: {self.method}."
        return f"{recording.format}: {_length(recording.duration_s)}{since}. {what}"

    @property
    def outcome(self) -> str:
        readings = [row.reading for row in self.rows if row.source == PPG]
        if not readings:
            return "" if self.rows else "The recording is shorter than a minute, so it has no readings."
        trusted = [reading.rr for reading in readings if reading.trusted and reading.rr is not None]
        text = f"Trusted minutes: {len(trusted)} of {len(readings)}"
        if trusted:
            low, middle, high = (news2.round_rate(pick(trusted)) for pick in (min, median, max))
            text += f", with a median of {middle} breaths/min (from {low} to {high})"
        reasons = Counter(reading.reason for reading in readings if reading.reason).most_common()
        others = ", ".join(f"{reason} ({count})" for reason, count in reasons)
        return f"{text}. The others: {others}." if others else f"{text}."


def _length(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.1f} {unit}"
    return f"{int(seconds)} s"
