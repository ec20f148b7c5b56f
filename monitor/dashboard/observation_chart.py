"""The observation chart: a column for each entry, and each value written in the row of its NEWS2 band."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import groupby
from typing import Any, NamedTuple

from monitor.patients.models import Patient
from monitor.vitals import signs
from monitor.vitals.assessment import Assessment
from monitor.vitals.loading import assessments_at
from monitor.vitals.models import Observation
from monitor.vitals.precedence import Origin
from rrcore import news2

COLUMNS = 12
# Of a device's entries, which may come every minute.
MOST_FOLDED = 2000
MARKS = {Origin.HAND: "N", Origin.PATIENT: "P", Origin.WATCH: "W", Origin.DEVICE: "D"}


class Mark(NamedTuple):
    """One value. One that is not `own` counted in the column's total, but was measured apart from it."""

    text: str
    origin: Origin
    own: bool

    @property
    def letter(self) -> str:
        return MARKS[self.origin]


class Column(NamedTuple):
    """`marks` is by section and band. `least` is the sum of the known parts, where there is no total."""

    entry_id: int
    time: datetime
    origin: Origin
    marks: dict[tuple[str, str], list[Mark]]
    total: int | None = None
    least: int = 0
    risk: str | None = None

    @property
    def who(self) -> str:
        return "Nurse" if self.origin == Origin.HAND else self.origin.capitalize()


class Row(NamedTuple):
    label: str
    score: int
    cells: list[list[Mark]]


class Chart(NamedTuple):
    """Columns run from old to new. `has_earlier` says that more lie before the first."""

    columns: list[Column]
    sections: dict[str, list[Row]]
    has_earlier: bool


def _numeric(bands: tuple[news2.Band, ...]) -> dict[str, news2.Band]:
    def label(low: float | None, high: float | None) -> str:
        return f"≤{high}" if low is None else f"≥{low}" if high is None else f"{low}–{high}"

    return {label(band.low, band.high): band for band in reversed(bands)}


_SCALE_2 = "SpO2 scale 2, %"
_TITLES = {
    "rr": "Respiratory rate, /min",
    "spo2": "SpO2 scale 1, %",
    "oxygen": "Air or oxygen",
    "systolic_bp": "Blood pressure, mmHg (the systolic is scored)",
    "pulse": "Pulse, /min",
    "consciousness": "Consciousness",
    "temperature": "Temperature, °C",
}
# Their letters would be confused with the marks of origin.
_LEVELS = {"A": "Alert", "C": "Confused", "V": "Voice", "P": "Pain", "U": "Unresp."}
_TARGET = "88–92, or more on air"
_BANDS = {_TITLES[name]: _numeric(bands) for name, bands in news2.BANDS.items()} | {
    _SCALE_2: {
        _TARGET if band.score == 0 else f"{label} on oxygen" if (band.low or 0) > 92 else label: band
        for label, band in _numeric(news2.SPO2_SCALE_2_ON_OXYGEN).items()
    }
}
_SCORES = {title: {label: band.score for label, band in bands.items()} for title, bands in _BANDS.items()} | {
    _TITLES["oxygen"]: {"Air": 0, "Oxygen": 2},
    _TITLES["consciousness"]: {"Alert": 0, "C, V, P or U": news2.RED},
}


