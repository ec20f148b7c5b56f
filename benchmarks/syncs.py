"""How soon a phone's post is answered, and whether four that sync a month each hold anybody up.

    python -m benchmarks.syncs [--stack embedded] [--days 30]

Each phone has a pulse every 5 seconds, and an SpO2 and a rate every minute. Meanwhile other patients' phones
report an SpO2 of 84%, and a nurse loads the board. It fails if a request does, or a ratio is too high.
"""

import argparse
import json
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import requests

from benchmarks.temporary_site import running_site
from tests.stack.servers import wait_for
from tests.stack.site import Site

MOST_PER_VALUE, MOST_SLOWING = 20, 2
PHONES, ROUNDS, QUIET_PROBES, PROBE_EVERY_S = 4, 9, 20, 1.0
CAST = """
import json
from datetime import timedelta
from django.core.management import call_command
from django.utils import timezone
from monitor.live import devices
from monitor.patients.models import Patient, User, Ward
from tests.stack.site import PASSWORD

call_command("migrate", verbosity=0)
wards = [Ward.objects.create(name=name) for name in ("On the board", "Elsewhere")]
User.objects.create_user("nurse", password=PASSWORD, role="nurse").wards.add(wards[0])
keys = {}
for n in range(400):
    stay = {"ward": wards[n >= 24], "admitted_at": timezone.now() - timedelta(days=7)}
    patient = Patient.objects.create(mrn=str(n), name=f"Patient {n}", **stay)
    keys[patient.pk] = devices.add(patient, "Phone", None)[1]
call_command("worker", burst=True)
print(json.dumps(keys))
"""


def records(key: str, days: float, every_s: int, usual: float, spread: float, seed: int) -> list[dict]:
    """They wander around their usual level, as a wearer's do."""
    now, rng, off, made = datetime.now(UTC), random.Random(seed), 0.0, []
    for ago in range(round(days * 86400), 0, -every_s):
        off = 0.98 * off + rng.gauss(0, 0.2 * spread)
        made.append({key: round(usual + off, 1), "time": f"{now - timedelta(seconds=ago):%FT%TZ}"})
    return made


def history(days: float, seed: int) -> bytes:
    body = {
        "heart_rate": records("bpm", days, 5, 74, 9, seed),
        "oxygen_saturation": records("percentage", days, 60, 96, 1, seed + 100),
        "respiratory_rate": records("rate", days, 60, 15, 1.5, seed + 200),
    }
    return json.dumps(body, separators=(",", ":")).encode()


def one_value(percentage: int) -> bytes:
    record = {"percentage": percentage, "time": datetime.now(UTC).isoformat()}
    return json.dumps({"oxygen_saturation": [record]}).encode()


def seconds(action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


class Ward:
    def __init__(self, site: Site) -> None:
        self.site = site
        keys = list(json.loads(site.shell(CAST)).items())
        self.on_the_board, self.others = [key for _, key in keys[:24]], iter(keys[24:])
        site.start()
        wait_for(lambda: site.status("/readyz") == 200, "a worker")
        self.nurse = site.sign_in("nurse")

    def post(self, key: str, body: bytes) -> None:
        headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
        url = f"{self.site.url}/api/v1/ingest/hc-webhook"
        requests.post(url, body, headers=headers, timeout=600).raise_for_status()

    def is_reading(self) -> bool:
        return bool(self.site.sql("SELECT 1 FROM work_job WHERE kind = 'sync' LIMIT 1"))

    def answer_time(self, body: bytes) -> float:
        _, key = next(self.others)
        took = seconds(lambda: self.post(key, body))
        wait_for(lambda: not self.is_reading(), "the post to be read", timeout=600)
        return took

    def raise_alert(self) -> None:
        patient, key = next(self.others)
        with self.site.connect() as database:
            self.post(key, one_value(84))
            query = f"SELECT 1 FROM alerts_alert WHERE patient_id = {patient} AND kind = 'news2'"
            while not database.execute(query).fetchall():
                time.sleep(0.005)

    def load_board(self) -> None:
        self.nurse.get(f"{self.site.url}/board/", timeout=600).raise_for_status()

    def probes(self, goes_on: Callable[[int], bool]) -> Iterator[tuple[float, float]]:
        count = 0
        while goes_on(count):
            # At any point of the workers' own rhythm.
            time.sleep(random.uniform(0.5, 1.5) * PROBE_EVERY_S)
            yield seconds(self.raise_alert), seconds(self.load_board)
            count += 1


def answers(ward: Ward) -> bool:
    rounds = [(ward.answer_time(one_value(97)), ward.answer_time(history(2, n))) for n in range(ROUNDS)]
    short, long = map(statistics.median, zip(*rounds, strict=True))
    print(
        f"One value is answered in {short * 1000:.0f} ms, and two days ({len(history(2, 0)) / 1e6:.1f} MB) in"
    )
    print(f"{long * 1000:.0f} ms: {long / short:.1f} times as long, against a bound of {MOST_PER_VALUE}.\n")
    return long <= MOST_PER_VALUE * short


def fairness(ward: Ward, days: float) -> bool:
    bodies = [history(days, seed) for seed in range(PHONES)]
    # With something recent on its row, each patient costs the board as much before as after.
    for key in ward.on_the_board:
        ward.post(key, history(0.01, 0))
    quiet = list(ward.probes(lambda count: count < QUIET_PROBES))
    began = time.monotonic()
    with ThreadPoolExecutor(PHONES) as pool:
        posts = [
            pool.submit(ward.post, key, body) for key, body in zip(ward.on_the_board, bodies, strict=False)
        ]
        busy = list(ward.probes(lambda _: not all(post.done() for post in posts) or ward.is_reading()))
        for post in posts:
            post.result()
    print(f"{PHONES} syncs of {len(bodies[0]) / 1e6:.0f} MB were read in {time.monotonic() - began:.0f} s.")
    print("\n| | Quiet, ms | Meanwhile, ms | Ratio | Longest meanwhile, ms |\n|---|--:|--:|--:|--:|")
    ratios = []
    for index, name in enumerate(("Another patient's alert", "The board")):
        before, during = (statistics.median(probe[index] for probe in probes) for probes in (quiet, busy))
        longest = max(probe[index] for probe in busy)
        ratios.append(during / before)
        print(
            f"| {name} | {before * 1e3:.0f} | {during * 1e3:.0f} | {ratios[-1]:.2f} | {longest * 1e3:.0f} |"
        )
    print(f"\nThese are medians of {len(quiet)} and {len(busy)} tries, and the bound is {MOST_SLOWING}.")
    return max(ratios) <= MOST_SLOWING


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--stack", choices=["embedded", "server"], default="server")
    parser.add_argument("--days", type=float, default=30)
    options = parser.parse_args()
    with running_site(options.stack) as site:
        ward = Ward(site)
        met = [answers(ward), fairness(ward, options.days)]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
