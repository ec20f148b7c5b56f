"""Patients stream at once while nurses poll the ward board, on the loopback address. About 8 minutes.

    python -m benchmarks.live [FOLDER] [--stack embedded]

Round 1 has the streams alone, and compares the processor time of every server process with what NeuroKit2
needs for the same signals. Round 2 has the nurses too, and times each minute from its last sample until its
reading is stored, its alerts are reviewed and a poll would show it.
"""

import argparse
import http.client
import json
import math
import os
import sys
import threading
import time
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # As in a worker.

import numpy as np
import psutil

from benchmarks.load import POLL_HEADERS, milliseconds, polling, server_seconds, start_site
from benchmarks.peers import neurokit2
from benchmarks.speed import FOLDER, joined, seconds_per_hour
from rrcore import simulate
from rrcore.signals import Signals
from tests.stack.servers import wait_for
from tests.stack.site import Site

DISTINCT_RECORDINGS = 10
# Sent beforehand as a backlog, so that every timed minute is read with all that the tracker looks back on.
LEAD_IN_S = 360
WITHIN_S = 15
SIZED_FOR = 10_000


def simulated(number: int) -> Signals:
    """An hour. A third of the minutes move, and the first patient breathes fast."""
    motion = [0.6 * ((minute + 3 * number) % 15 < 5) for minute in range(60)]
    rr = 27 if number == 0 else 11 + number
    return simulate.wrist(rr, 60, pulse=90 - 2 * number, motion=motion, seed=number)


def is_like_an_e4(path: Path) -> bool:
    with np.load(path) as file:
        return "acc" in file and (file["ppg_fs"], file["acc_fs"]) == (64, 32)


def hours(folder: Path) -> list[Signals]:
    """The wrist recordings that `benchmarks.speed` takes, as far as there are any, and one that alerts."""
    paths = [path for path in sorted(folder.rglob("*.npz")) if is_like_an_e4(path)]
    real = [joined(paths[n:] + paths[:n], 1) for n in range(min(len(paths), DISTINCT_RECORDINGS - 1))]
    return [*real, *map(simulated, range(DISTINCT_RECORDINGS - len(real)))]


class Band(threading.Thread):
    """Sends each batch as soon as it is whole. As the real senders' do, they follow the clock."""

    def __init__(self, site: Site, key: str, signals: Signals, start_s: float, cuts: list[float]) -> None:
        super().__init__(daemon=True)
        self.connection = http.client.HTTPConnection("127.0.0.1", site.port, timeout=60)
        self.headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
        self.signals, self.start_s, self.cuts, self.failed = signals, start_s, cuts, 0
        self.answers: list[float] = []

    def run(self) -> None:
        for since, until in zip(self.cuts, self.cuts[1:], strict=False):
            part = self.signals.cut(since, until)
            assert part.acc is not None
            body = {"start": datetime.fromtimestamp(self.start_s + since, UTC).isoformat(), "battery": 80}
            samples = {"ppg": part.ppg.round(2).tolist(), "acc": part.acc.round(3).tolist()}
            text = json.dumps(body | samples | {"ppg_fs": part.fs, "acc_fs": part.acc_fs})
            time.sleep(max(self.start_s + until - time.time(), 0))
            began = time.monotonic()
            self.failed += not self.post(text.encode())
            self.answers.append(time.monotonic() - began)

    def post(self, body: bytes) -> bool:
        try:
            self.connection.request("POST", "/api/v1/ingest/samples", body, self.headers)
            response = self.connection.getresponse()
            response.read()
        except (OSError, http.client.HTTPException):
            self.connection.close()
            return False
        return response.status == 202


def delays(site: Site, ends: list[float], patients: int) -> list[float]:
    """For each minute that ends at one of these times, the seconds until it was read. Infinite if never."""
    found: list[float] = []
    with site.connect() as database:
        for end in ends:
            time.sleep(max(end - time.time(), 0))
            moment, read = datetime.fromtimestamp(end, UTC), 0
            stamp = moment.isoformat() if "DATABASE_URL" in site.env else f"{moment:%Y-%m-%d %H:%M:%S}"
            query = f"SELECT count(*) FROM live_device WHERE read_until >= '{stamp}'"
            while read < patients and time.time() < end + 55:
                time.sleep(0.25)
                now_read = database.execute(query).fetchall()[0][0]
                found, read = found + [time.time() - end] * (now_read - read), now_read
            found += [math.inf] * (patients - read)
    return found


def megabytes(site: Site) -> float:
    return sum(process.memory_full_info().pss for process in site.processes()) / 1e6


