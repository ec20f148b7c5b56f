"""Do 400 wards in one PostgreSQL slow each other down?

    python -m benchmarks.scale [--wards 400] [--beds 25] [--hours 3]

One ward is made by the site's own models and copied in the database. Every patient streams, has check-ins due
twice a day, a reading a minute for the last hours, a day of hourly summaries, sessions and observations, and
a week of resolved alerts. One in eight has an unresolved alert. Pages go through Django's whole middleware
stack. The timers run for nine minutes of the site's clock, in which alerts escalate, streams fall silent and
check-ins are missed. It takes about five minutes.
"""

import argparse
import os
import statistics
import sys
import time
from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import wait
from datetime import UTC, datetime, timedelta
from typing import Any

import psutil
import time_machine

from benchmarks.board import HOUR, add_observations, alert_of, cost_of, readings_of, review_all
from benchmarks.temporary_site import temporary_site
from tests.stack.servers import Postgres

MINUTE = timedelta(minutes=1)
POLL = {"HX-Request": "true", "X-Background": "1"}
MOST_SLOWING, MOST_OF_PERIOD, MOST_OF_FULL_POLL = 1.5, 0.1, 0.2
ROUNDS, REPEATS, TICKS = 5, 20, 18
TICK_S = 30
# Each copy of the ward has its ids this much further on.
STRIDE = 100_000
ADMIN_PAGES = {
    "Board of all wards": "dashboard:board",
    "Alerts": "alerts:list",
    "Patients": "patients:list",
    "Admit a patient": "patients:admit",
    "Wards": "patients:wards",
    "Staff": "accounts:staff",
    "Thresholds": "alerts:thresholds",
    "Notifications": "notifications:channels",
    "Statistics": "dashboard:statistics",
    "Accuracy": "dashboard:accuracy",
    "Audit": "patients:audit",
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--wards", type=int, default=400)
    parser.add_argument("--beds", type=int, default=25)
    parser.add_argument("--hours", type=int, default=3, help="of a reading a minute")
    options = parser.parse_args()
    with (
        Postgres.running() as server,
        temporary_site(
            BREATHBOARD_S3_BUCKET="", DATABASE_URL=server.url(server.new_database()), REDIS_URL=""
        ),
    ):
        from django.conf import settings
        from django.db import connection

        settings.EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
        now = datetime.now(UTC).replace(second=0, microsecond=0)
        with time_machine.travel(now, tick=False) as clock:
            make_ward(options.beds, options.hours, now)
            connection.close()
            alone = connection.settings_dict["NAME"]
            use(whole := server.new_database(template=alone))
            copy_ward(options.wards)
            print(f"{options.wards * options.beds:,} patients in {options.wards} wards", end="; ")
            print(f"load average {os.getloadavg()[0]:.1f}\n")
            met = [boards(alone, whole, options.wards // 2), admin_pages(), timers(clock)]
        connection.close()
    return int(not all(met))


def use(database: str) -> None:
    from django.db import connection

    connection.close()
    connection.settings_dict["NAME"] = database


def run_sql(statement: str) -> None:
    from django.db import connection

    with connection.cursor() as cursor:
        cursor.execute(statement)


def make_ward(beds: int, hours: int, now: datetime) -> None:
    from django.core.management import call_command

    from monitor.care.models import CheckIn, Note, Schedule
    from monitor.live.models import Device
    from monitor.notifications.models import Channel
    from monitor.patients.models import AuditEvent, Bed, Patient, User, Ward

    call_command("migrate", verbosity=0)
    ward = Ward.objects.create(name="Ward", timezone="Europe/London")
    nurse = User.objects.create_user("nurse", role="nurse")
    nurse.wards.add(ward)
    Channel.objects.create(name="Desk", ward=ward, target="desk@example.org")
    patients = []
    for number in range(beds):
        bed = Bed.objects.create(ward=ward, label=str(number))
        patient = Patient.objects.create(
            mrn=f"B{number}", name=f"Patient {number}", ward=ward, bed=bed, admitted_at=now - 168 * HOUR
        )
        patients.append(patient)
        heard = dict.fromkeys(("heard_at", "sampled_until", "read_until", "worn_until"), now)
        Device.objects.create(
            patient=patient, name="Band", digest=str(number), added_at=now - 24 * HOUR, battery=80, **heard
        )
        Schedule.objects.create(patient=patient, times=["08:00", "20:00"], due_at=now + 9 * HOUR)
        CheckIn.objects.create(patient=patient, time=now - 12 * HOUR, feeling="same")
        Note.objects.create(patient=patient, author=nurse, text="Comfortable.", time=now - HOUR)
        AuditEvent.objects.bulk_create(
            AuditEvent(user=nurse, patient=patient, action="viewed patient", at=now - n * HOUR)
            for n in range(20)
        )
        add_readings(patient, hours, now)
        add_alerts(patient, number, nurse, now)
    add_observations(patients, [now - (6 * n + 0.5) * HOUR for n in range(4)])
    add_checks(patients)
    review_all(patients)
    run_sql("VACUUM ANALYZE")


def add_readings(patient: Any, hours: int, now: datetime) -> None:
    from monitor.uploads.models import Reading, WatchSession
    from monitor.vitals import summaries

    sessions = WatchSession.objects.bulk_create(
        WatchSession(patient=patient, status="done", started_at=hour, ended_at=hour + HOUR, created_at=hour)
        for hour in (now - n * HOUR for n in range(24, 0, -1))
    )
    Reading.objects.bulk_create(reading for session in sessions for reading in readings_of(session))
    summaries.refresh(patient, now - 24 * HOUR, now)
    patient.readings.filter(time__lt=now - hours * HOUR).delete()


def add_alerts(patient: Any, number: int, nurse: Any, now: datetime) -> None:
    from monitor.alerts.models import AlertEvent

    for days in range(0 if number % 8 == 1 else 1, 8):
        at = now - days * 24 * HOUR
        state = "resolved" if days else "open" if number % 24 == 1 else "acknowledged"
        alert = alert_of(patient, at, state=state, resolved_by=nurse if days else None)
        alert.save()
        AlertEvent.objects.create(alert=alert, action="raised", time=at)
        if state != "open":
            AlertEvent.objects.create(alert=alert, action="acknowledged", user=nurse, time=at + 3 * MINUTE)


def add_checks(patients: list[Any]) -> None:
    from monitor.vitals.models import CountCheck, Observation

    CountCheck.objects.bulk_create(
        CountCheck(
            observation=count,
            patient=count.patient,
            ward=count.patient.ward,
            time=count.taken_at,
            origin="watch",
            counted=16,
            measured=15 + count.pk % 3,
        )
        for count in Observation.objects.filter(patient__in=patients)
    )


def copy_ward(wards: int) -> None:
    """Every row of the site, row by row, so that a ward's rows lie scattered among the others'."""
    from django.apps import apps
    from django.core.management.color import no_style
    from django.db import connection, transaction

    from monitor.patients.models import User

    print("Copying the ward", file=sys.stderr)
    own = [one for one in apps.get_models(include_auto_created=True) if one._meta.app_config]
    own = [one for one in own if one._meta.app_config.name.startswith("monitor.")]
    with transaction.atomic():
        run_sql("SET LOCAL session_replication_role = replica")  # The copies' keys need no checking.
        for model in own:
            fields = model._meta.concrete_fields
            columns = ", ".join(f'"{field.column}"' for field in fields)
            run_sql(
                f"INSERT INTO {model._meta.db_table} ({columns}) SELECT {', '.join(map(copied, fields))} "
                f"FROM {model._meta.db_table} AS original, generate_series(1, {wards - 1}) AS copy "
                f'ORDER BY original."{model._meta.pk.column}", copy'
            )
    for statement in connection.ops.sequence_reset_sql(no_style(), own):
        run_sql(statement)
    User.objects.create_user("admin", role="admin")
    run_sql("VACUUM ANALYZE")


def copied(field: Any) -> str:
    column = f'original."{field.column}"'
    if field.is_relation or field.primary_key:
        return f"{column} + {STRIDE} * copy"
    return f"{column} || '-' || copy" if field.unique else column


def client_of(username: str, **headers: str) -> Any:
    from django.test import Client

    from monitor.patients.models import User

    client = Client(SERVER_NAME="127.0.0.1", headers=headers)
    client.force_login(User.objects.get(username=username))
    return client


def milliseconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return 1000 * (time.perf_counter() - began)


def processor_ms() -> float:
    """Of this thread and its database session. Unlike the clock, it leaves out waits on a busy machine."""
    from django.db import connection

    session = psutil.Process(connection.connection.info.backend_pid).cpu_times()
    return 1000 * (time.thread_time() + session.user + session.system)


def boards(alone: str, whole: str, ward: int) -> bool:
    """The two databases take turns, so that whatever else the machine does slows both."""
    from monitor.work import heartbeat

    times = defaultdict(list)
    for _ in range(ROUNDS):
        for database, nurse in ((alone, "nurse"), (whole, f"nurse-{ward}")):
            use(database)
            heartbeat.touch()
            client = client_of(nurse, **POLL)
            seen = {"If-None-Match": client.get("/board/").headers.get("ETag", "")}
            for _ in range(REPEATS):
                for status, headers in ((200, {}), (304, seen)):
                    began, answered = time.perf_counter(), client.get("/board/", headers=headers).status_code
                    times[database, status].append(1000 * (time.perf_counter() - began))
                    if answered != status:
                        raise SystemExit(f"The board answered {answered}, not {status}.")
    one, full, unchanged = (
        statistics.median(times[key]) for key in ((alone, 200), (whole, 200), (whole, 304))
    )
    print("| One ward's board | ms | Ratio |\n|---|--:|--:|")
    print(f"| With that ward alone | {one:.1f} | |\n| Among all | {full:.1f} | {full / one:.2f} |")
    print(f"| Among all, when nothing has changed | {unchanged:.1f} | {unchanged / full:.2f} |\n")
    return full <= MOST_SLOWING * one and unchanged <= MOST_OF_FULL_POLL * full


def admin_pages() -> bool:
    from django.urls import reverse

    client = client_of("admin")
    pages = {name: reverse(route) for name, route in ADMIN_PAGES.items()}
    pages["Search for a patient"] = f"{reverse('patients:list')}?q=B7-20"
    print("| An admin's page | ms | Queries |\n|---|--:|--:|")
    for name, address in pages.items():
        cost = cost_of(client, address, 5)
        print(f"| {name} | {cost.wall_ms:.0f} | {cost.queries} |", flush=True)
    return True


def timers(clock: Any) -> bool:
    """All that the scheduler sends at least once a tick. Together they must leave the workers free."""
    from django.conf import settings
    from django.db.models import Q
    from django.utils import timezone

    from monitor.alerts.models import AlertEvent
    from monitor.live.models import Device
    from monitor.notifications import dispatch
    from monitor.notifications.models import Delivery
    from monitor.operations.tasks import tick
    from monitor.patients.models import Patient
    from monitor.work import queue, runner

    began = timezone.now()
    # Open alerts escalate every 15 minutes, and a tenth of the check-ins are missed over an hour.
    run_sql("UPDATE alerts_alert SET opened_at = opened_at - id % 887 * interval '1 s' WHERE state = 'open'")
    late_now = began - HOUR
    run_sql(f"UPDATE care_schedule SET due_at = '{late_now}'::timestamptz + random() * interval '10 hours'")
    # Over the same minutes, one stream in a hundred passes the limit of silence.
    lost = list(Device.objects.values_list("pk", flat=True))[::100]
    for number, pk in enumerate(lost):
        stopped = began - 10 * MINUTE * number / len(lost)
        Device.objects.filter(pk=pk).update(sampled_until=stopped, worn_until=stopped)
    changed = Q(devices__in=lost) | Q(alerts__state="open") | Q(schedule__due_at__lt=late_now + 10 * MINUTE)
    review_all(Patient.objects.filter(changed).distinct())
    schedule: dict[str, Any] = settings.CELERY_BEAT_SCHEDULE
    ticks_at_a_time = round(TICK_S / schedule["tick"]["schedule"])
    times, used = defaultdict(list), []
    for _ in range(TICKS):
        clock.shift(TICK_S)
        Device.objects.exclude(pk__in=lost).update(sampled_until=timezone.now(), worn_until=timezone.now())
        before = processor_ms()
        with queue.working_alone():
            turns = [(milliseconds(tick), milliseconds(runner.drain)) for _ in range(ticks_at_a_time)]
        for name, each in zip(
            ("The timers", "The jobs that they queued"), zip(*turns, strict=True), strict=True
        ):
            times[name].append(sum(each))
        used.append(processor_ms() - before)
        sending = Delivery.objects.filter(created_at=timezone.now()).values_list("channel", flat=True)
        wait(dispatch.hand_out(sending))
    times["All"] = [sum(parts) for parts in zip(*times.values(), strict=True)]
    print(f"\n| Timer | Median ms in {TICK_S} s | Most |\n|---|--:|--:|")
    for name, each in (times | {"All, in processor time with the database's": used}).items():
        print(f"| {name} | {statistics.median(each):.0f} | {max(each):.0f} |")
    events = AlertEvent.objects.filter(time__gt=began, user=None).count()
    print(f"\nThey raised or escalated {events} alerts.")
    return max(times["All"]) <= MOST_OF_PERIOD * 1000 * TICK_S


if __name__ == "__main__":
    sys.exit(main())