def chart(patient: Patient, before: datetime | None) -> Chart:
    entries = patient.observations.counting()
    entries = entries.filter(taken_at__lt=before) if before else entries
    by_people = entries.exclude(origin=Origin.DEVICE)[: 2 * COLUMNS]
    by_devices = list(entries.filter(origin=Origin.DEVICE)[:MOST_FOLDED])
    # The page holds everything from its edge on, and the next one all that came before.
    starts = [group[0].taken_at for group in _grouped(by_people, by_devices)[-COLUMNS:]]
    edge = max(starts[:1] + [one.taken_at for one in by_devices[MOST_FOLDED - 1 :]], default=None)
    shown = _grouped(
        *([one for one in some if edge and one.taken_at >= edge] for some in (by_people, by_devices))
    )
    columns = list(map(_column, shown, assessments_at(patient, [group[0] for group in shown])))
    used = {title for column in columns for title, _ in column.marks}
    titles = list(_TITLES.values())
    scales = [title for title in (_TITLES["spo2"], _SCALE_2) if title in used]
    titles[1:2] = scales or [_title("spo2", patient.spo2_scale)]
    sections = {
        title: [
            Row(label, score, [column.marks.get((title, label), []) for column in columns])
            for label, score in _SCORES[title].items()
        ]
        for title in titles
    }
    return Chart(columns, sections, edge is not None and entries.filter(taken_at__lt=edge).exists())


def _grouped(by_people: Iterable[Observation], by_devices: list[Observation]) -> list[list[Observation]]:
    """The entries of each column, oldest first: one of a person's, or an hour of a device's."""
    hours = groupby(reversed(by_devices), lambda entry: entry.taken_at.timestamp() // 3600)
    groups = [[entry] for entry in by_people] + [list(hour) for _, hour in hours]
    return sorted(groups, key=lambda group: (group[0].taken_at, group[0].pk))


def _column(entries: list[Observation], then: Assessment) -> Column:
    entry, marks = entries[0], defaultdict(list)
    origin = Origin(entry.origin)
    oxygen = next((value.value for value in then.values if value.name == "oxygen"), None)
    scores = []
    for name, source in _extremes(entries):
        value = getattr(source, signs.FIELDS[name])
        inputs = {"spo2_scale": entry.spo2_scale, "on_oxygen": oxygen, signs.FIELDS[name]: value}
        scores.append((name, news2.score(**inputs).parts[name] or 0))
        lower = f"/{source.diastolic_bp}" if name == "systolic_bp" and source.diastolic_bp else ""
        marks[_place(name, value, entry.spo2_scale, oxygen)].append(
            Mark(_text(name, value) + lower, origin, True)
        )
    if origin == Origin.DEVICE:
        worst = news2.Score(dict(sorted(scores)))
        concern = None if worst.least_risk == "low" else worst.least_risk
        return Column(entry.pk, entry.taken_at, origin, marks, None, worst.lower_bound, concern)
    for value in then.values:
        if not (value.entered and value.source_id == entry.pk):
            place = _place(value.name, value.value, entry.spo2_scale, oxygen)
            marks[place].append(Mark(_text(value.name, value.value), value.origin, False))
    return Column(
        entry.pk, entry.taken_at, origin, marks, then.total, then.lower_bound, then.risk or then.concern
    )


def _extremes(entries: list[Observation]) -> Iterator[tuple[str, Observation]]:
    """For each sign, the entries with its lowest and its highest value."""
    for name, field in signs.FIELDS.items():
        by_value = {value: one for one in entries if (value := getattr(one, field)) is not None}
        for value in sorted({min(by_value), max(by_value)}) if by_value else ():
            yield name, by_value[value]


def _title(name: str, spo2_scale: int) -> str:
    return _SCALE_2 if (name, spo2_scale) == ("spo2", 2) else _TITLES[name]


def _place(name: str, value: Any, spo2_scale: int, on_oxygen: bool | None) -> tuple[str, str]:
    title = _title(name, spo2_scale)
    if title not in _BANDS:
        usual, other = _SCORES[title]
        return title, usual if value in (False, "A") else other
    # Not knowing whether they were on oxygen must not pass for air.
    if title == _SCALE_2 and on_oxygen is False and value > 92:
        return title, _TARGET
    bands = _BANDS[title].items()
    return title, next(label for label, band in bands if band.low is None or value >= band.low)


def _text(name: str, value: Any) -> str:
    if name == "oxygen":
        return "O₂" if value else "Air"
    if name == "consciousness":
        return _LEVELS[value]
    if signs.is_unrecordable(name, value):
        return "Unrec."
    return f"{value:.1f}" if name == "temperature" else str(value)
