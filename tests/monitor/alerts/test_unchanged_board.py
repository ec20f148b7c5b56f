"""A poll is answered with 304 only if the board would come out the same."""

import re
from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from monitor.alerts import answers
from monitor.alerts.review import review
from monitor.dashboard import filters
from monitor.live.models import Device
from monitor.patients import stays
from monitor.patients.models import Bed, Patient, Ward
from monitor.work import heartbeat
from tests.monitor.alerts.shifts import Shift, seeds

POLL = {"HX-Request": "true", "X-Background": "1"}
PAGES = ("/board/", "/board/wall/")
# These change only together with a patient's review.
REVIEWED = {"alerts_alert", "uploads_reading", "uploads_watchsession", "vitals_summary"}


class Screen:
    """Polls as the page does, and holds what it is left showing against a board drawn afresh."""

    def __init__(self, client, nurse, address="/board/"):
        self.client, self.nurse, self.address, self.tag = client, nurse, address, ""
        self.poll()

    def poll(self):
        self.client.logout()
        self.client.force_login(self.nurse)
        answer = self.client.get(self.address, headers=POLL | {"If-None-Match": self.tag})
        if answer.status_code == 304:
            assert self.client.get(self.address, headers=POLL).text == self.shown
        else:
            self.tag, self.shown = answer["ETag"], answer.text
        return answer.status_code


@pytest.fixture
def band(bedside):
    now = timezone.now()
    return Device.objects.create(
        patient=bedside.patient,
        added_at=now - timedelta(hours=1),
        sampled_until=now - timedelta(seconds=100),
        worn_until=now - timedelta(seconds=100),
    )


@pytest.mark.parametrize("address", PAGES)
def test_every_table_that_a_board_reads_is_in_its_tag(client, nurse, bedside, alert, band, address):
    def tables(**headers):
        with CaptureQueriesContext(connection) as queries:
            client.get(address, headers=POLL | headers)
        return set(re.findall(r'(?:FROM|JOIN) "(\w+)"', " ".join(query["sql"] for query in queries)))

    bedside.observe_all()
    screen = Screen(client, nurse, address)
    assert tables() - tables(**{"If-None-Match": screen.tag}) <= {*REVIEWED, "patients_auditevent"}


def changes(bedside, alert, band):
    patient, nurse, earlier = bedside.patient, bedside.nurse, timezone.now() - timedelta(minutes=20)
    return [
        lambda: bedside.observe(spo2=80, taken_at=earlier),
        lambda: bedside.strike(patient.observations.get()),
        lambda: bedside.upload([12] * 3, earlier),
        lambda: answers.snooze(alert, nurse, 30),
        lambda: bedside.set_limits(rr_high=40),
        lambda: review(patient.pk),
        lambda: Patient.objects.update(name="Ada Other"),
        lambda: Bed.objects.update(label="Z"),
        lambda: Ward.objects.update(timezone="Asia/Tokyo"),
        lambda: Device.objects.update(battery=5),
        heartbeat.touch,
        lambda: stays.discharge(patient, nurse),
    ]


def test_each_kind_of_change_ends_it(client, nurse, bedside, alert, band, monkeypatch):
    screen = Screen(client, nurse)
    monkeypatch.setattr(bedside.clock, "shift", lambda _: None, raising=False)
    for number, change in enumerate(changes(bedside, alert, band)):
        assert screen.poll() == 304
        change()
        assert screen.poll() == 200, number


def test_time_alone_ends_it_when_a_band_falls_silent_and_at_each_minute(client, nurse, clock, band):
    screen, answers = Screen(client, nurse), []
    for _ in range(4):
        clock.shift(15)
        answers.append(screen.poll())
    assert answers == [304, 200, 304, 200]


def test_batches_from_a_live_band_do_not(client, nurse, clock, band):
    screen = Screen(client, nurse)
    clock.shift(10)
    Device.objects.update(heard_at=timezone.now(), sampled_until=timezone.now())
    assert screen.poll() == 304


def test_a_tag_holds_for_one_user_and_one_filter(client, nurse, admin, bedside):
    known = POLL | {"If-None-Match": Screen(client, nurse).tag}
    assert client.get("/board/?state=urgent", headers=known).status_code == 200
    client.force_login(admin)
    assert client.get("/board/", headers=known).status_code == 200


@pytest.mark.parametrize("seed", seeds(2))
def test_it_hides_nothing_that_a_shift_brings(client, nurse, bedside, seed):
    bedside.clock.shift(7)
    shift, screen = Shift(bedside, seed), Screen(client, nurse, PAGES[seed % 2])
    for _ in shift.play(6):
        screen.poll()
        bedside.clock.shift(shift.pick(5, 20, 40))
        screen.poll()


def test_of_too_many_patients_those_with_alerts_are_shown_and_the_rest_are_found(
    client, admin, alert, other_patient, monkeypatch
):
    monkeypatch.setattr(filters, "MOST_ON_A_PAGE", 1)
    client.force_login(admin)
    for address in (*PAGES, "/board/handover/"):
        assert "Not everybody is shown" in client.get(address).text
    board = client.get("/board/").text
    assert ("Ada Example" in board, "Bob Sample" in board) == (True, False)
    assert "Bob Sample" in client.get("/board/?q=bob").text
    assert "Not everybody" not in client.get(f"/board/?ward={other_patient.ward_id}").text
