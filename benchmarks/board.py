"""Do the nurses' pages stay as quick with 30 days of readings as with one?

    python -m benchmarks.board [--patients 200] [--days 30] [--repeats 15]

Fills a temporary SQLite database with a reading a minute, an upload an hour, observations every six hours
and a resolved alert a day for each patient. Pages are fetched through Django's whole middleware stack.
The 30 d range has 30 times as many hours to draw, so it is compared with one day's opening chart.
The full size needs a few GB of disk. Set BENCHMARK_DATABASE_URL to an empty database for PostgreSQL.
"""

import argparse
import statistics
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np

from benchmarks.temporary_site import temporary_site

HOUR, DAY = timedelta(hours=1), timedelta(days=1)
WELL = {"spo2": 97, "on_oxygen": False, "systolic_bp": 124, "pulse": 72, "acvpu": "A", "temperature_c": 36.9}
MOST_GROWTH = 2.0
OPENING_CHART, LONGEST_RANGE = "Its trend, as it opens", "Its trend over 30 d"


class Cost(NamedTuple):
    wall_ms: float
    cpu_ms: float
    queries: int


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--patients", type=int, default=200)
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--repeats", type=int, default=15)
    options = parser.parse_args()
    with temporary_site():
        return compare(options.patients, options.days, options.repeats)


def compare(count: int, days: int, repeats: int) -> int:
    import time_machine

    now = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    # Filling takes minutes, and both measurements must see the same "now".
    with time_machine.travel(now, tick=False):
        nurse, patients = admit(count, now)
        add_days(patients, range(1), now)
        review_all(patients)
        short = measure(nurse, patients[0], repeats)
        add_days(patients, range(1, days), now)
        long = measure(nurse, patients[0], repeats)

    print(f"{count} patients; median of {repeats} requests; ms on the clock (ms of this process's CPU)\n")
    print(f"| Page | 1 day | {days} days | Ratio | Queries |\n|---|---|---|---|---|")
    for page, before in short.items():
        after = long[page]
        times = " | ".join(f"{cost.wall_ms:.0f} ({cost.cpu_ms:.0f})" for cost in (before, after))
        ratio = after.wall_ms / before.wall_ms
        print(f"| {page} | {times} | {ratio:.2f} | {before.queries}, {after.queries} |")
    one_day = short | {LONGEST_RANGE: short[OPENING_CHART]}
    grew = any(long[page].wall_ms > MOST_GROWTH * one_day[page].wall_ms for page in long)
    return int(grew or long["Ward board"].queries != short["Ward board"].queries)


def admit(count: int, now: datetime) -> tuple[Any, list[Any]]:
    from django.core.management import call_command

    from monitor.alerts.models import Alert
    from monitor.patients.models import Bed, Patient, User, Ward

    call_command("migrate", verbosity=0)
    ward = Ward.objects.create(name="Benchmark", timezone="Europe/London")
    nurse = User.objects.create_user("nurse", role="nurse")
    nurse.wards.add(ward)
    beds = Bed.objects.bulk_create(Bed(ward=ward, label=str(number)) for number in range(count))
    patients = Patient.objects.bulk_create(
        Patient(mrn=f"B{bed.label}", name=f"Patient {bed.label}", ward=ward, bed=bed) for bed in beds
    )
    Alert.objects.bulk_create(alert_of(patient, now - HOUR) for patient in patients[::5])
    return nurse, patients


def alert_of(patient: Any, at: datetime, **fields: Any) -> Any:
    """An unsaved alert for a high rate."""
    from monitor.alerts.models import Alert
    from monitor.alerts.rules.findings import Finding

    alert = Alert(patient=patient, ward=patient.ward, raised_at=at, opened_at=at, **fields)
    span: dict[str, Any] = dict.fromkeys(("start", "breached_at", "last_seen"), at)
    alert.describe(Finding(kind=Alert.Kind.RR_HIGH, severity=Alert.Severity.URGENT, summary="", **span))
    return alert


def review_all(patients: Iterable[Any]) -> None:
    """Rows that are put straight into the database ask for no review."""
    from monitor.alerts.review import review

    for patient in patients:
        review(patient.pk, datetime.now(UTC) - DAY)


