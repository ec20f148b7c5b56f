"""Every recording and stream is held against the pulses that people took."""

from datetime import timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from monitor.accounts import tokens
from monitor.alerts import answers
from monitor.live import devices
from monitor.live.models import Device
from monitor.uploads import sampling_check
from monitor.uploads.models import WatchSession
from monitor.vitals import pulse_checks
from monitor.vitals.latest import MISFIT
from monitor.vitals.models import UNRECORDABLE
from tests.monitor.alerts.courses import MINUTE, NOW, Pulsing

HOUR = timedelta(hours=1)


def trusted(bedside):
    return bedside.patient.readings.trusted().count()


def doubts(bedside):
    return list(bedside.patient.alerts.unresolved().filter(kind="sampling_rate"))


@pytest.fixture
def device(bedside):
    return devices.add(bedside.patient, "Armband", None)[0]


@pytest.fixture
def stream(bedside, device):
    """The first ten minutes of each of these hours, counted from the start of the story."""

    def read(*hours, rr=16, pulse=60):
        for hour in (NOW + number * HOUR for number in hours):
            bedside.clock.move_to(end := hour + 10 * MINUTE)
            session = bedside.store([rr] * 10, hour, pulse=pulse)
            WatchSession.objects.filter(pk=session.pk).update(stream_hour=hour, options={"device": device.pk})
            Device.objects.update(sampled_until=end, read_until=end, worn_until=end)
            bedside.announce(session)

    return read


