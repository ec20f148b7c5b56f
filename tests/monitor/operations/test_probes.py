from datetime import timedelta

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families

from monitor.uploads.models import WatchSession
from monitor.work import heartbeat
from tests.monitor.dashboard import scene


def test_healthz_needs_neither_a_token_nor_the_database(client):
    assert client.get("/healthz").json() == {"status": "ok"}


def test_the_site_is_ready_while_a_worker_shows_signs_of_life(client, db):
    heartbeat.touch()
    response = client.get("/readyz")
    assert (response.status_code, response.json()) == (
        200,
        {"database": True, "broker": True, "workers": True},
    )
    with time_machine.travel(timezone.now() + timedelta(minutes=5)):
        assert client.get("/readyz").status_code == 503
        with pytest.raises(CommandError, match=r"^Not ready: workers\.$"):
            call_command("ready")


def test_metrics_are_off_without_a_token(client):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404


@pytest.mark.parametrize("header", ["", "Bearer ", "Bearer wrong", "s3cret", "Bearer s3crét"])
def test_metrics_need_the_token(client, settings, header):
    settings.METRICS_TOKEN = "s3cret"
    assert client.get("/metrics", headers={"Authorization": header}).status_code == 401


def test_metrics_count_what_waits_and_name_nobody(client, settings, patient):
    settings.METRICS_TOKEN = "s3cret"
    now = timezone.now()
    WatchSession.objects.create(patient=patient, created_at=now - timedelta(seconds=90))
    WatchSession.objects.create(patient=patient, created_at=now - timedelta(days=1), status="done")
    scene.alert(patient, kind="rr_high", at=now, opened_at=now - timedelta(seconds=40))
    scene.alert(patient, kind="rr_low", at=now, state="resolved")
    with time_machine.travel(now, tick=False):
        text = client.get("/metrics", headers={"Authorization": "Bearer s3cret"}).text
    samples = [sample for family in text_string_to_metric_families(text) for sample in family.samples]
    values = {":".join([s.name.removeprefix("breathboard_"), *s.labels.values()]): s.value for s in samples}
    expected = {
        "up:database": 1,
        "up:workers": 0,
        "patients": 1,
        "uploads:queued": 1,
        "uploads:done": 1,
        "uploads:failed": 0,
        "oldest_upload_seconds": 90,
        "open_alerts:rr_high": 1,
        "open_alerts:rr_low": 0,
        "oldest_alert_seconds": 40,
    }
    assert {name: values[name] for name in expected} == expected
    assert patient.name not in text and patient.mrn not in text
