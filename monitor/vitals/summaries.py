"""Rolls readings up by the hour."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, timedelta
from itertools import groupby
from statistics import fmean, median
from typing import Any

from monitor.patients.locks import locked
from monitor.patients.models import Patient
from monitor.uploads.models import Reading
from monitor.vitals.models import Summary
from rrcore.reading import TRUSTED

HOUR = timedelta(hours=1)


def hour_of(time: datetime) -> datetime:
    return time.astimezone(UTC).replace(minute=0, second=0, microsecond=0)


def refresh(patient: Patient, since: datetime, until: datetime) -> None:
    """Rebuild the summaries of every hour from `since` to `until`, both included."""
    first, end = hour_of(since), hour_of(until) + HOUR
    with locked(patient.pk):
        readings = Reading.objects.filter(patient=patient.pk, time__gte=first, time__lt=end).order_by("time")
        rows = readings.values_list("time", "source", "rr", "confidence", "pulse", "motion", named=True)
        summaries = [
            _summarise(patient, hour, source, of_source)
            for hour, of_hour in groupby(rows, key=lambda row: hour_of(row.time))
            for source, of_source in _by_source(of_hour).items()
        ]
        Summary.objects.filter(patient=patient.pk, hour__gte=first, hour__lt=end).delete()
        Summary.objects.bulk_create(summaries, batch_size=1000)


def _by_source(rows: Iterable[Any]) -> dict[str, list[Any]]:
    grouped = defaultdict(list)
    for row in rows:
        grouped[row.source].append(row)
    return grouped


def _summarise(patient: Patient, hour: datetime, source: str, rows: list[Any]) -> Summary:
    usable: list[float] = []
    doubtful: list[float] = []
    for row in rows:
        if row.rr is not None:
            (usable if source != "ppg" or (row.confidence or 0) >= TRUSTED else doubtful).append(row.rr)
    return Summary(
        patient=patient,
        source=source,
        hour=hour,
        readings=len(rows),
        usable=len(usable),
        rr_min=_over(min, usable),
        rr_median=_over(median, usable),
        rr_max=_over(max, usable),
        doubtful_median=_over(median, doubtful),
        pulse=_over(median, (row.pulse for row in rows)),
        motion=_over(fmean, (row.motion for row in rows)),
    )


def _over(statistic: Callable[[list[float]], float], values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistic(known) if known else None