def doubted_hours(bedside):
    doubted = bedside.patient.readings.filter(reason="sampling rate").values_list("time", flat=True)
    return sorted({(time - NOW) // HOUR for time in doubted})


@pytest.mark.parametrize("pulse_first", [True, False])
def test_a_recording_that_does_not_fit_is_doubted_whichever_came_first(bedside, see, pulse_first):
    steps = [
        lambda: bedside.upload([18] * 10, NOW - 10 * MINUTE, pulse=76),
        lambda: bedside.observe(pulse=118),
    ]
    for step in steps[::-1] if pulse_first else steps:
        step()
    assert (trusted(bedside), bedside.status, bedside.standing.assessment.current) == (0, "Urgent", None)
    assert "shows a pulse of 76/min, but 118/min was taken at the same time" in see("patient")
    assert not bedside.patient.summaries.filter(usable__gt=0).exists()


def test_striking_out_the_pulse_gives_everything_back(bedside):
    session = bedside.upload([18] * 10, pulse=76)
    before = list(session.readings.values())
    bedside.strike(bedside.observe(pulse=118))
    session.refresh_from_db()
    assert (list(session.readings.values()), session.notes) == (before, [])
    assert bedside.status == "Nothing flagged"


@pytest.mark.parametrize(
    ("minutes_later", "pulse", "is_doubted"),
    [(0, 74, False), (0, 78, True), (0, 46, True), (30, 85, False), (30, 90, True), (65, 120, False)],
)
def test_a_pulse_from_another_time_may_differ_more(bedside, minutes_later, pulse, is_doubted):
    bedside.upload([16] * 10, pulse=60)
    bedside.wait(minutes=minutes_later)
    bedside.observe(pulse=pulse)
    assert (trusted(bedside) == 0, bool(doubts(bedside))) == (is_doubted, is_doubted)


def test_a_pulse_is_compared_with_its_own_minutes_and_not_with_the_sleep_that_followed(bedside):
    bedside.observe(pulse=88)
    bedside.wear([Pulsing(None, 85)] * 5 + [Pulsing(14, 52)] * 50)
    assert (trusted(bedside), doubts(bedside)) == (50, [])


def test_neither_a_phone_nor_an_unrecordable_pulse_casts_doubt(bedside):
    bedside.upload([16] * 10, pulse=60)
    bedside.send_from_phone(pulse=120)
    bedside.observe(pulse=UNRECORDABLE)
    assert trusted(bedside) == 10


@pytest.mark.parametrize(
    ("rr", "pulse", "kind"), [(30, 120, "rr_high"), (30, 50, "rr_high"), (6, 50, "rr_low")]
)
def test_doubt_hides_no_abnormal_breathing(bedside, rr, pulse, kind):
    bedside.observe(pulse=80)
    bedside.wear([rr] * 10, pulse=pulse)
    assert {(kind, "open"), ("sampling_rate", "open")} <= set(bedside.alerts)
    assert bedside.standing.assessment.current.rr == rr


@pytest.mark.parametrize("pulse", [33, 155])
def test_doubt_hides_no_dangerous_pulse(bedside, pulse):
    bedside.observe(pulse=80)
    bedside.wear([16] * 10, pulse=pulse)
    assert (trusted(bedside), bedside.status) == (0, "Emergency")


def test_a_doubted_rate_shows_no_recovery(bedside):
    bedside.wear([28] * 10, pulse=85)
    answers.snooze(bedside.alert, bedside.nurse, 240)
    bedside.observe(pulse=85)
    bedside.wear([21] * 20, pulse=55)
    assert ("rr_high", "acknowledged") in bedside.alerts


def test_resolving_the_alert_does_not_make_the_recording_reassure(bedside):
    bedside.upload([13] * 10, pulse=60)
    bedside.observe(pulse=80, rr=16)
    answers.resolve(bedside.alert, bedside.nurse, "Seen")
    assert (bedside.status, bedside.reasons) == (
        "Unconfirmed",
        ["The watch’s pulse does not fit the known one"],
    )


def test_a_streams_doubt_is_one_alert_that_lasts_until_a_pulse_fits(bedside, stream):
    stream(0, 1, 2)
    bedside.observe(pulse=85)
    stream(3, 4, 20)
    assert (doubted_hours(bedside), bedside.patient.alerts.filter(kind="sampling_rate").count()) == (
        [1, 2, 3, 4, 20],
        1,
    )
    stream(21, pulse=84)
    bedside.observe(pulse=86)
    stream(22, pulse=84)
    assert (doubted_hours(bedside), doubts(bedside)) == ([1, 2, 3, 4, 20], [])


def test_a_late_pulse_and_its_striking_out_reach_every_later_hour(bedside, stream):
    stream(0, 2, 4, 9, 40)
    late = bedside.observe(pulse=85, taken_at=NOW + 2 * HOUR)
    assert (doubted_hours(bedside), len(doubts(bedside))) == ([2, 4, 9, 40], 1)
    bedside.strike(late)
    assert (doubted_hours(bedside), doubts(bedside)) == ([], [])


def test_a_streams_doubt_becomes_urgent_when_it_could_hide_fast_breathing(bedside, stream):
    stream(0, rr=13)
    bedside.observe(pulse=85)
    assert bedside.status == "Review"
    stream(1, 2, rr=19)
    assert bedside.status == "Urgent"


def test_removing_the_device_closes_the_alert(bedside, stream, device):
    stream(0)
    bedside.observe(pulse=85)
    devices.revoke(device, bedside.nurse)
    assert (doubted_hours(bedside), doubts(bedside)) == ([0], [])


def test_a_confirmed_stream_counts_again_until_another_pulse_differs(bedside, stream):
    stream(0, 1)
    bedside.observe(pulse=85)
    stream(2, 8)
    assert sampling_check.confirm(bedside.patient.sessions.latest("stream_hour"), bedside.nurse)
    stream(9)
    assert (doubted_hours(bedside), doubts(bedside)) == ([], [])
    bedside.observe(pulse=85)
    assert (doubted_hours(bedside), len(doubts(bedside))) == ([9], 1)


def test_a_nurse_confirms_on_the_page_only_what_she_saw(bedside, client):
    session = bedside.upload([13] * 10, pulse=60)
    bedside.observe(pulse=80)
    client.force_login(bedside.nurse)
    page = reverse("uploads:confirm", args=[session.pk])

    def seen():
        return {"seen": client.get(page).context["session"].sampling_check["finding"]}

    in_old_tab = seen()
    bedside.observe(pulse=85)
    assert (client.post(page, in_old_tab).url, trusted(bedside)) == (page, 0)
    fresh = seen()
    assert [client.post(page, fresh).status_code for _ in range(2)] == [302, 302]
    assert (trusted(bedside), bedside.status) == (10, "Nothing flagged")
    assert bedside.patient.audit_events.get(action__startswith="confirmed").user == bedside.nurse


def test_the_api_confirms_only_what_is_in_doubt(bedside, client):
    session = bedside.upload([13] * 10, pulse=60)
    path, headers = (
        f"/api/v1/sessions/{session.pk}",
        {"Authorization": f"Bearer {tokens.issue(bedside.nurse)}"},
    )
    assert client.post(f"{path}/confirm", headers=headers).status_code == 409
    bedside.observe(pulse=80)
    assert client.get(path, headers=headers).json()["is_in_doubt"]
    answered = [client.post(f"{path}/confirm", headers=headers).json() for _ in range(2)]
    assert ([one["is_in_doubt"] for one in answered], trusted(bedside)) == ([False, False], 10)


@pytest.mark.parametrize(("has_pulse", "most"), [(False, 2), (True, 3)])
def test_a_live_minute_costs_few_queries(bedside, stream, has_pulse, most):
    stream(0, 1, 2, 3, 4, 5)
    bedside.observe(**{"pulse" if has_pulse else "spo2": 62})
    with CaptureQueriesContext(connection) as queries:
        pulse_checks.recheck(bedside.patient, NOW + 5 * HOUR, NOW + 5 * HOUR + 10 * MINUTE)
    assert (
        len([one for one in queries if "SAVEPOINT" not in one["sql"] and "FOR NO KEY" not in one["sql"]])
        == most
    )


def test_a_patients_pulse_does_not_end_the_doubt_that_a_nurses_began(bedside):
    bedside.upload([18] * 10, pulse=76)
    bedside.observe(pulse=108)
    bedside.report_own(pulse=78)
    assert (trusted(bedside), len(doubts(bedside))) == (0, 1)
    bedside.observe(pulse=78)
    assert (trusted(bedside), doubts(bedside)) == (10, [])


def test_a_doubt_does_not_leave_the_recording_before_it_to_reassure(bedside):
    bedside.upload([15] * 10, pulse=72)
    bedside.observe(pulse=72)
    bedside.wear([15] * 20, pulse=72)
    bedside.observe(pulse=125)
    assert trusted(bedside) == 10 and bedside.standing.assessment.rr.caveat == MISFIT