def measure(site: Site, options: argparse.Namespace) -> bool:
    """Prints the figures, and returns whether the site kept up."""
    recordings = hours(options.folder)
    peer_s = seconds_per_hour(neurokit2, recordings[::3])
    patients = list(site.tokens)[: options.patients]
    keys = [
        site.request("POST", f"/api/v1/patients/{pk}/devices", pk, json={"name": "Band"}).json()["token"]
        for pk in patients
    ]
    browsers = [site.sign_in(f"nurse{n}") for n in range(options.nurses)]

    start_s, count = time.time() // 60 * 60 - LEAD_IN_S, len(patients)
    # The backlog has at least half a minute to be read.
    first_end = math.ceil((time.time() + 30 + count / 20) / 60) * 60
    ends = [first_end + 60.0 * n for n in range(2 * options.minutes)]
    bands = []
    for n, key in enumerate(keys):
        # On whole samples of both sensors.
        phase = 1 + options.spread * 32 * n // count / 32
        cuts = np.arange(LEAD_IN_S + phase, ends[-1] - start_s + options.batch, options.batch)
        bands.append(Band(site, key, recordings[n % DISTINCT_RECORDINGS], start_s, [0, *cuts]))
        bands[-1].start()
        time.sleep(0.04)

    time.sleep(max(ends[0] - 1 - time.time(), 0))
    for band in bands:
        band.answers.clear()
    memory, seconds = megabytes(site), server_seconds()
    alone = delays(site, ends[: options.minutes], count)
    time.sleep(max(ends[options.minutes] - 1 - time.time(), 0))
    hour_s = (server_seconds() - seconds) / count / options.minutes * 60
    with polling(site, browsers, options.every) as polls:
        watched = delays(site, ends[options.minutes :], count)
    for band in bands:
        band.join(60)
    boards = [
        browser.get(f"{site.url}/board/", headers=POLL_HEADERS).text for browser in browsers[: options.wards]
    ]
    live = sum(board.count("<b>Live</b>") for board in boards)
    grown = megabytes(site) / memory
    minutes = round((ends[-1] - start_s) / 60)
    wait_for(lambda: not site.sql("SELECT * FROM work_job WHERE kind = 'stream'"), "the last minute", 60)
    miscounted = count * minutes - site.sql("SELECT count(*) FROM uploads_reading")[0][0]

    site.kill()
    age = json.loads(site.shell("from benchmarks.stream_age import main; main()"))
    hour_s += age["packing_s"]
    failed = sum(band.failed for band in bands) + polls.count(None) + abs(miscounted) + abs(count - live)
    in_time = np.mean(np.array(watched) <= WITHIN_S)
    answers = milliseconds([answer for band in bands for answer in band.answers])
    print(f"Load average before the run    {options.load:.1f}, on {psutil.cpu_count()} cores")
    print(f"Failed batches, polls, minutes {failed}")
    print(f"Minutes within {WITHIN_S} s            {in_time:.1%}")
    for name, found in (("with the boards", watched), ("alone", alone)):
        median, p95 = np.quantile(found, [0.5, 0.95], method="higher")
        print(f"  {name:<28} median {median:.1f} s, p95 {p95:.1f} s, {len(found)} minutes")
    print("Answer to a batch              median {:.0f} ms, p95 {:.0f} ms".format(*answers))
    print("Board                          median {:.0f} ms, p95 {:.0f} ms".format(*milliseconds(polls)))
    print(f"Processor time per hour        live path {hour_s:.2f} s, NeuroKit2 {peer_s:.2f} s")
    print(f"  live path over NeuroKit2     {hour_s / peer_s:.2f}")
    print(f"Memory of the site             {memory:.0f} MB, and {grown:.2f} times that at the end")
    print("At {1} days over {0}".format(*age["days"]).ljust(31), end="")
    print(f"cost {age['cost']:.2f}, memory {age['memory']:.2f}")
    cores, gigabytes = SIZED_FOR * hour_s / 3600, SIZED_FOR * age["hour_bytes"] * 24 / 1e9
    print(
        f"{SIZED_FOR:,} patients".ljust(31)
        + f"{cores:.0f} cores kept busy, {gigabytes:.0f} GB of signal a day"
    )
    return bool(not failed and in_time >= 0.95 and hour_s < peer_s and max(age["cost"], age["memory"]) <= 1.1)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=FOLDER, help="wrist recordings; else simulated"
    )
    parser.add_argument("--stack", choices=["server", "embedded"], default="server")
    parser.add_argument("--patients", type=int, default=300)
    parser.add_argument("--nurses", type=int, default=20)
    parser.add_argument("--wards", type=int, default=10)
    parser.add_argument("--every", type=float, default=10, help="seconds between a board's polls")
    parser.add_argument("--batch", type=int, default=10, help="seconds of signal in a batch")
    parser.add_argument("--spread", type=int, default=4, help="seconds over which the bands' batches end")
    parser.add_argument(
        "--minutes", type=int, default=2, choices=range(1, 21), metavar="N", help="in each round"
    )
    options = parser.parse_args(namespace=argparse.Namespace(load=os.getloadavg()[0]))
    with ExitStack() as stack:
        met = measure(start_site(stack, options), options)
    sys.exit(0 if met else "The site lost work, or was too slow.")


if __name__ == "__main__":
    main()
