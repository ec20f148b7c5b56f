import asyncio
import logging
import socket
import time
from datetime import UTC, datetime

import pytest
import time_machine

from monitor.gateway import cli
from monitor.live import devices
from tests.gateway.radio import Hurried
from tests.monitor.conftest import patient, ward

__all__ = ["patient", "ward"]  # Fixtures.

START = datetime(2026, 3, 10, 9, 30, tzinfo=UTC)


class Computer:
    """The gateway's own clocks. Its time of day is `ahead` of the site's by so many seconds."""

    CLOCK_MONOTONIC = time.CLOCK_MONOTONIC

    def __init__(self, monkeypatch):
        self.ahead, self.boots, self.booted = 0, 1, START.timestamp() - 40
        monkeypatch.setattr("monitor.gateway.clock.time", self)
        monkeypatch.setattr("monitor.gateway.clock.boot_name", lambda: f"boot{self.boots}")

    def time(self):
        return time.time() + self.ahead

    def clock_gettime(self, _):
        return time.time() - self.booted

    def set_clock(self, ahead):
        self.ahead = ahead

    def reboot(self):
        self.boots, self.booted = self.boots + 1, time.time()


@pytest.fixture
def computer(monkeypatch):
    return Computer(monkeypatch)


@pytest.fixture
def clock(computer):
    usual = asyncio.get_event_loop_policy()
    with time_machine.travel(START, tick=False) as traveller:
        asyncio.set_event_loop_policy(Hurried(traveller))
        yield traveller
    asyncio.set_event_loop_policy(usual)


@pytest.fixture
def site_down():
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{not_listening.getsockname()[1]}"


@pytest.fixture
def key(clock, patient):
    return devices.add(patient, "Gateway", None)[1]


@pytest.fixture
def send(live_server, key, tmp_path, caplog, monkeypatch):
    """Runs the command against a real web server."""
    caplog.set_level(logging.INFO, "monitor.gateway")
    monkeypatch.setattr(cli, "PATIENCE_S", None)

    def run(*flags, url=live_server.url, key=key):
        cli.main([*map(str, flags), "--url", url, "--key", key, "--spool", str(tmp_path / ".spool")])

    yield run
    # The gateway would only try again.
    assert [one.exc_text for one in caplog.get_records("call") if one.levelname == "ERROR"] == []
