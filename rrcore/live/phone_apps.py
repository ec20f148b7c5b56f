"""Reads what two phone apps post: Health Auto Export (iOS) and HC Webhook (Android)."""

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple

from rrcore.errors import RefusedFile
from rrcore.readers.clocks import dates

AVERAGES = "averages over a day or more"
NO_TIME = "without a readable time and zone"
NO_NUMBER = "without a number"
UNKNOWN_UNIT = "in an unknown unit"

Convert = Callable[[float], float]
_PER_MINUTE: dict[str, Convert] = dict.fromkeys(("count/min", "bpm"), float)
# By Health Auto Export's name: the sign, the keys that may hold its value, and its units.
# A wrist's temperature during sleep is not the body's, and is not here.
_METRICS: dict[str, tuple[str, tuple[str, ...], dict[str, Convert]]] = {
    "respiratory_rate": ("rr", ("qty", "avg"), _PER_MINUTE),
    "heart_rate": ("pulse", ("avg", "qty"), _PER_MINUTE),
    # HealthKit itself holds a fraction, and nobody alive has 1%.
    "blood_oxygen_saturation": ("spo2", ("qty", "avg"), {"%": lambda x: 100 * x if x <= 1 else x}),
    "body_temperature": ("temperature_c", ("qty",), {"degc": float, "degf": lambda f: (f - 32) / 1.8}),
    "blood_pressure": ("systolic_bp", ("systolic",), {"mmhg": float}),
}
# By HC Webhook's name: the sign and the key of its value.
_RECORDS = {
    "respiratory_rate": ("rr", "rate"),
    "heart_rate": ("pulse", "bpm"),
    "oxygen_saturation": ("spo2", "percentage"),
    "body_temperature": ("temperature_c", "celsius"),
    "blood_pressure": ("systolic_bp", "systolic"),
}


class Value(NamedTuple):
    """`sign` is rr, pulse, spo2, temperature_c or systolic_bp."""

    sign: str
    time: datetime
    value: float
    diastolic: float | None = None


@dataclass
class Report:
    """`left_out` counts the records that were not taken, by the reason."""

    values: list[Value] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)

    def add(self, sign: str, moment: datetime | None, value: float | None, record: dict[str, Any]) -> None:
        if moment is None or value is None:
            self.left_out[NO_TIME if moment is None else NO_NUMBER] += 1
        else:
            self.values.append(Value(sign, moment.astimezone(UTC), value, _number(record, "diastolic")))


def health_auto_export(body: bytes, aggregation: str = "") -> Report:
    """`aggregation` is the request's header `automation-aggregation`, such as "Minutes" or "Days"."""
    data = _document(body).get("data")
    if not isinstance(data, dict):
        raise RefusedFile('This is not from Health Auto Export, whose JSON holds an object "data".')
    all_averages = bool(re.search("(?i)day|daily|week|month|year", aggregation))
    # A day's average is stamped at midnight, and only the header can tell it from that minute's value.
    midnight_is_real = bool(re.search("(?i)second|minute", aggregation))
    report = Report()
    for metric in _objects(data, "metrics"):
        if (name := str(metric.get("name")).strip()) not in _METRICS:
            continue
        sign, keys, units = _METRICS[name]
        convert = units.get(re.sub("[°º]", "deg", str(metric.get("units"))).strip().lower())
        for point in _objects(metric, "data"):
            moment, value = _time(point.get("date")), _number(point, *keys)
            if all_averages or (moment and moment.time() == time() and not midnight_is_real):
                report.left_out[AVERAGES] += 1
            elif convert is None:
                report.left_out[UNKNOWN_UNIT] += 1
            else:
                report.add(sign, moment, None if value is None else convert(value), point)
    return report


def hc_webhook(body: bytes, zone: tzinfo = UTC) -> Report:
    """`zone` is the wearer's, in which a day's average would begin at midnight."""
    document = _document(body)
    if not document.keys() & {"timestamp", "app_version", *_RECORDS}:
        raise RefusedFile('This is not from HC Webhook, whose JSON holds "timestamp" and lists of records.')
    report = Report()
    for name, (sign, key) in _RECORDS.items():
        records = [(_time(record.get("time")), record) for record in _objects(document, name)]
        hours = Counter(_hour(moment) for moment, _ in records if moment)
        for moment, record in records:
            if moment and "avg" in record and _opens_a_day_alone(moment, zone, hours):
                report.left_out[AVERAGES] += 1
            else:
                report.add(sign, moment, _number(record, "avg", key), record)
    return report


def _opens_a_day_alone(moment: datetime, zone: tzinfo, hours: Counter[datetime]) -> bool:
    """The app does not say how long its buckets are, but short ones have neighbours."""
    at_midnight = time() in (moment.astimezone(each).time() for each in (zone, UTC))
    return at_midnight and sum(hours[_hour(moment) + timedelta(hours=n)] for n in (-1, 0, 1)) == 1


def _hour(moment: datetime) -> datetime:
    return moment.astimezone(UTC).replace(minute=0, second=0, microsecond=0)


def _document(body: bytes) -> dict[str, Any]:
    try:
        document = json.loads(body, object_pairs_hook=lambda pairs: {k.strip().lower(): v for k, v in pairs})
    except (ValueError, RecursionError):
        raise RefusedFile("The body is not whole JSON; set the app's export format to JSON.") from None
    if not isinstance(document, dict):
        raise RefusedFile("The body must be one JSON object.")
    return document


def _objects(parent: dict[str, Any], key: str) -> Iterator[dict[str, Any]]:
    items = parent.get(key) or []
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise RefusedFile(f'"{key}" must be a list of objects.')
    return iter(items)


def _time(text: Any) -> datetime | None:
    if not isinstance(text, str):
        return None
    try:
        # Many times quicker, for the usual spelling.
        moment = datetime.fromisoformat(text)
    except ValueError:
        return dates.zoned(text)
    return moment if moment.tzinfo and 1970 <= moment.year < 2200 else None


def _number(record: dict[str, Any], *keys: str) -> float | None:
    given = next((record[key] for key in keys if record.get(key) is not None), None)
    try:
        value = float(str(given).replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
