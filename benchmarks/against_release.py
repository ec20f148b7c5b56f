"""Do a live minute, the ward board and a poll of it cost no more than they did in a release?

    python -m benchmarks.against_release [--release d54d46f] [--turns 60]

This checkout and the release each run a temporary SQLite site in a process of their own. The two take turns,
so that a busy machine slows both alike. A ratio is the median, over the turns, of this checkout's processor
time over the release's. Both processes run this file, so it may use only what both checkouts have.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from importlib import import_module
from pathlib import Path
from statistics import median
from typing import Any

import django
import time_machine
from django.apps import apps

CHECKOUT = Path(__file__).resolve().parent.parent
NOW = datetime(2026, 3, 10, 12, tzinfo=UTC)
MINUTE, HOUR = timedelta(minutes=1), timedelta(hours=1)
PATIENTS, HOURS_OF_HISTORY = 25, 6
# A minute is read with the six before it, so a stream's first minutes cost less than the rest.
WARM_UP_TURNS = 8
WELL: dict[str, Any] = {"spo2": 97, "on_oxygen": False, "systolic_bp": 124, "pulse": 72, "acvpu": "A"}

Costs = Iterator[float]
"""Does the work once more for each item, and gives the milliseconds that it took."""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--release", default="d54d46f")
    parser.add_argument("--turns", type=int, default=60)
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        return serve()
    # Both sites inherit this one core, because one core of a shared machine may be slower than the next.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory(prefix="breathboard-benchmark-") as name, ExitStack() as running:
        release = Path(name, "release")
        release.mkdir()
        archive = subprocess.check_output(["git", "archive", options.release], cwd=CHECKOUT)
        subprocess.run(["tar", "-x"], input=archive, cwd=release, check=True)
        before = running.enter_context(start(release, Path(name, "before")))
        after = running.enter_context(start(CHECKOUT, Path(name, "after")))
        print(f"Median of {options.turns} turns, in ms of processor time\n")
        print(f"| | {options.release} | This checkout | Ratio |\n|---|---|---|---|")
        ratios = [compare(work, before, after, options.turns) for work in WORK]
    return int(max(ratios) > 1)


def start(checkout: Path, data: Path) -> subprocess.Popen[str]:
    ours = ("BREATHBOARD_", "DATABASE_URL", "REDIS_URL")
    env = {name: value for name, value in os.environ.items() if not name.startswith(ours)} | {
        "PYTHONPATH": str(checkout),
        "PYTHONHASHSEED": "0",
        "DJANGO_SETTINGS_MODULE": "monitor.settings",
        "BREATHBOARD_DATA": str(data),
        "BREATHBOARD_LOG_LEVEL": "warning",
    }
    command = [sys.executable, "-P", __file__, "--serve"]
    return subprocess.Popen(command, env=env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def compare(work: str, before: subprocess.Popen[str], after: subprocess.Popen[str], turns: int) -> float:
    costs: dict[subprocess.Popen[str], list[float]] = {before: [], after: []}
    for turn in range(WARM_UP_TURNS + turns):
        for site in (before, after) if turn % 2 else (after, before):
            costs[site].append(ask(site, work))
    old, new = costs[before][WARM_UP_TURNS:], costs[after][WARM_UP_TURNS:]
    ratio = median(ours / theirs for ours, theirs in zip(new, old, strict=True))
    print(f"| {work} | {median(old):.1f} | {median(new):.1f} | {ratio:.3f} |", flush=True)
    return ratio


def ask(site: subprocess.Popen[str], work: str) -> float:
    assert site.stdin and site.stdout
    print(work, file=site.stdin, flush=True)
    if answer := site.stdout.readline():
        return float(answer)
    raise SystemExit(f"{work}: a site stopped, and the cause is above.")


def serve() -> int:
    """Answer each line that names some work with what it cost."""
    from django.core.management import call_command

    django.setup()
    call_command("migrate", verbosity=0)
    with time_machine.travel(NOW, tick=False) as clock:
        costs = {work: begin(clock) for work, begin in WORK.items()}
        for line in sys.stdin:
            print(next(costs[line.strip()]), flush=True)
    return 0


def admit(ward: Any, number: int, rr: float, now: datetime) -> Any:
    """A patient with a reading for each minute of the last hours, and a set of observations."""
    from monitor.patients.models import Patient
    from monitor.uploads.models import Reading, WatchSession
    from monitor.uploads.signals import readings_changed
    from monitor.vitals import observations

    since, name = now - HOURS_OF_HISTORY * HOUR, f"{ward.name} {number}"
    patient = Patient.objects.create(mrn=name, name=name, ward=ward, admitted_at=since)
    session = patient.sessions.create(status="done", started_at=since, ended_at=now)
    same = {"patient": patient, "session": session, "low": rr - 1, "high": rr + 1, "pulse": 72, "motion": 0}
    Reading.objects.bulk_create(
        Reading(time=since + minute * MINUTE, rr=rr + minute % 5 / 5, confidence=0.95, **same)
        for minute in range(HOURS_OF_HISTORY * 60)
    )
    readings_changed.send(WatchSession, patient=patient, since=since, until=now)
    observations.record(patient, None, taken_at=now - 2 * HOUR, rr=round(rr), temperature_c=36.9, **WELL)
    return patient


def boards(clock: Any, polled: bool) -> Costs:
    from django.test import Client
    from django.utils import timezone

    from monitor.patients.models import User, Ward

    ward = Ward.objects.create(name="Polled" if polled else "Drawn", timezone="Europe/London")
    nurse = User.objects.create(username=ward.name, role="nurse")
    nurse.wards.add(ward)
    # Every sixth patient breathes fast, and so has alerts.
    patients = [admit(ward, n, 16 if n % 6 else 27, timezone.now()) for n in range(PATIENTS)]
    assert patients[0].alerts.exists()
    client, headers = Client(SERVER_NAME="127.0.0.1"), {}
    client.force_login(nurse)
    if polled:
        headers = {"HX-Request": "true", "X-Background": "1"}
        headers["If-None-Match"] = client.get("/board/", headers=headers)["ETag"]
    while True:
        began = time.process_time()
        response = client.get("/board/", headers=headers)
        spent = time.process_time() - began
        assert response.status_code == (304 if polled else 200)
        yield 1000 * spent


def live_minutes(clock: Any, batch_s: int) -> Costs:
    from django.test import Client
    from django.utils import timezone

    from monitor.live import devices
    from monitor.patients.models import Ward
    from rrcore import simulate

    # The release ran streams from a queue of their own.
    runner = import_module(
        "monitor.work.runner" if apps.is_installed("monitor.work") else "monitor.live.runner"
    )

    first, signals = timezone.now(), simulate.wrist(16, 60, seed=1)
    patient = admit(Ward.objects.create(name=f"Every {batch_s} s"), 0, 16, first)
    _, key = devices.add(patient, "Band", None)
    client = Client(SERVER_NAME="127.0.0.1", headers={"Authorization": f"Bearer {key}"})
    for minute in itertools.count():
        spent = 0.0
        for second in range(minute * 60, minute * 60 + 60, batch_s):
            part = signals.cut(second % 3600, second % 3600 + batch_s)
            body = batch(part, first + timedelta(seconds=second))
            clock.move_to(first + timedelta(seconds=second + batch_s))
            began = time.process_time()
            response = client.post("/api/v1/ingest/samples", body, content_type="application/json")
            spent += time.process_time() - began
            assert response.status_code == 202
        began = time.process_time()
        runner.drain()
        spent += time.process_time() - began
        # The runner only logs a failure, which would pass for speed.
        assert patient.devices.get().read_until == timezone.now()
        yield 1000 * spent


def batch(part: Any, start: datetime) -> str:
    samples = {"ppg": part.ppg.round(2).tolist(), "acc": part.acc.round(3).tolist()}
    rates = {"ppg_fs": part.fs, "acc_fs": part.acc_fs}
    return json.dumps({"start": start.isoformat(), "battery": 80} | samples | rates)


WORK: dict[str, Callable[[Any], Costs]] = {
    "A live minute, in batches of 10 s": lambda clock: live_minutes(clock, 10),
    "A live minute, in batches of 30 s": lambda clock: live_minutes(clock, 30),
    f"A board of {PATIENTS} patients": lambda clock: boards(clock, polled=False),
    "A poll of it, with nothing changed": lambda clock: boards(clock, polled=True),
}

if __name__ == "__main__":
    sys.exit(main())
