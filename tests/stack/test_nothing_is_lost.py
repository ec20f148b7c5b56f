"""An accepted upload ends as done or failed, with nothing doubled, whatever happens to the real processes."""

import re
import resource
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest

from rrcore import simulate
from tests.stack.servers import wait_for

START = datetime(2024, 5, 6, 9, 30, tzinfo=UTC)
FAULTY = {"DJANGO_SETTINGS_MODULE": "tests.stack.faults"}


def short_export(folder, minutes):
    return simulate.write_e4(simulate.wrist(15, minutes), folder / f"{minutes}.zip", START.replace(year=2023))


def accepted(site, path):
    response = site.upload(path)
    assert response.status_code == 202, response.text
    return response.json()["id"]


def upload_and_hold(site, path, moment):
    (site.data / f"hold-{moment}").touch()
    session_id = accepted(site, path)
    wait_for((site.data / f"held-{moment}").exists, f"a worker to reach {moment}")
    return session_id


def end_leases(site):
    """Saves waiting half a minute for a dead worker's lease to run out."""
    site.sql("UPDATE work_job SET held_until = '2000-01-01 00:00:00' WHERE held_until IS NOT NULL")


def assert_whole(site, session_id, export):
    assert site.finished(session_id)["status"] == "done"
    stored = site.sql(f"SELECT rr FROM uploads_reading WHERE session_id = {session_id} ORDER BY time")
    assert [rr for (rr,) in stored] == pytest.approx(export.rates)
    assert site.sql("SELECT count(*) FROM alerts_alert WHERE kind = 'rr_high'") == [(1,)]
    wait_for(lambda: not site.sql("SELECT * FROM work_job"), "the queue to empty")


def test_a_worker_is_killed_in_the_middle_of_a_chunk(server_site, export):
    site = server_site
    site.launch("worker", **FAULTY)
    site.launch("scheduler")
    site.wait_until_up(site.launch("web"))
    session_id = upload_and_hold(site, export.path, "estimate")
    site.kill("worker")
    end_leases(site)
    site.launch("worker")
    assert_whole(site, session_id, export)


def test_everything_is_killed_after_the_alert_and_resumes_within_two_minutes(embedded_site, export):
    site = embedded_site
    site.wait_until_up(site.launch("serve", **FAULTY))
    session_id = upload_and_hold(site, export.path, "finish")
    site.kill()
    assert site.sql("SELECT status FROM uploads_watchsession") == [("processing",)]
    deadline = time.monotonic() + 120
    site.start()
    site.finished(session_id, timeout=deadline - time.monotonic())
    assert_whole(site, session_id, export)


def test_redis_stops_while_the_worker_is_busy_and_comes_back_empty(server_site, redis, export, tmp_path):
    site = server_site
    site.env |= FAULTY | {"BREATHBOARD_WORKER_PROCESSES": "1"}
    site.start()
    upload_and_hold(site, short_export(tmp_path, minutes=2), "estimate")
    redis.stop()
    (site.data / "held-estimate").unlink()
    wait_for(lambda: re.search("took no message|Connection to broker lost", site.log), "the worker to notice")
    session_id = accepted(site, export.path)
    redis.start()
    assert_whole(site, session_id, export)


def test_postgresql_restarts_in_the_middle_of_a_chunk(server_site, postgres, export):
    site = server_site
    site.env |= FAULTY
    site.start()
    session_id = upload_and_hold(site, export.path, "estimate")
    postgres.stop()
    (site.data / "held-estimate").unlink()
    wait_for(lambda: "An outage holds up estimate job" in site.log, "the worker to miss the database")
    postgres.start()
    assert_whole(site, session_id, export)


def test_the_same_file_arrives_at_once_and_every_task_is_delivered_many_times(site, export):
    site.wait_until_up(site.launch("web"))
    with ThreadPoolExecutor(4) as pool:
        responses = list(pool.map(site.upload, [export.path] * 4))
    assert sorted(response.status_code for response in responses) == [200, 200, 200, 202]
    [session_id] = {response.json()["id"] for response in responses}
    site.shell("from monitor.work.tasks import work\nfor _ in range(20): work.apply_async(task_id='again')")
    site.launch("worker")
    assert_whole(site, session_id, export)


def test_a_disk_that_takes_no_more_gives_a_clear_refusal(embedded_site, export):
    site = embedded_site
    site.wait_until_up(site.launch("web"))

    def limit_files_to(size):
        for process in site.processes("web"):
            resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    limit_files_to(export.path.stat().st_size // 2)
    refusal = site.upload(export.path)
    assert refusal.status_code == 507 and "run out of disk space" in refusal.text
    assert site.sql("SELECT * FROM uploads_watchsession") == []
    assert [*site.data.glob("tmp/*.upload*"), *site.data.glob("uploads/**/0")] == []
    limit_files_to(resource.RLIM_INFINITY)
    assert site.upload(export.path).status_code == 202


def test_a_file_that_kills_its_worker_is_given_up_and_the_next_is_read(embedded_site, tmp_path):
    site = embedded_site
    site.env |= FAULTY
    site.start()
    session_id = accepted(site, short_export(tmp_path, minutes=13))
    for attempt in (1, 2, 3):
        running = f"SELECT * FROM work_job WHERE held_until IS NOT NULL AND attempts = {attempt}"
        wait_for(lambda query=running: site.sql(query), f"attempt {attempt}")
        wait_for(
            lambda deaths=attempt: site.log.count("exited with 'signal 9") == deaths, "the worker's death"
        )
        end_leases(site)
    failed = site.finished(session_id)
    assert failed["status"] == "failed" and "tried several times" in failed["error"]
    assert site.finished(accepted(site, short_export(tmp_path, minutes=2)))["status"] == "done"


def test_a_week_long_upload_does_not_hold_up_a_short_one(embedded_site, tmp_path):
    hour = "".join(f"{value:.0f}\n" for value in simulate.wrist(15, 60).ppg).encode()
    with zipfile.ZipFile(tmp_path / "week.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("BVP.csv", b"%d\n64\n" % START.timestamp() + hour * 168)
    site = embedded_site
    site.launch("worker", BREATHBOARD_WORKER_PROCESSES="1")
    site.wait_until_up(site.launch("web"))
    short = short_export(tmp_path, minutes=5)
    week_id = accepted(site, tmp_path / "week.zip")
    wait_for(
        lambda: site.api(f"sessions/{week_id}")["progress"] > 0.15, "the week's first chunk", timeout=300
    )
    assert site.finished(accepted(site, short))["status"] == "done"
    [(waiting,)] = site.sql(f"SELECT count(*) FROM work_job WHERE kind = 'estimate' AND subject = {week_id}")
    assert waiting > 84


def test_an_erased_patient_leaves_no_trace_in_the_data_folder(embedded_site, tmp_path):
    site = embedded_site
    site.launch("worker")
    site.wait_until_up(site.launch("web"))
    export = short_export(tmp_path, minutes=2).rename(tmp_path / "Ada Example.zip")
    site.finished(accepted(site, export))

    def traces():
        files = [file for pattern in ("*.sqlite3*", "uploads/**/*") for file in site.data.glob(pattern)]
        return [file for file in files if file.is_file() and b"Ada Example" in file.read_bytes()]

    assert len(traces()) >= 2
    site.manage("erase_patient", "MRN-1001", "--yes")
    assert (traces(), list(site.data.glob("uploads/*/*"))) == ([], [])
