"""Patients upload an hour each at the same moment while nurses poll the ward board, on the loopback address.

    python -m benchmarks.load [--stack embedded]

Round 1 has the uploads alone, and compares the processor time of every server process with what rrcore needs
for the same files. Round 2 has the next hour's uploads with the nurses. Round 3 has the nurses alone.
"""

import argparse
import json
import os
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # As in a worker.

import psutil
import requests

import rrcore
from benchmarks.temporary_site import running_site
from rrcore import simulate
from tests.stack.servers import wait_for
from tests.stack.site import Site

# The seconds that each poll took, or None where it failed.
Polls = list[float | None]

DISTINCT_RECORDINGS = 10
MOST_SLOWING, MOST_OVERHEAD = 5, 2
POLL_HEADERS = {"HX-Request": "true", "X-Background": "1"}
CAST = """
import json
from django.core.management import call_command
from monitor.accounts import tokens
from monitor.patients.models import Bed, Patient, User, Ward
from tests.stack.site import PASSWORD

call_command("migrate", verbosity=0)
wards = [Ward.objects.create(name=f"Ward {{n}}") for n in range({wards})]
for n in range({nurses}):
    User.objects.create_user(f"nurse{{n}}", password=PASSWORD, role="nurse").wards.add(wards[n % len(wards)])
issued = {{}}
for n in range({patients} + 1):
    ward, user = wards[n % len(wards)], User.objects.create_user(f"patient{{n}}")
    bed = Bed.objects.create(ward=ward, label=str(n))
    patient = Patient.objects.create(mrn=str(n), name=f"Patient {{n}}", ward=ward, bed=bed, user=user)
    issued[patient.pk] = tokens.issue(user)
print(json.dumps(issued))
"""


def exports(folder: Path, hours_ago: int, count: int) -> list[Path]:
    """An hour of E4 signal for each patient. A third of the minutes move, and one in ten breathes fast."""
    start = datetime.now(UTC) - timedelta(hours=hours_ago)
    files = []
    for n in range(min(count, DISTINCT_RECORDINGS)):
        motion = [0.6 * ((minute + 3 * n) % 15 < 5) for minute in range(60)]
        signals = simulate.wrist(27 if n == 0 else 11 + n, 60, pulse=90 - 2 * n, motion=motion, seed=n)
        files.append(simulate.write_e4(signals, folder / f"{hours_ago}-{n}.zip", start))
    return [files[n % len(files)] for n in range(count)]


def rrcore_seconds(files: list[Path]) -> float:
    def read_and_estimate(file: Path) -> None:
        signals = rrcore.read(file).signals
        assert signals
        assert len(rrcore.estimate(signals.ppg, signals.fs, signals.acc, signals.acc_fs).readings) == 60

    read_and_estimate(files[0])
    began = time.process_time()
    for file in files:
        read_and_estimate(file)
    return time.process_time() - began


def server_seconds() -> float:
    """Processor time so far of everything that this program has started, ended children included."""
    total = 0
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def stored_bytes(site: Site) -> tuple[int, int]:
    """Bytes in the file storage, and in the database."""
    files = sum(file.stat().st_size for file in (site.data / "uploads").rglob("*") if file.is_file())
    if "DATABASE_URL" in site.env:
        site.sql("VACUUM")
        return files, site.sql("SELECT pg_database_size(current_database())")[0][0]
    return files, site.sql("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")[0][0]


def upload_all(site: Site, patients: list[str], files: list[Path], timeout: float) -> int:
    """Send every file at once and wait for the last reading. Returns how many did not end as done."""

    def send(patient: str, file: Path) -> None:
        together.wait()
        with suppress(requests.RequestException):
            site.upload(file, patient_id=patient, user=patient)

    def count(*statuses: str) -> int:
        query = f"SELECT count(*) FROM uploads_watchsession WHERE status IN {('', *statuses)}"
        return database.execute(query).fetchall()[0][0]

    # One connection, because opening one for each look would count as the site's work.
    with site.connect() as database:
        together, done_before = threading.Barrier(len(patients)), count("done")
        with ThreadPoolExecutor(len(patients)) as pool:
            list(pool.map(send, patients, files))
        deadline = time.monotonic() + timeout
        while count("queued", "processing") and time.monotonic() < deadline:
            time.sleep(1)
        return len(patients) - (count("done") - done_before)


