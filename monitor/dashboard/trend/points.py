"""What lies in a window, as points: one a minute, or one an hour over a long range."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from monitor.dashboard import wording
from monitor.dashboard.trend.window import MINUTE, Window, stamp
from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.vitals import exertion
from monitor.vitals.summaries import HOUR, hour_of
from rrcore.news2 import round_rate
from rrcore.reading import TRUSTED, Reason


class Point(NamedTuple):
    """`opens` is the Unix time that a click leads to: a minute, or the end of a summarised hour."""

    time: datetime
    value: float
    text: str = ""
    low: float | None = None
    high: float | None = None
    opens: int | None = None


@dataclass
class Points:
    """Each series in order of time. Neighbours more than `step` apart have a gap between them."""

    step: timedelta
    trusted: list[Point] = field(default_factory=list)
    doubtful: list[Point] = field(default_factory=list)
    unreadable: list[Point] = field(default_factory=list)
    paused: list[Point] = field(default_factory=list)
    by_hand: list[Point] = field(default_factory=list)
    device: dict[str, list[Point]] = field(default_factory=lambda: defaultdict(list))
    pulse: list[Point] = field(default_factory=list)
    motion: list[Point] = field(default_factory=list)

    @property
    def rates(self) -> list[Point]:
        devices = [point for series in self.device.values() for point in series]
        return [*self.trusted, *self.doubtful, *self.by_hand, *devices]


def load(patient: Patient, window: Window) -> Points:
    points = _hours(patient, window) if window.summarised else _minutes(patient, window)
    counts = patient.observations.filter(
        struck_at=None, rr__isnull=False, taken_at__range=(window.start, window.end)
    )
    for time, rr, origin in counts.order_by("taken_at").values_list("taken_at", "rr", "origin"):
        who = "the patient or a carer" if origin == "patient" else "hand"
        points.by_hand.append(Point(time, rr or 0, f"{rr}/min, counted by {who}"))
    return points


def _minutes(patient: Patient, window: Window) -> Points:
    points = Points(MINUTE)
    readings = patient.readings.filter(time__gte=window.start, time__lt=window.end).order_by("time")
    fields = ("time", "source", "rr", "low", "high", "confidence", "pulse", "motion", "reason")
    rows = readings.values_list(*fields, named=True)
    in_exertion = exertion.exerting((row.time, row.motion) for row in rows)
    for row in rows:
        if row.source == Reading.Source.PPG:
            _add_minute(points, row, row.time in in_exertion)
        elif row.rr is not None:
            text = f"{round_rate(row.rr)}/min, from the device"
            points.device[row.source].append(Point(row.time, row.rr, text))
        _add_context(points, row.time, row)
    return points


def _add_minute(points: Points, row: Any, exerting: bool) -> None:
    opens = stamp(row.time)
    if row.reason == Reason.PAUSES:
        points.paused.append(Point(row.time, 0, "A long pause in breathing", opens=opens))
    elif row.rr is None:
        points.unreadable.append(Point(row.time, 0, f"No rate: {row.reason or 'unreadable'}", opens=opens))
    if row.rr is None:
        return
    text = f"{round_rate(row.rr)}/min"
    if row.low is not None and row.high is not None:
        text += f" (likely {round_rate(row.low)}–{round_rate(row.high)})"
    text += f"<br>Confidence {wording.percent(row.confidence)}"
    text += f"<br>{exertion.REMARK}" if exerting else ""
    if (row.confidence or 0) >= TRUSTED:
        points.trusted.append(Point(row.time, row.rr, text, row.low, row.high, opens))
    else:
        text += f"<br>Doubtful: {row.reason or 'low confidence'}"
        points.doubtful.append(Point(row.time, row.rr, text, opens=opens))


def _hours(patient: Patient, window: Window) -> Points:
    points = Points(HOUR)
    summaries = patient.summaries.filter(hour__gte=hour_of(window.start), hour__lt=window.end)
    fields = (
        "hour",
        "source",
        "usable",
        "rr_min",
        "rr_median",
        "rr_max",
        "doubtful_median",
        "pulse",
        "motion",
    )
    for row in summaries.order_by("hour").values_list(*fields, named=True):
        time = max(row.hour, window.start)
        _add_hour(points, time, row)
        _add_context(points, time, row)
    return points


def _add_hour(points: Points, time: datetime, row: Any) -> None:
    opens = stamp(row.hour + HOUR)
    if row.usable:
        ppg = row.source == Reading.Source.PPG
        median, lowest, highest = map(round_rate, (row.rr_median, row.rr_min, row.rr_max))
        text = (
            f"Median {median}/min, from {lowest} to {highest}"
            f"<br>{'Trusted minutes' if ppg else 'Values from the device'} in this hour: {row.usable}"
        )
        series = points.trusted if ppg else points.device[row.source]
        series.append(Point(time, row.rr_median, text, row.rr_min, row.rr_max, opens))
    elif row.doubtful_median is not None:
        text = f"Around {round_rate(row.doubtful_median)}/min<br>No trusted minute in this hour"
        points.doubtful.append(Point(time, row.doubtful_median, text, opens=opens))
    else:
        points.unreadable.append(Point(time, 0, "No rate in this hour", opens=opens))


def _add_context(points: Points, time: datetime, row: Any) -> None:
    if row.source != Reading.Source.PPG:
        return
    if row.pulse is not None:
        points.pulse.append(Point(time, row.pulse, f"Pulse {round_rate(row.pulse)}/min"))
    if row.motion is not None:
        points.motion.append(Point(time, row.motion, f"Motion {row.motion:.2f} g"))
