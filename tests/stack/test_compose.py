"""docker-compose.yml without Docker: its own commands, health checks and proxy, on the loopback address."""

import json
import os
import re
import shutil
import socket
import ssl
import subprocess
import sys
from contextlib import suppress
from types import SimpleNamespace

import pytest
import requests
import yaml

from tests import needs
from tests.stack.servers import free_port, postgres_program, wait_for

SERVICES = yaml.safe_load((needs.ROOT / "docker-compose.yml").read_text())["services"]
DOCKERFILE = (needs.ROOT / "Dockerfile").read_text()


def test_only_the_proxy_is_published():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["proxy"]


def test_every_lasting_service_has_a_health_check():
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == [
        "check",
        "migrate",
    ]


def test_every_log_is_rotated():
    assert all(
        service["logging"]["options"].keys() == {"max-size", "max-file"} for service in SERVICES.values()
    )


@pytest.mark.parametrize(
    ("url", "port", "line", "refusal"),
    [
        ("HTTPS://Ward.example.org/", "443", "POSTGRES_PASSWORD='pa$word' # costs $lots", ""),
        ("https://[2001:db8::1]", "443", "A=pa$$word\nB=${HOME}\n# C=$word\nD=ends$", ""),
        ("https://192.0.2.7:8443", "8443", "", ""),
        ("https://192.0.2.7:8443/", "443", "", "Set HTTPS_PORT=8443"),
        ("https://ward.example.org", "8443", "", "Set HTTPS_PORT=443"),
        ("http://ward.example.org", "443", "", "BREATHBOARD_URL must look like"),
        ("https://example.org/ward", "443", "", "BREATHBOARD_URL must look like"),
        ("https://ward", "443", "POSTGRES_PASSWORD=pa$word", "POSTGRES_PASSWORD: Compose would drop"),
        ("https://ward", "443", 'A="pa$word"\nB=$word', "A B: Compose would drop"),
    ],
)
def test_a_setting_that_would_break_the_site_is_refused_by_name(tmp_path, url, port, line, refusal):
    (tmp_path / ".env").write_text(f"{line}\n")
    env = {"PATH": os.environ["PATH"], "BREATHBOARD_URL": url, "HTTPS_PORT": port}
    command = ["sh", needs.ROOT / "deploy/check-env.sh", tmp_path / ".env"]
    result = subprocess.run(command, env=env, capture_output=True, text=True)
    assert (result.returncode, refusal in result.stderr, "word" in result.stderr) == (
        bool(refusal),
        True,
        False,
    )


def test_nothing_in_the_env_file_can_move_the_site_from_where_the_proxy_looks():
    environment = SERVICES["web"]["environment"]
    assert f"reverse_proxy web:{environment['PORT']}" in (needs.ROOT / "deploy/Caddyfile").read_text()
    assert (environment["BREATHBOARD_HOST"], "$" in environment["DATABASE_URL"]) == ("0.0.0.0", False)


@pytest.mark.parametrize("name", ["web", "worker", "scheduler"])
def test_the_site_starts_after_the_migration(name):
    assert SERVICES[name]["depends_on"]["migrate"] == {"condition": "service_completed_successfully"}


def test_the_image_runs_breathboard_as_an_ordinary_user():
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.MULTILINE) == ["10001"]
    assert json.loads(re.search(r"^ENTRYPOINT (.*)", DOCKERFILE, re.MULTILINE)[1]) == ["breathboard"]


def test_all_that_the_image_copies_reaches_the_build():
    copied = re.findall(r"^COPY (?!--from)(.*) \S+$", DOCKERFILE, re.MULTILINE)
    sources = {source for line in copied for source in line.split()}
    assert sources == set(re.findall(r"^!(.*)", (needs.ROOT / ".dockerignore").read_text(), re.MULTILINE))
    assert all((needs.ROOT / source).exists() for source in sources)


def test_the_image_can_back_up_the_database_that_compose_starts():
    server = re.fullmatch(r"postgres:(\d+).*", SERVICES["postgres"]["image"])[1]
    assert f"postgresql-client-{server}" in DOCKERFILE


