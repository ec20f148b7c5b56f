"""Observation search across readings, bedside entries and NEWS2 scores."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.http import Http404, QueryDict

from monitor.api.fhir import codes, parameters, resources
from monitor.api.fhir.codes import SIGNS, Sign
from monitor.api.fhir.protocol import Json, Refusal
from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.vitals.models import ChartedScore, Observation


@dataclass(frozen=True)
class Series:
    """The rows of one table that become Observations of one kind."""

    name: str
    sign: Sign
    rows: QuerySet[Any]
    time_field: str
    render: Callable[[Any], Json]


class Position(NamedTuple):
    """A place in the order of all series. Paging by it neither repeats nor skips when new data arrives."""

    time: datetime
    series: str
    pk: int

    def cursor(self) -> str:
        return f"{self.time:%Y%m%dT%H%M%S.%fZ}_{self.series}_{self.pk}"


class Page(NamedTuple):
    resources: list[Json]
    total: int
    cursor: str | None


def _all_series() -> dict[str, Series]:
    # A night's average or a rate during exercise is no vital sign, and a receiver could take it for one.
    readings = Reading.objects.filter(source__in=[Reading.Source.PPG, Reading.Source.SPOT])
    # A pulse has no confidence of its own, and what spoils a minute's rate can spoil its pulse.
    pulses = readings.trusted().filter(pulse__isnull=False)
    watch = partial(resources.series_name, by_hand=False)
    scores = ChartedScore.objects.select_related("observation")
    series = [
        Series(watch("rr"), SIGNS["rr"], readings, "time", resources.watch_rate),
        Series(watch("pulse"), SIGNS["pulse"], pulses, "time", resources.watch_pulse),
        Series("news2", codes.NEWS2, scores, "time", resources.news2_total),
        *(_bedside(parameter) for parameter in SIGNS),
    ]
    return {each.name: each for each in series}


def _bedside(parameter: str) -> Series:
    entries = Observation.objects.filter(**{f"{resources.FIELDS[parameter]}__isnull": False})
    name = resources.series_name(parameter, by_hand=True)
    return Series(name, SIGNS[parameter], entries, "taken_at", partial(resources.bedside, parameter))


_SERIES = _all_series()


def read(resource_id: str, visible: QuerySet[Patient]) -> tuple[Patient, Json]:
    name, _, key = resource_id.rpartition("-")
    series = _SERIES.get(name)
    row = series and series.rows.filter(pk=parameters.row_id(key), patient__in=visible).first()
    if not (series and row):
        raise Http404
    return row.patient, series.render(row)


def search(patients: list[Patient], query: QueryDict) -> Page:
    size, newest_first, after = parameters.count(query), _newest_first(query), _position(query)
    total = 0
    found: list[tuple[Position, Any]] = []
    for series in _SERIES.values():
        rows = _matching(series, query).filter(patient__in=patients)
        total += rows.count()
        # One more than a page shows whether there is a next one.
        for row in _in_order(series, rows, after, newest_first)[: size + 1]:
            found.append((Position(getattr(row, series.time_field), series.name, row.pk), row))
    found.sort(key=lambda each: each[0], reverse=newest_first)
    by_id = {patient.pk: patient for patient in patients}
    for _, row in found:
        row.patient = by_id[row.patient_id]
    rendered = [_SERIES[position.series].render(row) for position, row in found[:size]]
    return Page(rendered, total, found[size - 1][0].cursor() if 0 < size < len(found) else None)


def _matching(series: Series, query: QueryDict) -> QuerySet[Any]:
    rows = series.rows.filter(parameters.dates(query, series.time_field))
    coded = {"code": series.sign.concept, "category": series.sign.category}
    if not all(
        parameters.has_code(query, name, concept.system, concept.code) for name, concept in coded.items()
    ):
        return rows.none()
    final = parameters.has_code(query, "status", codes.STATUS, "final")
    # Struck entries are found only by asking for them: many receivers never look at the status.
    struck = bool(query.getlist("status")) and parameters.has_code(
        query, "status", codes.STATUS, "entered-in-error"
    )
    if rows.model is Observation and final != struck:
        return rows.filter(struck_at__isnull=final)
    if rows.model is Reading and final != parameters.has_code(query, "status", codes.STATUS, "preliminary"):
        return rows.filter(provisional=not final)
    return rows if final else rows.none()


def _in_order(
    series: Series, rows: QuerySet[Any], after: Position | None, newest_first: bool
) -> QuerySet[Any]:
    time, beyond, sign = series.time_field, "lt" if newest_first else "gt", "-" if newest_first else ""
    if after:
        rows = rows.filter(**{f"{time}__{beyond}e": after.time})
        if series.name == after.series:
            rows = rows.filter(Q(**{f"{time}__{beyond}": after.time}) | Q(**{f"pk__{beyond}": after.pk}))
        elif (series.name > after.series) == newest_first:
            rows = rows.exclude(**{time: after.time})
    return rows.order_by(f"{sign}{time}", f"{sign}pk")


def _newest_first(query: QueryDict) -> bool:
    order = query.get("_sort") or "-date"
    if order not in ("date", "-date"):
        raise Refusal("_sort must be date or -date.", "not-supported")
    return order == "-date"


def _position(query: QueryDict) -> Position | None:
    if not (cursor := query.get("_cursor")):
        return None
    try:
        time, series, pk = cursor.split("_")
        return Position(datetime.fromisoformat(time).astimezone(UTC), series, parameters.row_id(pk))
    except (ValueError, OverflowError):
        raise Refusal("_cursor must come from the next link of an earlier page.") from None
