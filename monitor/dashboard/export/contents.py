"""What an export holds: the patient's record as CSV tables, and the files of each upload."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from django.db.models import QuerySet

from monitor.alerts.models import AlertEvent, Threshold
from monitor.alerts.rules.limits import LIMIT_NAMES
from monitor.care.models import Schedule
from monitor.dashboard.export.zip_parts import Member
from monitor.live.streams import playback
from monitor.patients.models import RECORD_FIELDS, Patient
from monitor.patients.spreadsheets import Row, csv_lines
from monitor.uploads import storage
from monitor.uploads.models import WatchSession
from monitor.vitals.models import MEASUREMENTS
from monitor.vitals.signs import is_unrecordable
from rrcore.reading import TRUSTED

_LINES_AT_ONCE = 1000
_READING_FIELDS = "time source rr low high confidence agreement csr pulse motion reason method method_version"

_GUIDE = """Your data in Breathboard. Times are in UTC.

patient.csv       Your record.
readings.csv      One row for each minute read from your watch, and for each rate that a device gave.
                  rr is breaths per minute. Only rows with trusted = True are reliable enough to use.
observations.csv  What nurses (origin = hand), you or a device measured. A row with struck_at was a mistake.
                  lasted_s is for how many seconds a device's dip or spike lasted.
workouts.csv      When your phone said that you were exercising.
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
    # The workers may still be removing the readings of a withdrawn upload.
    readings = patient.readings.filter(session__withdrawn_at=None)
    rows = readings.order_by("time", "source").values_list(*fields).iterator()
    marked = ((*row, None if row[confidence] is None else row[confidence] >= TRUSTED) for row in rows)
    return Table([*fields, "trusted"], marked)


def of_record(patient: Patient) -> Iterator[Member]:
    yield "README.txt", [_GUIDE.encode()]
    for name, table in _tables(patient).items():
        yield f"{name}.csv", _pieces(table)


def of_session(session: WatchSession) -> Iterator[Member]:
    folder = f"uploads/{session.pk}"
    try:
        for name, pieces in playback.tables_of(session):
            yield f"{folder}/{name}", pieces
        for name, stored in storage.originals(session):
            yield f"{folder}/{name}", storage.pieces_of(stored)
    except FileNotFoundError:
        yield f"{folder}/MISSING.txt", [b"Files of this upload are no longer stored.\n"]


def _pieces(table: Table) -> Iterator[bytes]:
    lines = csv_lines(*table)
    while text := "".join(itertools.islice(lines, _LINES_AT_ONCE)):
        yield text.encode()


def _tables(patient: Patient) -> dict[str, Table]:
    return {
        "patient": _table(
            Patient.objects.filter(pk=patient.pk),
            "name mrn birth_date pregnant spo2_scale timezone ward__name bed__label "
            f"admitted_at discharged_at user__username user__email {' '.join(RECORD_FIELDS)}",
        ),
        "readings": readings_table(patient),
        "observations": _observations(patient),
        "workouts": _table(patient.workouts.order_by("start"), "start end device_id"),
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
    details = "spo2_scale struck_at struck_reason origin diastolic_bp device_id lasted_s"
    fields = ["taken_at", *MEASUREMENTS, *details.split()]
    rows = patient.observations.order_by("taken_at").values(*fields).iterator()
    return Table(
        fields,
        (["unrecordable" if is_unrecordable(*cell) else cell[1] for cell in row.items()] for row in rows),
    )


def _table(rows: QuerySet, fields: str) -> Table:
    return Table(fields.replace("__", "_").split(), rows.values_list(*fields.split()).iterator())