def add_days(patients: list[Any], days_ago: range, now: datetime) -> None:
    """The first patient's rows are made by the site's own code, and copied to the others in the database."""
    from django.db import transaction

    from monitor.alerts.models import Alert
    from monitor.uploads.models import Reading, WatchSession
    from monitor.vitals import summaries
    from monitor.vitals.models import Summary

    since, until = now - days_ago.stop * DAY, now - days_ago.start * DAY
    hours = [since + number * HOUR for number in range(24 * len(days_ago))]
    print(f"Adding {60 * len(hours) * len(patients):,} readings", file=sys.stderr)
    with unjournalled(), transaction.atomic():
        sessions = WatchSession.objects.bulk_create(
            WatchSession(
                patient=patient, status="done", started_at=hour, ended_at=hour + HOUR, created_at=hour
            )
            for patient in patients
            for hour in hours
        )
        Reading.objects.bulk_create(
            each for session in sessions[: len(hours)] for each in readings_of(session)
        )
        summaries.refresh(patients[0], since, until - HOUR)
        readings = Reading.objects.filter(patient=patients[0], time__lt=until)
        rollups = Summary.objects.filter(patient=patients[0], hour__lt=until)
        for number, patient in enumerate(patients[1:], 1):
            session_shift = sessions[number * len(hours)].pk - sessions[0].pk
            copy(readings, patient=patient.pk - patients[0].pk, session=session_shift)
            copy(rollups, patient=patient.pk - patients[0].pk)
        add_observations(patients, [hour + 5.5 * HOUR for hour in hours[::6]])
        Alert.objects.bulk_create(
            alert_of(patient, hour, state="resolved") for patient in patients for hour in hours[::24]
        )


@contextmanager
def unjournalled() -> Iterator[None]:
    """Gigabytes in one SQLite transaction crawl through the write-ahead log and the small default cache."""
    from django.db import connection

    if connection.vendor == "sqlite":
        for pragma in ("journal_mode=OFF", "synchronous=OFF", "cache_size=-200000"):
            connection.cursor().execute(f"PRAGMA {pragma}")
    yield
    # The next connection has the site's own settings again.
    connection.close()


def add_observations(patients: list[Any], times: list[datetime]) -> None:
    from monitor.vitals.models import ChartedScore, Observation
    from rrcore import news2

    taken = Observation.objects.bulk_create(
        Observation(patient=patient, taken_at=time, rr=16, **WELL) for patient in patients for time in times
    )
    parts = news2.score(rr=16, **WELL).parts  # type: ignore[arg-type]
    ChartedScore.objects.bulk_create(
        ChartedScore(
            observation=each,
            patient=each.patient,
            time=each.taken_at,
            set_at=each.taken_at,
            parts=parts,
            sources={},
        )
        for each in taken
    )


def readings_of(session: Any) -> list[Any]:
    from monitor.uploads.models import Reading

    random = np.random.default_rng(session.pk)
    return [
        Reading(
            patient=session.patient,
            session=session,
            time=session.started_at + timedelta(minutes=minute),
            rr=rr,
            low=rr - 1,
            high=rr + 1,
            confidence=random.uniform(0.55, 1),
            agreement=0.9,
            csr=1,
            pulse=random.normal(72, 3),
            motion=random.uniform(0, 0.1),
        )
        for minute, rr in enumerate(random.normal(16, 2, 60))
    ]


def copy(rows: Any, **shifts: int) -> None:
    """Insert the rows again, with a constant added to each of the named foreign keys."""
    from django.db import connection

    fields = [field for field in rows.model._meta.concrete_fields if not field.primary_key]
    columns = [connection.ops.quote_name(field.column) for field in fields]
    values = [
        f"{column} + {shifts[field.name]}" if field.name in shifts else column
        for field, column in zip(fields, columns, strict=True)
    ]
    select, parameters = rows.query.sql_with_params()
    insert = f"INSERT INTO {rows.model._meta.db_table} ({', '.join(columns)})"
    with connection.cursor() as cursor:
        cursor.execute(f"{insert} SELECT {', '.join(values)} FROM ({select}) AS original", parameters)


def measure(nurse: Any, patient: Any, repeats: int) -> dict[str, Cost]:
    from django.db import connection
    from django.test import Client
    from django.urls import reverse

    if connection.vendor == "postgresql":
        connection.cursor().execute("ANALYZE")
    client = Client(SERVER_NAME="127.0.0.1")
    client.force_login(nurse)
    trend = reverse("dashboard:trend", args=[patient.pk])
    pages = {
        "Ward board": reverse("dashboard:board"),
        "Patient page": reverse("dashboard:patient", args=[patient.pk]),
        OPENING_CHART: trend,
        LONGEST_RANGE: f"{trend}?range=30d",
    }
    return {name: cost_of(client, address, repeats) for name, address in pages.items()}


def cost_of(client: Any, address: str, repeats: int) -> Cost:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    client.get(address)
    with CaptureQueriesContext(connection) as captured:
        if (status := client.get(address).status_code) != 200:
            raise SystemExit(f"{address} answered {status}.")
    queries, walls, cpus = len(captured), [], []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        client.get(address)
        walls.append(time.perf_counter() - wall)
        cpus.append(time.process_time() - cpu)
    return Cost(1000 * statistics.median(walls), 1000 * statistics.median(cpus), queries)


if __name__ == "__main__":
    sys.exit(main())
