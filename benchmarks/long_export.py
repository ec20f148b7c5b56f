"""A nurse charts and polls while the largest Apple Health export that the limits allow is taken in.

    python -m benchmarks.long_export [--stack server] [--rates N] [--every SECONDS]

It fails if a request fails, if the worker is given up for dead, or if the export holds the nurse up.
"""

import argparse
import random
import statistics
import sys
import time
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.temporary_site import running_site
from tests.stack.site import Site

LONGEST_WAIT_SHARE = 1 / 50
RECORD = (
    '<Record type="HKQuantityTypeIdentifierRespiratoryRate" sourceName="Watch" unit="count/min" '
    'startDate="{0:%Y-%m-%d %H:%M:%S %z}" endDate="{0:%Y-%m-%d %H:%M:%S %z}" value="{1:.1f}"/>\n'
)


def write_export(path: Path, rates: int, every_s: int) -> Path:
    now, rng = datetime.now(UTC), random.Random(0)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        times = (now - timedelta(seconds=every_s * ago) for ago in range(rates, 0, -1))
        records = "".join(RECORD.format(moment, rng.gauss(15, 1.5)) for moment in times)
        archive.writestr("export.xml", f'<HealthData locale="en_GB">\n{records}</HealthData>')
    return path


def measure(site: Site, export: Path) -> bool:
    site.seed().start()
    browser, waits, failures = site.sign_in("nurse"), [], 0
    began = time.monotonic()
    session = site.upload(export).json()["id"]
    chart = f"/api/v1/patients/{site.patient_id}/observations"
    while site.sql(f"SELECT 1 FROM work_job WHERE kind <> 'review' AND subject = {session}"):
        for request in (
            lambda: site.request("POST", chart, json={"spo2": 97}),
            lambda: browser.get(f"{site.url}/board/", timeout=600),
        ):
            asked = time.monotonic()
            failures += not request().ok
            waits.append(time.monotonic() - asked)
        time.sleep(1)
    took = time.monotonic() - began
    ((readings,),) = site.sql("SELECT count(*) FROM uploads_reading")
    given_up = site.log.count("went silent")
    status = site.api(f"sessions/{session}")["status"]
    print(f"The export was {status} after {took:.0f} s, with {readings:,} readings.")
    print(f"Requests: {len(waits)}, of which {failures} failed. Workers given up for dead: {given_up}.")
    print(f"Wait: median {statistics.median(waits):.2f} s, longest {max(waits):.2f} s.")
    return status == "done" and not failures and not given_up and max(waits) <= LONGEST_WAIT_SHARE * took


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--stack", choices=["embedded", "server"], default="embedded")
    parser.add_argument("--rates", type=int, default=950_000)
    parser.add_argument("--every", type=int, default=60, help="seconds from one rate to the next")
    options = parser.parse_args()
    with running_site(options.stack) as site:
        met = measure(site, write_export(site.data.parent / "export.zip", options.rates, options.every))
    sys.exit(not met)


if __name__ == "__main__":
    main()
