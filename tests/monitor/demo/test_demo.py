import io
from datetime import timedelta
from itertools import pairwise

import pytest
import time_machine
from django.contrib.auth import authenticate
from django.core.management import call_command
from django.utils import timezone

from monitor.demo import recordings, ward
from monitor.demo.stories import STORIES
from monitor.demo.streams import Bands
from monitor.live.status import statuses
from monitor.operations import tasks
from monitor.patients.models import Patient, User
from monitor.uploads.models import WatchSession
from monitor.vitals.loading import assessment_at
from monitor.work import runner
from tests.monitor.uploads.exports import START


@pytest.fixture
def clock():
    with time_machine.travel(START.replace(second=0), tick=False) as traveller:
        yield traveller


@pytest.fixture
def demo(db, clock, monkeypatch):
    def run(history=timedelta(minutes=3)):
        monkeypatch.setattr(recordings, "HISTORY", history)
        output = io.StringIO()
        call_command("demo", stdout=output)
        return output.getvalue()

    return run


def demo_patient(number):
    return Patient.objects.get(mrn=f"DEMO-{number}")


def test_the_printed_passwords_work_and_are_printed_once(demo):
    passwords = dict(line.split() for line in demo().splitlines()[1:4])
    users = {name: authenticate(username=name, password=password) for name, password in passwords.items()}
    assert {name: user.role for name, user in users.items()} == {n: n for n in ("nurse", "admin", "patient")}
    assert users["patient"].patient.ward == users["nurse"].wards.get()
    assert "password" not in demo()
    assert [patient.simulated for patient in Patient.objects.all()] == [True] * 12


def test_the_stories_come_through_the_real_pipeline(demo):
    demo(timedelta(minutes=15))
    runner.drain()
    tasks.tick()
    runner.drain()
    kinds = {n: set(demo_patient(n).alerts.values_list("kind", flat=True)) for n in ("01", "02", "03", "06")}
    assert kinds["01"] == set() and kinds["06"] == {"stale"}
    assert demo_patient("09").alerts.filter(kind="check_in").exists()
    assert {"rr_high", "news2"} <= kinds["02"] and "rr_low" in kinds["03"]
    for number, reason in (("05", "motion"), ("09", "irregular pulse")):
        readings = demo_patient(number).readings
        assert readings.count() == 15 and readings.filter(reason=reason).count() >= 8
    deteriorating = demo_patient("02")
    assert assessment_at(deteriorating, timezone.now()).total == 11
    assert not (demo_patient("EMPTY").sessions.exists() or demo_patient("EMPTY").observations.exists())


def test_running_it_again_adds_only_the_time_that_has_passed(demo, clock):
    demo()
    assert "Simulating 0 recordings" in demo()
    clock.shift(timedelta(minutes=2))
    demo()
    runner.drain()
    times = list(demo_patient("01").readings.order_by("time").values_list("time", flat=True))
    assert times == [timezone.now() - timedelta(minutes=ago) for ago in range(5, 0, -1)]


def test_the_board_fills_first_and_then_the_patient_who_signs_in(demo, monkeypatch):
    order = []
    monkeypatch.setattr(recordings, "upload", lambda patient, *_: order.append(patient.mrn))
    demo(timedelta(hours=12))
    assert len(set(order[:11])) == 11
    assert order[11:22] == ["DEMO-01"] * 11 and "DEMO-01" not in order[22:]


def test_the_plan_fills_the_history_around_what_is_there(patient, clock):
    now, hour = timezone.now(), timedelta(hours=1)
    WatchSession.objects.create(patient=patient, started_at=now - 3 * hour, ended_at=now - 1.5 * hour)
    spans = [
        ((now - since) / hour, (now - until) / hour)
        for since, until in recordings.missing(patient, STORIES[0], now)
    ]
    assert spans == [(1, 0), (1.5, 1), *((later, earlier) for earlier, later in pairwise(range(3, 13)))]


def test_real_people_are_left_alone(demo, patient):
    Patient.objects.filter(pk=patient.pk).update(mrn="DEMO-01")
    namesake = User.objects.create_user("nurse", password="her own", role="nurse")
    before = Patient.objects.values().get(pk=patient.pk)
    demo()
    Bands(timezone.now()).send(timezone.now())
    assert not patient.devices.exists()
    assert Patient.objects.values().get(pk=patient.pk) == before
    assert not (patient.sessions.exists() or patient.observations.exists() or namesake.wards.exists())
    assert authenticate(username="nurse", password="her own") == namesake
    assert list(patient.ward.patients.all()) == [patient]


@pytest.fixture
def stream(db, clock):
    """Runs the demo's bands for some minutes, for the patients given and DEMO-EMPTY."""
    ward.populate(timezone.now())
    bands = Bands(timezone.now())

    def run(minutes, *numbers):
        Patient.objects.exclude(mrn__in=[f"DEMO-{n}" for n in (*numbers, "EMPTY")]).update(ward=None)
        for _ in range(0, minutes, 2):
            clock.shift(timedelta(minutes=2))
            bands.send(timezone.now())
            runner.drain()
        return statuses(Patient.objects.all(), timezone.now())

    return run


def test_the_patients_stream_and_one_gets_worse_in_the_first_minutes(stream):
    live = stream(6, "01", "06", "11")
    assert {pk: status.state for pk, status in live.items()} == {
        demo_patient(n).pk: "live" for n in ("01", "11")
    }
    assert (demo_patient("01").readings.trusted().count(), demo_patient("01").alerts.count()) == (6, 0)
    assert demo_patient("11").alerts.filter(kind="rr_high").exists()
    assert not demo_patient("EMPTY").devices.exists()


def test_a_simulated_band_gives_way_to_a_visitors_upload(stream):
    stream(2, "01")
    demo_patient("01").sessions.create(uploaded_by=demo_patient("01").user)
    [status] = stream(4, "01").values()
    assert (demo_patient("01").readings.count(), status.state) == (2, "break")
