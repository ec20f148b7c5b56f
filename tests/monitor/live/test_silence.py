from datetime import timedelta

import numpy as np
import pytest
from django.urls import reverse
from django.utils import timezone

from monitor.alerts import answers
from monitor.alerts.models import Threshold
from monitor.live import breaks, devices
from monitor.live.status import statuses
from monitor.live.streams import batches
from monitor.operations import tasks
from monitor.work import heartbeat, runner
from rrcore.signals import Signals
from tests.monitor.alerts.bedside import run_timer
from tests.monitor.live.band import cut, send, stream, wait, wearer
from tests.monitor.live.conftest import NOW

MINUTE = timedelta(minutes=1)


@pytest.fixture
def after(patient, clock):
    """The state, and the unresolved alerts about it, so many minutes later."""

    def look(minutes):
        wait(clock, minutes=minutes)
        run_timer()
        status = statuses([patient], timezone.now()).get(patient.pk)
        return status and status.state, patient.alerts.unresolved().filter(kind="silent").count()

    return look


def wear(device):
    send(device, cut(wearer(2), timezone.now().replace(second=0) - 2 * MINUTE, 120))


def test_silence_shows_after_two_minutes_alerts_after_ten_and_ends_with_the_signal(device, patient, after):
    wear(device)
    assert [after(minutes) for minutes in (1, 2, 7, 1, 5)] == [
        ("live", 0),
        ("silent", 0),
        ("silent", 0),
        ("silent", 1),
        ("silent", 1),
    ]
    assert "no pulse signal for over 10 min" in patient.alerts.get(kind="silent").summary
    wear(device)
    assert patient.alerts.get(kind="silent").note == "The signal is back, or is not expected now."


def test_the_limit_can_be_set(device, after):
    Threshold.objects.create(silence_minutes=3)
    wear(device)
    assert after(4) == ("silent", 1)


@pytest.mark.parametrize(("value", "state"), [(5.0, "not worn"), (np.nan, "silent")])
def test_a_device_that_sends_no_pulse_is_not_live_and_alerts(device, clock, after, value, state):
    wear(device)
    stream(device, clock, Signals(np.full(14 * 60 * 64, value), 64), NOW, seconds=420)
    assert after(0) == (state, 1)


def test_a_backlog_does_not_pass_for_a_live_signal(device, after):
    send(device, cut(wearer(2), NOW - 60 * MINUTE, 120))
    assert after(0) == ("silent", 1)


def test_a_break_holds_the_alert_back_until_it_is_over(device, patient, after, client):
    wear(device)
    client.force_login(patient.user)
    client.post(reverse("live:break", args=[patient.pk]), {"minutes": 30})
    assert [after(29), after(2)] == [("break", 0), ("silent", 1)]
    assert patient.audit_events.filter(action="announced a break", user=patient.user).exists()


def test_a_break_ends_when_the_signal_returns(device, patient, after):
    wear(device)
    breaks.announce(patient, 120, None)
    after(10)
    wear(device)
    assert after(11) == ("silent", 1)


def test_a_break_lasts_although_the_device_comes_off_a_little_later(device, patient, clock, after):
    wear(device)
    breaks.announce(patient, 30, None)
    stream(device, clock, wearer(4), NOW, seconds=120)
    assert after(15) == ("break", 0)


def test_a_spare_on_its_charger_and_a_phone_app_are_no_silence(device, patient, after):
    devices.heard(devices.add(patient, "Phone", None)[0])
    assert after(20) == (None, 0)
    wear(device)
    after(20)
    wear(devices.add(patient, "Spare", None)[0])
    assert after(1) == ("live", 0)


def test_a_silence_that_a_nurse_resolved_is_told_again_an_hour_later(device, patient, nurse, after):
    wear(device)
    after(11)
    answers.resolve(patient.alerts.get(kind="silent"), nurse, "Rang them")
    assert [after(59), after(2)] == [("silent", 0), ("silent", 1)]


def test_a_patient_who_removes_a_silent_device_does_not_close_the_alert(device, patient, nurse, after):
    wear(device)
    after(11)
    devices.revoke(device, patient.user)
    assert after(1) == (None, 1)


def test_the_board_the_wall_and_the_patient_page_show_the_state_and_battery(
    device, patient, nurse, client, after
):
    batches.store(device, [], battery=12)
    wear(device)
    client.force_login(nurse)
    pages = [
        reverse("dashboard:board"),
        reverse("dashboard:wall"),
        reverse("dashboard:patient", args=[patient.pk]),
    ]
    for minutes, words in ((0, "<b>Live</b>"), (5, "<b>Silent 5 min</b>")):
        after(minutes)
        for page in pages:
            assert f'{words} · <b class="battery-low">battery&nbsp;12%' in client.get(page).text, page


def test_the_timer_knows_of_an_outage_though_it_is_the_first_to_run(device, patient, clock):
    wear(device)
    heartbeat.touch()
    clock.shift(40 * MINUTE)
    tasks.tick()
    runner.drain()
    assert not patient.alerts.filter(kind="silent").exists()
