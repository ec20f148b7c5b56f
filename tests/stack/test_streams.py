"""What a device was told is stored gives each minute once, whatever happens to the real processes."""

from datetime import UTC, datetime, timedelta

import pytest
import requests

import rrcore
from rrcore import simulate
from tests.stack.servers import wait_for
from tests.stack.test_nothing_is_lost import end_leases

MINUTES = 8


def test_the_workers_the_server_and_the_broker_are_killed_in_mid_stream(site, request):
    signals = simulate.wrist(28, MINUTES)
    start = datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(minutes=MINUTES)
    site.env |= {"DJANGO_SETTINGS_MODULE": "tests.stack.faults", "BREATHBOARD_WORKER_PROCESSES": "1"}
    site.launch("worker")
    site.launch("scheduler")
    site.wait_until_up(site.launch("web"))
    added = site.request("POST", f"/api/v1/patients/{site.patient_id}/devices", json={"name": "Band"})
    site.tokens = site.tokens | {"device": added.json()["token"]}

    def send(*minutes):
        for second in (minute * 60 + part for minute in minutes for part in range(0, 60, 20)):
            part = signals.cut(second, second + 20)
            body = {"start": (start + timedelta(seconds=second)).isoformat(), "ppg_fs": 64, "acc_fs": 32}
            body |= {"ppg": part.ppg.tolist(), "acc": part.acc.tolist()}
            assert site.request("POST", "/api/v1/ingest/samples", "device", json=body).status_code == 202

    # The worker dies as it announces a minute, and the server just after an answer.
    (site.data / "hold-finish").touch()
    send(0)
    wait_for((site.data / "held-finish").exists, "the worker to store a minute")
    site.kill("worker")
    if "REDIS_URL" in site.env:
        redis = request.getfixturevalue("redis")
        redis.process.kill()
        redis.stop()
    send(1, 2, 3, 4)
    site.kill("web")
    with pytest.raises(requests.ConnectionError):
        send(5)

    end_leases(site)
    site.launch("worker")
    site.wait_until_up(site.launch("web"))
    send(4, 5, 6, 7)
    if "REDIS_URL" in site.env:
        redis.start()

    file = rrcore.estimate(signals.ppg, signals.fs, signals.acc, signals.acc_fs)
    wait_for(
        lambda: site.sql("SELECT * FROM alerts_alert") and len(site.readings()) >= MINUTES, "every minute"
    )
    assert [one["rr"] for one in site.readings()] == pytest.approx([one.rr for one in file.readings], abs=0.1)
    assert site.sql("SELECT kind FROM alerts_alert") == [("rr_high",)]
    assert site.sql("SELECT count(*) FROM live_batch") == [(MINUTES * 3 * 2,)]
