"""The latest measurements of many patients, in two queries that only touch the ends of indexes."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any, NamedTuple

from django.db.models import JSONField, OuterRef, QuerySet, Subquery
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Coalesce, JSONObject

from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.uploads.sampling_check import SAME_HOUR, Pulse, Verdict, fits
from monitor.vitals.models import DEVICE_MEASUREMENTS, MEASUREMENTS, CountCheck, Observation
from monitor.vitals.precedence import Origin, Value
from monitor.vitals.prepared import PreparedQuery
from monitor.vitals.signs import FIELDS, SIGNS
from monitor.vitals.window import CONTEXT_MINUTES, WINDOW, WINDOW_MINUTES, Row, Window
from rrcore import news2
from rrcore.reading import TRUSTED

_READING_FIELDS = ("id", "time", "rr", "confidence", "agreement", "csr", "pulse")
_CONTEXT_FIELDS = ("id", "time", "rr", "pulse", "motion", "reason")
# By the name of its column, each sign that an observation of each origin can hold.
_ENTERED = {
    f"{origin}_{field}": (name, field, origin)
    for origin in (Origin.HAND, Origin.PATIENT, Origin.DEVICE)
    for name, field in FIELDS.items()
    if origin.is_person or field in DEVICE_MEASUREMENTS
}

DISPUTED = "A count disagreed with it"
UNKNOWN_ACCURACY = "A device’s own rate, of unknown accuracy"
UNCHECKED = "A device’s own value, of unknown accuracy"
GIVEN_RATE = "Rests on a sampling rate that no pulse by hand confirms"
THIN = "Few trusted minutes bear it out"
OVERTAKEN = "Overtaken by newer, doubtful minutes"
PAUSING = "Breathing seemed to pause in other minutes"


class Dispute(NamedTuple):
    """A count, and what the machine of this `origin` read at the same time."""

    origin: Origin
    time: datetime
    counted: int
    measured: int


class Latest(NamedTuple):
    """`values` has, for each of `news2.PARAMETERS`, the latest from each origin that has given one."""

    values: dict[str, list[Value]]
    watch: Window
    disputes: tuple[Dispute, ...]


class _JsonList(Subquery):
    """The rows of a correlated subquery, whose one column is a JSON object called `item`, as a list."""

    template = "(SELECT jsonb_agg(item) FROM (%(subquery)s) AS picked)"
    output_field = JSONField()

    def as_sqlite(self, compiler: Any, connection: Any) -> Any:
        template = "(SELECT json_group_array(json(item)) FROM (%(subquery)s))"
        return self.as_sql(compiler, connection, template=template)


def usable_readings() -> dict[Origin, QuerySet[Reading]]:
    """Nightly averages and exercise rates are left out."""
    return {
        Origin.WATCH: Reading.objects.trusted(),
        Origin.DEVICE: Reading.objects.filter(source=Reading.Source.SPOT, rr__isnull=False),
    }


def latest(patients: Iterable[Patient], now: datetime) -> dict[int, Latest]:
    """What was last measured up to `now`."""
    rows = _LATEST.rows([patient.pk for patient in patients], now)
    observations = {}
    if ids := {row[column] for row in rows.values() for column in _ENTERED} - {None}:
        wanted = Observation.objects.filter(pk__in=ids).order_by().values("id", "taken_at", *MEASUREMENTS)
        observations = {row["id"]: row for row in wanted}
    return {pk: _combined(row, observations) for pk, row in rows.items()}


def _columns(now: datetime) -> dict[str, Any]:
    machines, taken = usable_readings(), _observations_up_to(now).values("pk")
    return {
        **{origin.value: _last_readings(readings, now) for origin, readings in machines.items()},
        "context": _last_minutes(now),
        **{f"{origin}_check": _last_check(origin, now) for origin in machines},
        **{
            column: Subquery(taken.filter(origin=origin.value, **{f"{field}__isnull": False})[:1])
            for column, (_, field, origin) in _ENTERED.items()
        },
    }


_LATEST = PreparedQuery(_columns)


def last_rate_times(patients: Iterable[Patient], now: datetime) -> dict[int, datetime]:
    """When a usable rate was last measured, whichever counts. Those who have never had one are left out."""
    counted = _observations_up_to(now).filter(rr__isnull=False).values("taken_at")
    counts = (counted.filter(origin=origin.value) for origin in Origin if origin.is_person)
    readings = (_newest_first(usable, now).values("time") for usable in usable_readings().values())
    each = Patient.objects.filter(pk__in=[patient.pk for patient in patients]).order_by()
    rows = each.values_list("pk", *(Subquery(times[:1]) for times in (*counts, *readings)))
    return {pk: max(filter(None, times)) for pk, *times in rows if any(times)}


def without_rate_since(patients: QuerySet[Patient], since: datetime, now: datetime) -> list[int]:
    """The ids of those with no usable rate in that span. For most, one look at one index settles it."""
    found: list[QuerySet[Any]] = [
        _newest_first(usable, now).filter(time__gte=since) for usable in usable_readings().values()
    ]
    counted = _observations_up_to(now).filter(rr__isnull=False, taken_at__gte=since)
    found += [counted.filter(origin=origin.value) for origin in Origin if origin.is_person]
    any_rate = Coalesce(*(Subquery(rows.values("patient")[:1]) for rows in found))
    return list(patients.alias(any_rate=any_rate).filter(any_rate=None).values_list("pk", flat=True))


def _observations_up_to(now: datetime) -> QuerySet[Observation]:
    return Observation.objects.standing().filter(patient=OuterRef("pk"), taken_at__lte=now)


def _newest_first(rows: QuerySet[Any], now: datetime) -> QuerySet[Any]:
    return rows.filter(patient=OuterRef("pk"), time__lte=now).order_by("-time")


def _last_readings(readings: QuerySet[Reading], now: datetime) -> Subquery:
    item = JSONObject(
        **{field: field for field in _READING_FIELDS},
        given_fs=KeyTextTransform("fs", "session__sampling_check"),
        verdict=KeyTextTransform("verdict", "session__sampling_check"),
    )
    return _JsonList(_newest_first(readings, now).values(item=item)[:WINDOW_MINUTES])


def _last_minutes(now: datetime) -> Subquery:
    minutes = _newest_first(Reading.objects.filter(source=Reading.Source.PPG), now)
    item = JSONObject(**{field: field for field in _CONTEXT_FIELDS})
    return _JsonList(minutes.values(item=item)[:CONTEXT_MINUTES])


def _last_check(origin: Origin, now: datetime) -> Subquery:
    checks = _newest_first(CountCheck.objects.filter(origin=origin), now).order_by("-time", "-observation_id")
    item = JSONObject(time="time", counted="counted", measured="measured")
    return Subquery(checks.values(item=item)[:1], output_field=JSONField())


def _combined(row: dict[str, Any], observations: dict[int, Any]) -> Latest:
    values: dict[str, list[Value]] = {name: [] for name in FIELDS}
    for column, (name, field, origin) in _ENTERED.items():
        if taken := observations.get(row[column]):
            caveat = "" if origin.is_person or name == "pulse" else UNCHECKED
            values[name].append(
                Value(name, taken[field], taken["taken_at"], origin, taken["id"], 1, caveat, entered=True)
            )
    windows = {origin: _window(origin, row[origin]) for origin in Origin if not origin.is_person}
    windows[Origin.WATCH] = windows[Origin.WATCH]._replace(context=_dated(row["context"] or []))
    disputes = {origin: _dispute(origin, row[f"{origin}_check"]) for origin in windows}
    pulse_taken = max(values["pulse"], key=lambda value: value.time, default=None)
    for origin, window in windows.items():
        caveat = _caveat(window, disputes[origin], pulse_taken)
        if pulse := window.pulse(caveat):
            values["pulse"].append(pulse)
        windows[origin] = window.since_change()
        if rate := windows[origin].value("rr", caveat):
            values["rr"].append(_qualified(rate, windows[origin]))
    return Latest(values, windows[Origin.WATCH], tuple(filter(None, disputes.values())))


def _caveat(window: Window, dispute: Dispute | None, pulse_taken: Value | None) -> str:
    if dispute:
        return DISPUTED
    return "" if _has_true_clock(window, pulse_taken) else GIVEN_RATE


def _qualified(rate: Value, window: Window) -> Value:
    if rate.origin == Origin.DEVICE:
        return rate._replace(caveat=rate.caveat or UNKNOWN_ACCURACY)
    if window.is_overtaken(rate.value):
        caveat = OVERTAKEN
    elif window.is_between_pauses():
        caveat = PAUSING
    else:
        caveat = THIN if (window.confidence(rate.value) or 0) < TRUSTED else ""
    exerting = rate.value > SIGNS["rr"].usual and window.is_from_exertion()
    return rate._replace(caveat=rate.caveat or caveat, exerting=exerting)


def _has_true_clock(window: Window, pulse_taken: Value | None) -> bool:
    """Whether the file gave its sampling rate, or a pulse bears it out. One taken that hour decides."""
    if not window.given_fs:
        return True
    if pulse_taken and (pulse := window.value("pulse")) and abs(pulse.time - pulse_taken.time) <= SAME_HOUR:
        return fits(Pulse(pulse.time, pulse.value), Pulse(pulse_taken.time, pulse_taken.value))
    return window.rows[0]["verdict"] == Verdict.FITS


def _dispute(origin: Origin, check: dict[str, Any] | None) -> Dispute | None:
    if check is None or CountCheck.agree(check["counted"], check["measured"]):
        return None
    return Dispute(origin, _time(check["time"]), check["counted"], news2.round_rate(check["measured"]))


def _window(origin: Origin, found: list[Row] | None) -> Window:
    rows = _dated(found or [])
    return Window(origin, [row for row in rows if rows[0]["time"] - row["time"] < WINDOW])


def _dated(rows: list[Row]) -> list[Row]:
    """Newest first."""
    for row in rows:
        row["time"] = _time(row["time"])
    return sorted(rows, key=lambda row: row["time"], reverse=True)


def _time(text: str) -> datetime:
    # PostgreSQL gives the offset, and SQLite stores none.
    return datetime.fromisoformat(text if "+" in text else text + "Z")
