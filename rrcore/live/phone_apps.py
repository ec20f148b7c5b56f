"""Reads what two phone apps post: Health Auto Export (iOS) and HC Webhook (Android)."""

import math
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, tzinfo
from typing import Any

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.live.json_objects import LIST, OBJECT, Fields, NotJson, walk
from rrcore.readers.clocks import dates
from rrcore.signals import Array

AVERAGES = "averages over a day or more"
NO_TIME = "without a readable time and zone"
NO_NUMBER = "without a number"
UNKNOWN_UNIT = "in an unknown unit"
NOT_JSON = "The body is not whole JSON; set the app's export format to JSON."

COLUMNS = TIME, VALUE, LOWEST, HIGHEST, DIASTOLIC = range(5)
"""Of a table of records: Unix seconds, the value, the extremes if it is an average, and a lower pressure."""
# Further sources are taken for one.
MOST_SOURCES = 20

Convert = Callable[[Array], Array]
_PER_MINUTE: dict[str, Convert] = dict.fromkeys(("count/min", "bpm"), np.asarray)
# By Health Auto Export's name: the sign and its units.
# A wrist's temperature during sleep is not the body's, and is not here.
_METRICS: dict[str, tuple[str, dict[str, Convert]]] = {
    "respiratory_rate": ("rr", _PER_MINUTE),
    "heart_rate": ("pulse", _PER_MINUTE),
    # HealthKit itself holds a fraction, and nobody alive has 1%.
    "blood_oxygen_saturation": ("spo2", {"%": lambda x: np.where(x <= 1, 100 * x, x)}),
    "body_temperature": ("temperature_c", {"degc": np.asarray, "degf": lambda f: (f - 32) / 1.8}),
    "blood_pressure": ("systolic_bp", {"mmhg": np.asarray}),
}
# By HC Webhook's name: the sign and the key of its value.
_RECORDS = {
    "respiratory_rate": ("rr", "rate"),
    "heart_rate": ("pulse", "bpm"),
    "oxygen_saturation": ("spo2", "percentage"),
    "body_temperature": ("temperature_c", "celsius"),
    "blood_pressure": ("systolic_bp", "systolic"),
}
# Sessions that raise no pulse. Health Connect numbers guided breathing, stretching and yoga so.
_RESTFUL = re.compile(r"(?i)breath|mind|meditat|stretch|flexib|yoga|^(33|71|83)$")
_SHARED_KEYS = {"avg", "min", "max", "systolic", "diastolic"}
_IPHONE_KEYS = {"data", "metrics", "name", "units", "date", "qty", "source", "start", "end", *_SHARED_KEYS}
_ANDROID_MARKS = {"timestamp", "app_version", "exercise", *_RECORDS}
_ANDROID_KEYS = {
    "test",
    "type",
    "time",
    "start_time",
    "end_time",
    "data_origin",
    *_ANDROID_MARKS,
    *_SHARED_KEYS,
}
_ANDROID_KEYS |= {key for _, key in _RECORDS.values()}


@dataclass
class Report:
    """What one post holds.

    Attributes:
        tables: By sign and source, a row of `COLUMNS` for each record, with NaN for what it does not give.
            The signs are rr, pulse, spo2, temperature_c and systolic_bp.
        workouts: The start and end of each that is not restful, in Unix seconds.
        left_out: Counts the records that were not taken, by the reason.
        is_test: Whether the app made up its values, which are then not here.
        is_broken: Whether the JSON went wrong after them.
    """

    tables: dict[tuple[str, str], Array] = field(default_factory=dict)
    workouts: set[tuple[float, float]] = field(default_factory=set)
    left_out: Counter[str] = field(default_factory=Counter)
    is_test: bool = False
    is_broken: bool = False

    def add(self, sign: str, source: str, table: Array) -> None:
        has_number = np.isfinite(table[:, VALUE])
        self.left_out += Counter({NO_NUMBER: int((~has_number).sum())})
        if has_number.any():
            held = self.tables.get((sign, source), table[:0])
            self.tables[sign, source] = np.concatenate([held, table[has_number]])

    def add_workout(self, kind: Any, start: Any, end: Any) -> None:
        if _RESTFUL.search(str(kind)):
            return
        if (since := _time(start)) and (until := _time(end)) and since < until:
            self.workouts.add((since.timestamp(), until.timestamp()))


class _Records:
    """Those of one list, kept as bare numbers because there may be millions."""

    def __init__(self) -> None:
        self.rows: defaultdict[str, array[float]] = defaultdict(lambda: array("d"))
        self.left_out: Counter[str] = Counter()

    def add(self, moment: datetime | None, record: Fields, keys: tuple[str, ...], source: Any) -> None:
        if moment is None:
            self.left_out[NO_TIME] += 1
            return
        is_known = source in self.rows or (isinstance(source, str) and len(self.rows) < MOST_SOURCES)
        value = next((record[key] for key in keys if record.get(key) is not None), None)
        given = (value, record.get("min"), record.get("max"), record.get("diastolic"))
        self.rows[source if is_known else ""].extend((moment.timestamp(), *map(_number, given)))

    def tables(self) -> Iterator[tuple[str, Array]]:
        return ((source, np.frombuffer(rows).reshape(-1, len(COLUMNS))) for source, rows in self.rows.items())


