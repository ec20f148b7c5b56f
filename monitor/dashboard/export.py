"""A patient's data as CSV tables, and all of it as one zip."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.core.files.storage import default_storage
from django.db.models import QuerySet

from monitor.alerts.models import AlertEvent, Threshold
from monitor.alerts.rules.limits import LIMIT_NAMES
from monitor.care.models import Schedule
from monitor.live.streams import playback
from monitor.patients.models import RECORD_FIELDS, Patient
from monitor.patients.spreadsheets import Row, csv_lines
from monitor.uploads import storage
from monitor.vitals.models import MEASUREMENTS
from monitor.vitals.signs import is_unrecordable
from rrcore.reading import TRUSTED

_READING_FIELDS = "time source rr low high confidence agreement csr pulse motion reason method method_version"

_GUIDE = """Your data in Breathboard. Times are in UTC.

patient.csv       Your record.
readings.csv      One row for each minute read from your watch, and for each rate that a device gave.
                  rr is breaths per minute. Only rows with trusted = True are reliable enough to use.
observations.csv  What nurses (origin = hand), you or a device measured. A row with struck_at was a mistake.
check-ins.csv     Your answers at each check-in; check-in-times.csv has when they are due.
notes.csv         What nurses wrote, and their calls to you.
alerts.csv        Alerts raised for you; alert-events.csv has what was done about each.
thresholds.csv    Alert limits set for you alone, if any, and when they held.
stays.csv         The wards that had you, and when.
access.csv        When your record was opened or changed, and in what role.
uploads.csv       Your uploads. The files themselves are in uploads/, unless they have been removed.
                  Each hour that a device streamed is one too, as tables of its samples.
devices.csv       The devices that may send, or did.

Breathboard is not a cleared medical device. These figures are not a diagnosis.
"""


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Row]


def readings_table(patient: Patient) -> Table:
    fields = _READING_FIELDS.split()
    confidence = fields.index("confidence")
    rows = patient.readings.order_by("time", "source").values_list(*fields).iterator()
    marked = ((*row, None if row[confidence] is None else row[confidence] >= TRUSTED) for row in rows)
    return Table([*fields, "trusted"], marked)


def archive(patient: Patient) -> Iterator[bytes]:
    """The zip piece by piece, so that gigabytes of uploads need neither memory nor disk."""
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle:
        for name, pieces in _members(patient):
            with bundle.open(name, "w", force_zip64=True) as member:
                for piece in pieces:
                    member.write(piece)
                    yield from pipe.drain()
    yield from pipe.drain()


def _members(patient: Patient) -> Iterator[tuple[str, Iterable[bytes]]]:
    yield "README.txt", [_GUIDE.encode()]
    for name, table in _tables(patient).items():
        yield f"{name}.csv", (line.encode() for line in csv_lines(*table))
    for session in patient.sessions.order_by("pk"):
        try:
            for name, lines in playback.tables_of(session):
                yield f"uploads/{session.pk}/{name}", lines
            for name, stored in storage.originals(session):
                with default_storage.open(stored) as file:
                    yield f"uploads/{session.pk}/{name}", file.chunks()
        except FileNotFoundError:
            yield f"uploads/{session.pk}/MISSING.txt", [b"Files of this upload are no longer stored.\n"]


def _tables(patient: Patient) -> dict[str, Table]:
    return {
        "patient": _table(
            Patient.objects.filter(pk=patient.pk),
            "name mrn birth_date pregnant spo2_scale timezone ward__name bed__label "
            f"admitted_at discharged_at user__username user__email {' '.join(RECORD_FIELDS)}",
        ),
        "readings": readings_table(patient),
        "observations": _observations(patient),
        "check-ins": _table(
            patient.check_ins.order_by("time"),
            "time feeling breathless chest_pain confusion observation__taken_at struck_at struck_reason",
        ),
        "check-in-times": _table(Schedule.objects.filter(patient=patient), "times grace_minutes remind_by"),
        "notes": _table(patient.notes.order_by("time"), "time outcome text struck_at struck_reason"),
        "alerts": _table(
            patient.alerts.order_by("pk"), "id kind state started_at ended_at peak retrospective note"
        ),
        "alert-events": _table(
            AlertEvent.objects.filter(alert__patient=patient), "alert_id time action note until"
        ),
        "thresholds": _table(
            Threshold.objects.filter(patient=patient), " ".join([*LIMIT_NAMES, "since until"])
        ),
        "stays": _table(patient.stays.all(), "ward__name since until"),
        "access": _table(patient.audit_events.order_by("at"), "at action user__role"),
        "devices": _table(patient.devices.order_by("pk"), "id name added_at revoked_at heard_at"),
        "uploads": _table(
            patient.sessions.order_by("pk"),
            "id created_at status error format started_at ended_at withdrawn_at",
        ),
    }


def _observations(patient: Patient) -> Table:
    fields = (
        f"taken_at {' '.join(MEASUREMENTS)} spo2_scale struck_at struck_reason origin diastolic_bp".split()
    )
    rows = patient.observations.order_by("taken_at").values(*fields).iterator()
    return Table(
        fields,
        (["unrecordable" if is_unrecordable(*cell) else cell[1] for cell in row.items()] for row in rows),
    )


def _table(rows: QuerySet, fields: str) -> Table:
    return Table(fields.replace("__", "_").split(), rows.values_list(*fields.split()).iterator())


class _Pipe(io.RawIOBase):
    """A file that cannot seek, which makes `zipfile` write strictly in order."""

    def __init__(self) -> None:
        self._written: list[bytes] = []

    def write(self, data: bytes) -> int:  # type: ignore[override]
        if data:
            self._written.append(bytes(data))
        return len(data)

    def drain(self) -> list[bytes]:
        written, self._written = self._written, []
        return written
