import json
import os
import re
import signal
import socket
import stat
from contextlib import closing
from http.client import HTTPConnection

from tests.stack.servers import wait_for


def start_fully(site, *options):
    serve = site.start(*options)
    wait_for(lambda: site.status("/readyz") == 200 and site.processes("scheduler"), "every part")
    return serve


def test_ctrl_c_stops_every_process_quietly(site):
    serve = start_fully(site)
    os.killpg(serve.pid, signal.SIGINT)
    assert serve.wait(60) == 0
    wait_for(lambda: not site.processes(), "every process to end", timeout=10)
    assert "Traceback" not in site.log


def test_a_dead_web_server_is_replaced_and_sigterm_stops_its_successor(embedded_site):
    site = embedded_site
    serve = site.start()
    wait_for(lambda: "Breathboard is running" in site.log, "the supervisor to see the web server")
    site.kill("web")
    site.wait_until_up(serve)
    serve.terminate()
    assert serve.wait(60) == 0
    wait_for(lambda: not site.processes(), "every process to end", timeout=10)
    errors = [json.loads(line)["message"] for line in site.log.splitlines() if '"level": "error"' in line]
    assert "The web ended with status -9; starting it again" in errors


def test_a_new_site_invites_its_first_admin_keeps_its_folder_and_dies_with_its_supervisor(new_site):
    site = new_site()
    serve = site.launch("serve")
    wait_for(lambda: "is running at" in site.log, "the site's address")
    assert site.sql("SELECT count(*) FROM work_heartbeat") == [(1,)]
    wait_for(lambda: site.status("/readyz") == 200 and site.processes("scheduler"), "every part")
    link = re.search(rf"first admin.* {site.url}(/\S+)", site.log)[1]
    assert site.status(link) == 200
    assert site.sql("SELECT count(*) FROM patients_patient") == [(0,)]
    assert stat.S_IMODE((site.data / "breathboard.sqlite3").stat().st_mode) == 0o600
    assert link not in site.log.split("\n", 1)[1]

    second = site.run("serve")
    assert second.returncode == 1
    assert f"already running on {site.data}" in second.stderr

    serve.kill()
    wait_for(lambda: not site.processes(), "every process to end")


def test_a_refused_upload_gets_its_answer_and_the_connection_stays_usable(embedded_site):
    embedded_site.wait_until_up(embedded_site.launch("web"))
    with closing(HTTPConnection("127.0.0.1", embedded_site.port, timeout=120)) as connection:
        for _ in range(2):
            headers = {"Content-Type": "multipart/form-data; boundary=x"}
            connection.request("POST", "/api/v1/patients/1/sessions", bytes(20 * 2**20), headers)
            with connection.getresponse() as response:
                assert (response.status, b"Bearer" in response.read()) == (401, True)


def test_a_busy_port_is_named(new_site):
    site = new_site()
    with socket.create_server(("127.0.0.1", site.port)):
        result = site.run("serve")
    assert result.returncode == 1
    assert result.stderr.endswith(
        f"Port {site.port} is in use. Stop what is using it, or choose another with PORT.\n"
    )


def test_readiness_follows_the_broker_and_the_database(server_site, postgres, redis):
    site = server_site
    site.wait_until_up(site.launch("web"))

    def parts():
        response = site.request("GET", "/readyz", user=None)
        assert response.status_code == 503
        return response.json()

    assert parts() == {"database": True, "broker": True, "workers": False}
    postgres.restart()
    assert parts()["database"], "a connection that was kept must be replaced unnoticed"
    redis.stop()
    assert parts() == {"database": True, "broker": False, "workers": False}
    assert "Cannot reach the broker" in site.run("serve", PORT=str(redis.port)).stderr
    redis.start()
    postgres.stop()
    assert parts() == {"database": False, "broker": True, "workers": False}
    assert "Cannot open the database (DATABASE_URL)" in site.run("serve", PORT=str(postgres.port)).stderr
    assert site.status("/healthz") == 200
    postgres.start()
    assert parts()["database"]
