"""`python -m tests.stack.releases` writes this version's backups. Run it once, as the version is released."""

import json
import tempfile
import tomllib
from datetime import UTC, datetime, timedelta
from pathlib import Path

from rrcore import simulate
from tests.needs import ROOT
from tests.stack.servers import Postgres, wait_for
from tests.stack.site import Site

FOLDER = Path(__file__).parent
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
OBSERVED = {
    "spo2": 93,
    "on_oxygen": False,
    "systolic_bp": 118,
    "pulse": 92,
    "acvpu": "A",
    "temperature_c": 38.2,
}
NOTE_AND_CHANNEL = """
from monitor.notifications.models import Channel
from monitor.care import notes
from monitor.patients.models import Patient, User
notes.write(Patient.objects.get(), User.objects.get(username="nurse"), "Resting in bed")
Channel.objects.create(name="Desk", target="desk@example.org", enabled=False)
"""


def fill(site, folder):
    """Use the site as a ward would, so that each kind of record exists."""
    site.seed()
    site.launch("worker")
    site.wait_until_up(site.launch("web"))
    patient = f"patients/{site.patient_id}"
    signals = simulate.wrist(28, 8, pulse=92)
    export = simulate.write_e4(signals, folder / "watch.zip", datetime.now(UTC) - timedelta(minutes=9))
    session = site.finished(site.upload(export).json()["id"])
    assert session["status"] == "done", (session, site.log)
    stream(site, patient)
    site.shell(NOTE_AND_CHANNEL)
    (alert,) = site.api(f"{patient}/alerts", kind="rr_high")["items"]
    for user, method, path, body in [
        ("nurse", "POST", f"alerts/{alert['id']}/acknowledge", {"note": "Seen at the bedside"}),
        ("nurse", "POST", f"{patient}/observations", OBSERVED),
        ("patient", "POST", f"{patient}/check-ins", {"feeling": "worse", "spo2": 94}),
        ("admin", "PUT", f"{patient}/thresholds", {"rr_high": 24}),
    ]:
        response = site.request(method, f"/api/v1/{path}", user, json=body)
        assert response.ok, response.text
    return {name: site.api(f"{patient}/{name}")["items"] for name in ("readings", "alerts", "observations")}


def stream(site, patient):
    """Two minutes from a live device, which stay as batches."""
    added = site.request("POST", f"/api/v1/{patient}/devices", json={"name": "Band"})
    site.tokens["device"] = added.json()["token"]
    start = datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(minutes=20)
    body = {"start": start.isoformat(), "ppg_fs": 64, "ppg": simulate.wrist(16, 2).ppg.tolist()}
    response = site.request("POST", "/api/v1/ingest/samples", "device", json=body)
    assert response.status_code == 202, response.text
    wait_for(lambda: len(site.readings()) == 10, "the stream's minutes")


def write(engine, **env):
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder), **env)
        try:
            records = fill(site, Path(folder))
        finally:
            site.kill()
        backup = FOLDER / f"{VERSION}-{engine}.zip"
        backup.unlink(missing_ok=True)
        print(site.manage("backup", backup), end="")
        backup.with_suffix(".json").write_text(json.dumps(records) + "\n")


write("sqlite")
with Postgres.running() as postgres:
    write("postgresql", DATABASE_URL=postgres.url(postgres.new_database()))