class Deployment:
    """Stands in for the engine: a container's port becomes a free one, and its program a local one."""

    def __init__(self, site, folder, postgres, redis):
        self.site, self.folder = site, folder
        self.ports = {"8000": site.port, "2020": free_port(), "5432": postgres.port, "6379": redis.port}
        self.company_proxy = dict.fromkeys(("HTTP_PROXY", "http_proxy"), f"http://127.0.0.1:{free_port()}")
        self.authority = folder / "caddy/pki/authorities/local/root.crt"
        self.programs = {
            "breathboard": site.program,
            "python": [sys.executable],
            "pg_isready": [postgres_program("pg_isready")],
        }

    def local(self, text):
        # To Caddy, 0.0.0.0 is this machine but no loopback name: HTTP_PROXY applies, as it does to `web`.
        text = text.replace("web:8000", "0.0.0.0:8000").replace("/etc/caddy", str(self.folder))
        return re.sub(r"(?<![^:\s])\d{4}\b", lambda port: str(self.ports.get(port[0], port[0])), text)

    def command(self, words):
        return [*(self.programs.get(words[0]) or [needs.program(words[0])]), *map(self.local, words[1:])]

    def healthy(self, name):
        form, *words = SERVICES[name]["healthcheck"]["test"]
        assert form == "CMD"
        env = self.site.env | self.company_proxy
        return subprocess.run(self.command(words), env=env, cwd=needs.ROOT).returncode == 0

    def start_proxy(self):
        loopback = f"{{\n\tdefault_bind 127.0.0.1\n\thttp_port {free_port()}\n"
        caddyfile = self.local((needs.ROOT / "deploy/Caddyfile").read_text()).replace("{\n", loopback, 1)
        (self.folder / "Caddyfile").write_text(caddyfile)
        shutil.copy(needs.ROOT / "deploy/proxy.sh", self.folder)
        needs.program("caddy")
        folders = dict.fromkeys(("XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(self.folder))
        self.site.spawn(
            self.command(SERVICES["proxy"]["command"]),
            CERTIFICATE="internal",
            **folders,
            **self.company_proxy,
        )


def test_the_services_take_an_upload_over_tls(new_site, postgres, redis, fast_breathing_export, tmp_path):
    url = f"https://127.0.0.1:{free_port()}"
    site = new_site(
        BREATHBOARD_URL=f"{url}/",
        DATABASE_URL=postgres.url(postgres.new_database()),
        REDIS_URL=redis.url(),
        BREATHBOARD_SECRET_KEY="",
        BREATHBOARD_LOG_LEVEL="info",
    )
    deployment = Deployment(site, tmp_path, postgres, redis)
    site.manage(*SERVICES["migrate"]["command"])
    site.seed()
    for name in ("web", "worker", "worker", "scheduler"):
        site.launch(*SERVICES[name]["command"])
    deployment.start_proxy()
    wait_for(lambda: site.status("/readyz") == 200, "every part")
    for name in ("postgres", "redis", "web", "proxy", "worker", "scheduler"):
        wait_for(lambda name=name: deployment.healthy(name), f"{name} to be healthy")
    assert "no issues (0 silenced)" in site.manage("check", "--deploy", "--fail-level", "WARNING")

    site.url, site.verify = url, str(deployment.authority)
    assert site.finished(site.upload(fast_breathing_export).json()["id"])["status"] == "done"
    assert [reading["rr"] for reading in site.readings()] == pytest.approx([28] * 12, abs=1)
    assert site.api(f"patients/{site.patient_id}/alerts")["count"] >= 1

    browser = site.sign_in("nurse")
    board = browser.get(url, params={"q": "Ada"}, verify=site.verify)
    assert "Ada Example" in board.text
    assert board.headers["Strict-Transport-Security"].startswith("max-age=31536000")
    assert all(cookie.secure for cookie in browser.cookies)
    direct = requests.get(f"http://127.0.0.1:{site.port}/", allow_redirects=False, timeout=60)
    assert direct.headers["Location"].startswith("https://")

    site.kill("web")
    assert browser.get(url, params={"q": "Ada"}, verify=site.verify).status_code == 502
    wait_for(lambda: '"status":502' in site.log, "the proxy to log the failure")
    assert not re.search(r"Ada|MRN-1001|watch\.zip", site.log)


def test_a_site_at_an_ip_address_gets_its_certificate_behind_dockers_address_translation(new_site, tmp_path):
    port, nowhere = free_port(), SimpleNamespace(port=0)
    site = new_site(BREATHBOARD_URL=f"https://192.0.2.7:{port}")
    deployment = Deployment(site, tmp_path, nowhere, nowhere)
    deployment.start_proxy()
    wait_for(lambda: "certificate obtained successfully" in site.log, "the certificate", timeout=60)
    browser = ssl.create_default_context(cafile=deployment.authority)

    def shake_hands():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as plain:
            return browser.wrap_socket(plain, server_hostname="192.0.2.7").close() is None

    wait_for(shake_hands, "a handshake that names no server", timeout=30)
