import shutil
import stat
from zipfile import ZipFile

import pytest

from tests.stack.buckets import S3

TABLES = {
    "sqlite": "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%'",
    "postgresql": "SELECT tablename FROM pg_tables WHERE schemaname = 'public'",
}
TOUCHED_BY_A_RUNNING_SITE = {"uploads_heartbeat"}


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
    site.manage("backup", tmp_path)
    (backup,) = tmp_path.iterdir()
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600
    before = rows(site), files(site)
    assert len(before[0]["uploads_reading"]) == 12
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


def test_a_worker_shares_only_the_database_the_broker_and_a_bucket(
    server_site, fast_breathing_export, tmp_path
):
    site = server_site
    with S3.running() as s3:
        site.env |= s3.new_bucket()
        start_web_and_worker(site, BREATHBOARD_DATA=str(tmp_path / "another-machine"))
        assert site.finished(site.upload(fast_breathing_export).json()["id"])["status"] == "done"
        assert [reading["rr"] for reading in site.readings()] == pytest.approx([28] * 12, abs=1)
        assert files(site) == {}
        site.kill()

        site.manage("backup", tmp_path / "first.zip")
        site.env |= s3.new_bucket()
        site.manage("restore", tmp_path / "first.zip", "--replace")
        site.manage("backup", tmp_path / "second.zip")
    with ZipFile(tmp_path / "second.zip") as archive:
        assert fast_breathing_export.read_bytes() in map(archive.read, archive.namelist())


def test_a_corrupt_database_and_a_lost_secret_key_come_back(embedded_site, tmp_path):
    site = embedded_site
    site.env["BREATHBOARD_SECRET_KEY"] = ""
    site.manage("backup", tmp_path / "backup.zip")
    key = (site.data / "secret_key").read_text()
    (site.data / "secret_key").unlink()
    (site.data / "breathboard.sqlite3").write_bytes(b"rubbish" * 1000)
    site.manage("restore", tmp_path / "backup.zip", "--replace")
    assert site.sql("SELECT mrn FROM patients_patient") == [("MRN-1001",)]
    assert (site.data / "secret_key").read_text() == key
