import shutil
import stat
from datetime import UTC, datetime

import pyrage
import requests

from tests.stack.buckets import S3
from tests.stack.servers import wait_for

TABLES = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'",
    "postgresql": "SELECT tablename FROM pg_tables WHERE schemaname = current_schema()",
}
# moto checks only that a request claims to be signed.
SIGNED = {"Authorization": "AWS testing:testing", "Content-Type": "application/octet-stream"}
TOUCHED_BY_A_RUNNING_SITE = {"work_heartbeat"}


def rows(site):
    tables = {name for (name,) in site.sql(TABLES["postgresql" if "DATABASE_URL" in site.env else "sqlite"])}
    return {
        table: sorted(map(repr, site.sql(f'SELECT * FROM "{table}"')))
        for table in tables - TOUCHED_BY_A_RUNNING_SITE
    }


def files(site):
    folder = site.data / "uploads"
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def start_web_and_worker(site, **worker_env):
    site.launch("worker", **worker_env)
    site.wait_until_up(site.launch("web"))


def test_a_backup_of_a_running_site_restores_every_row_and_file(
    site, request, new_site, fast_breathing_export, tmp_path
):
    start_web_and_worker(site)
    assert site.finished(site.upload(fast_breathing_export).json()["id"])["status"] == "done"
    check_in = {"feeling": "worse", "spo2": 95}
    site.request("POST", f"/api/v1/patients/{site.patient_id}/check-ins", "patient", json=check_in)
    added = site.request("POST", f"/api/v1/patients/{site.patient_id}/devices", json={"name": "Band"})
    key = added.json()["token"]
    batch = {"start": datetime.now(UTC).isoformat(), "ppg_fs": 1000, "ppg": [1.5]}
    site.request("POST", "/api/v1/ingest/samples", json=batch, headers={"Authorization": f"Bearer {key}"})
    wait_for(
        lambda: site.sql(
            "SELECT 1 FROM live_device WHERE read_at > grew_at AND NOT EXISTS (SELECT 1 FROM work_job)"
        ),
        "a worker",
    )
    site.manage("backup", tmp_path)
    (backup,) = tmp_path.iterdir()
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    before = rows(site), files(site)
    assert [len(before[0][table]) for table in ("uploads_reading", "care_checkin", "live_batch")] == [
        12,
        1,
        1,
    ]
    assert fast_breathing_export.read_bytes() in before[1].values()
    site.kill()

    elsewhere = new_site()
    if "DATABASE_URL" in site.env:
        postgres = request.getfixturevalue("postgres")
        elsewhere.env["DATABASE_URL"] = postgres.url(postgres.new_database())
    elsewhere.manage("restore", backup)
    assert (rows(elsewhere), files(elsewhere)) == before

    site.sql("DELETE FROM uploads_reading")
    shutil.rmtree(site.data / "uploads")
    assert "Pass --replace" in site.run("restore", backup).stderr
    assert files(site) == {}
    site.manage("restore", backup, "--replace")
    assert (rows(site), files(site)) == before


def test_a_buckets_files_are_backed_up_and_restored_to_another(
    embedded_site, fast_breathing_export, tmp_path
):
    site, content = embedded_site, fast_breathing_export.read_bytes()
    with S3.running() as s3:
        site.env |= s3.new_bucket()
        stored = f"{s3.endpoint}/{site.env['BREATHBOARD_S3_BUCKET']}/sessions/a/0"
        requests.put(stored, content, headers=SIGNED, timeout=60).raise_for_status()
        site.manage("backup", tmp_path / "backup.zip")
        site.env |= s3.new_bucket()
        site.manage("restore", tmp_path / "backup.zip", "--replace")
        stored = f"{s3.endpoint}/{site.env['BREATHBOARD_S3_BUCKET']}/sessions/a/0"
        assert (requests.get(stored, headers=SIGNED, timeout=60).content, files(site)) == (content, {})


def test_a_corrupt_database_and_a_lost_secret_key_come_back_from_an_encrypted_backup(embedded_site, tmp_path):
    site = embedded_site
    site.env["BREATHBOARD_SECRET_KEY"] = ""
    identity = pyrage.x25519.Identity.generate()
    (tmp_path / "key.txt").write_text(f"# public key: {identity.to_public()}\n{identity}\n")
    site.manage("backup", tmp_path, "--encrypt-to", identity.to_public())
    (backup,) = tmp_path.glob("*.zip.age")
    assert b"manifest.json" not in backup.read_bytes()
    key = (site.data / "secret_key").read_text()
    (site.data / "secret_key").unlink()
    (site.data / "breathboard.sqlite3").write_bytes(b"rubbish" * 1000)
    site.manage("restore", backup, "--replace", "--identity", tmp_path / "key.txt")
    assert site.sql("SELECT mrn FROM patients_patient") == [("MRN-1001",)]
    assert (site.data / "secret_key").read_text() == key