def health_auto_export(body: Iterable[bytes], aggregation: str = "", *, whole: bool = True) -> Report:
    """`aggregation` is the request's header `automation-aggregation`, such as "Minutes" or "Days".

    Without `whole`, `body` is only the start of a post.
    """
    all_averages = bool(re.search("(?i)day|daily|week|month|year", aggregation))
    # A day's average is stamped at midnight, and only the header can tell it from that minute's value.
    midnight_is_real = bool(re.search("(?i)second|minute", aggregation))
    report, points, is_ours = Report(), _Records(), False
    for path, fields in _objects(body, _IPHONE_KEYS, report, whole):
        if path == ".data.metrics[].data[]":
            moment = _time(_record(path, fields).get("date"))
            if all_averages or (moment and moment.time() == time() and not midnight_is_real):
                points.left_out[AVERAGES] += 1
            else:
                points.add(moment, fields, ("qty", "avg", "systolic"), fields.get("source"))
        elif path == ".data.metrics[]":
            # A metric's name and units may come after its points.
            _require_lists(_record(path, fields), "data")
            if not fields:
                report.left_out[NO_TIME] += 1
            _add_metric(report, fields, points)
            points = _Records()
        elif path == ".data.workouts[]":
            report.add_workout(fields.get("name"), fields.get("start"), fields.get("end"))
        elif path == ".data":
            _require_lists(fields, "metrics")
        elif path == "":
            is_ours = fields.get("data") is OBJECT
    if not (is_ours or report.is_broken):
        raise RefusedFile('This is not from Health Auto Export, whose JSON holds an object "data".')
    return report


def _add_metric(report: Report, metric: Fields, points: _Records) -> None:
    if (name := str(metric.get("name")).strip()) not in _METRICS:
        return
    sign, units = _METRICS[name]
    convert = units.get(re.sub("[°º]", "deg", str(metric.get("units"))).strip().lower())
    report.left_out += points.left_out
    for source, table in points.tables():
        if convert:
            table[:, VALUE:DIASTOLIC] = convert(table[:, VALUE:DIASTOLIC])
            report.add(sign, source, table)
        else:
            report.left_out[UNKNOWN_UNIT] += len(table)


def hc_webhook(body: Iterable[bytes], zone: tzinfo = UTC, *, whole: bool = True) -> Report:
    """`zone` is the wearer's, in which a day's average would begin at midnight. `whole` is as above."""
    report, source = Report(), None
    document: Fields = {}
    lists = {f".{name}[]": (sign, ("avg", key), _Records()) for name, (sign, key) in _RECORDS.items()}
    midnights: defaultdict[str, set[float]] = defaultdict(set)
    for path, fields in _objects(body, _ANDROID_KEYS, report, whole):
        if path in lists:
            sign, keys, records = lists[path]
            moment = _time(_record(path, fields).get("time"))
            records.add(moment, fields, keys, source)
            if moment and "avg" in fields and time() in (moment.astimezone(z).time() for z in (zone, UTC)):
                midnights[sign].add(moment.timestamp())
        elif path == ".exercise[]":
            report.add_workout(fields.get("type"), fields.get("start_time"), fields.get("end_time"))
        elif path == "":
            document = fields
        # A record's metadata ends just before the record does.
        source = fields.get("data_origin")
    if not (document.keys() & _ANDROID_MARKS or report.is_broken):
        raise RefusedFile('This is not from HC Webhook, whose JSON holds "timestamp" and lists of records.')
    if document.get("test"):
        return Report(is_test=True, is_broken=report.is_broken)
    _require_lists(document, *_RECORDS)
    for sign, _, records in lists.values():
        report.left_out += records.left_out
        for origin, table in records.tables():
            is_daily = _opens_a_day_alone(table[:, TIME], midnights[sign])
            report.left_out += Counter({AVERAGES: int(is_daily.sum())})
            report.add(sign, origin, table[~is_daily])
    return report


def _opens_a_day_alone(times: Array, midnights: set[float]) -> np.ndarray:
    """The app does not say how long its buckets are, but short ones have neighbours."""
    hours = times // 3600
    known = np.sort(hours)
    near = np.searchsorted(known, hours + 1, "right") - np.searchsorted(known, hours - 1)
    return np.isin(times, list(midnights)) & (near == 1)


def _objects(
    body: Iterable[bytes], keys: set[str], report: Report, whole: bool
) -> Iterator[tuple[str, Fields]]:
    try:
        yield from walk(body, keys, whole=whole)
    except NotJson:
        report.is_broken = True


def _record(path: str, fields: Fields) -> Fields:
    if "" in fields:
        raise _not_a_list(path.removesuffix("[]").rpartition(".")[2])
    return fields


def _require_lists(parent: Fields, *keys: str) -> None:
    for key in keys:
        if parent.get(key) and parent[key] is not LIST:
            raise _not_a_list(key)


def _not_a_list(key: str) -> RefusedFile:
    return RefusedFile(f'"{key}" must be a list of objects.')


def _time(text: Any) -> datetime | None:
    if not isinstance(text, str):
        return None
    moment = _usual_time(text) or dates.zoned(text)
    return moment if moment and moment.tzinfo and 1970 <= moment.year < 2200 else None


def _usual_time(text: str) -> datetime | None:
    """Many times quicker, for the two usual spellings."""
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        with suppress(ValueError):
            return datetime.strptime(text, "%Y-%m-%d %I:%M:%S %p %z")
    return None


def _number(given: Any) -> float:
    if type(given) in (int, float):
        return given
    if isinstance(given, str):
        with suppress(ValueError):
            return float(given.replace(",", "."))
    return math.nan