@contextmanager
def polling(site: Site, browsers: list[requests.Session], every: float) -> Iterator[Polls]:
    """A poll that falls due while that nurse still waits for the last one counts as failed."""
    results: Polls = []
    stop = threading.Event()

    def poll(browser: requests.Session) -> None:
        began, ok = time.perf_counter(), False
        with suppress(requests.RequestException):
            response = requests.get(
                f"{site.url}/board/", headers=POLL_HEADERS, cookies=browser.cookies, timeout=60
            )
            ok = response.status_code == 200 and b"Patient " in response.content
        results.append(time.perf_counter() - began if ok else None)

    def schedule() -> None:
        began, turn = time.monotonic(), 0
        last: dict[requests.Session, Future[None]] = {}
        while not stop.wait(began + turn * every / len(browsers) - time.monotonic()):
            browser = browsers[turn % len(browsers)]
            if browser in last and not last[browser].done():
                results.append(None)
            else:
                last[browser] = pool.submit(poll, browser)
            turn += 1

    with ThreadPoolExecutor(len(browsers) + 1) as pool:
        clock = pool.submit(schedule)
        try:
            yield results
        finally:
            stop.set()
            clock.result()


def milliseconds(polls: Polls) -> tuple[float, float]:
    """The median and the 95th percentile."""
    cuts = statistics.quantiles([1000 * poll for poll in polls if poll], n=20, method="inclusive")
    return cuts[9], cuts[18]


def start_site(stack: ExitStack, options: argparse.Namespace) -> Site:
    site = stack.enter_context(running_site(options.stack))
    site.tokens = json.loads(site.shell(CAST.format(**vars(options))))
    site.start()
    wait_for(lambda: site.status("/readyz") == 200, "the worker")
    return site


def measure(site: Site, folder: Path, options: argparse.Namespace) -> bool:
    """Prints the figures, and returns whether the site kept up."""
    warm_up, *patients = site.tokens
    hours = len(patients)
    first, second = exports(folder, 2, hours), exports(folder, 1, hours)
    browsers = [site.sign_in(f"nurse{n}") for n in range(options.nurses)]
    with polling(site, browsers, options.every):
        failed = upload_all(site, [warm_up] * 2, [first[0], second[0]], options.timeout)

    alone = rrcore_seconds(first)
    size, seconds = stored_bytes(site), server_seconds()
    failed += upload_all(site, patients, first, options.timeout)
    whole = server_seconds() - seconds

    began = time.monotonic()
    with polling(site, browsers, options.every) as busy:
        failed += upload_all(site, patients, second, options.timeout)
    elapsed, seconds = time.monotonic() - began, server_seconds()
    with polling(site, browsers, options.every) as idle:
        time.sleep(options.idle)
    per_poll = (server_seconds() - seconds) / len(idle)
    files, database = (
        (now - then) * 12 / hours / 1e6 for now, then in zip(stored_bytes(site), size, strict=True)
    )

    failed += (busy + idle).count(None)
    (idle_median, idle_p95), (busy_median, busy_p95) = milliseconds(idle), milliseconds(busy)
    print(f"Failed uploads and polls     {failed}")
    print(f"Uploads done within          {elapsed:.0f} s")
    print(
        f"Board when idle              median {idle_median:.0f} ms, p95 {idle_p95:.0f} ms, {len(idle)} polls"
    )
    print(
        f"Board under load             median {busy_median:.0f} ms, p95 {busy_p95:.0f} ms, {len(busy)} polls"
    )
    print(f"  p95 over the idle median   {busy_p95 / idle_median:.1f}")
    print(f"Processor time per poll      {1000 * per_poll:.0f} ms")
    print(f"Processor time for uploads   whole path {whole:.1f} s, rrcore alone {alone:.1f} s")
    print(f"  whole path over rrcore     {whole / alone:.2f}")
    print(f"Patient-days per core-hour   {hours / 24 / (whole / 3600):.0f}")
    print(f"Stored per patient-day       files {files:.1f} MB, database {database:.2f} MB")
    return not failed and busy_p95 <= MOST_SLOWING * idle_median and whole <= MOST_OVERHEAD * alone


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--stack", choices=["server", "embedded"], default="server")
    parser.add_argument("--patients", type=int, default=100)
    parser.add_argument("--nurses", type=int, default=20)
    parser.add_argument("--wards", type=int, default=5)
    parser.add_argument("--every", type=float, default=5, help="seconds between a nurse's polls (a page: 10)")
    parser.add_argument("--idle", type=float, default=15, help="seconds of polling with no uploads")
    parser.add_argument("--timeout", type=float, default=180, help="seconds allowed for a round of uploads")
    options = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        met = measure(start_site(stack, options), folder, options)
    sys.exit(0 if met else "The site lost work, or was too slow.")


if __name__ == "__main__":
    main()
