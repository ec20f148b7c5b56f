import html
import json
import random
import re
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qs, urlsplit

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from monitor.alerts.board import status_now
from monitor.alerts.models import Review
from monitor.live import devices
from monitor.live.models import Device, Sync
from monitor.live.phones import reading, syncs
from monitor.live.phones import values as phone_values
from monitor.live.phones.thinning import Value
from monitor.live.withdrawal import withdraw
from monitor.uploads import receiving, withdrawal
from monitor.vitals import observations
from monitor.vitals.loading import assessment_at
from monitor.work import queue, runner
from tests.monitor.alerts.bedside import Bedside
from tests.monitor.uploads.exports import apple, processed

NOW = datetime(2026, 3, 10, 9, 30, tzinfo=UTC)
MINUTE = timedelta(minutes=1)
KEYS = {"respiratory_rate": "rate", "heart_rate": "bpm", "oxygen_saturation": "percentage"}


@pytest.fixture(autouse=True)
def _no_pause_between_parts(monkeypatch):
    monkeypatch.setattr(queue, "SQLITE_RETRY_S", 0)


@pytest.fixture
def sync(post):
    def send(body):
        answer = post("hc-webhook", body)
        assert answer.status_code == 200, answer.text
        runner.drain()
        return answer.json()

    return send


def records(key, *values, last_s=30, every_s=60):
    """The last value is the newest."""
    times = (NOW - timedelta(seconds=last_s + every_s * n) for n in reversed(range(len(values))))
    return [{"time": time.isoformat(), key: value} for time, value in zip(times, values, strict=True)]


def of(name, *values, **timing):
    return {name: records(KEYS[name], *values, **timing)}


def from_another_phone(patient, body):
    key = devices.add(patient, "Ring", None)[1]
    Client(headers={"Authorization": f"Bearer {key}"}).post(
        "/api/v1/ingest/hc-webhook", body, "application/json"
    )


def counting(patient):
    return {value.name: (value.value, value.origin) for value in assessment_at(patient, NOW).values}


def charted(patient, *fields):
    return list(patient.observations.order_by("taken_at").values_list(*fields, flat=len(fields) == 1))


def outcome(patient):
    """The worst alert, and whom the patient is told to ring."""
    worst = patient.alerts.exclude(kind="stale").order_by("-severity").first()
    patient.refresh_from_db()
    ring = status_now(patient).ring
    return worst and worst.get_severity_display(), ring and ring.name


def test_all_five_signs_arrive_as_a_devices_and_a_resend_adds_nothing(sync, patient, device):
    body = of("respiratory_rate", 14.5, 15, 15) | of("heart_rate", 71) | of("oxygen_saturation", 96.5)
    body["body_temperature"] = records("celsius", 37.25)
    body["blood_pressure"] = [records("systolic", 118.0)[0] | {"diastolic": 76.0}]
    assert sync(body) == sync(body) == {"stored": True, "left_out": {}}
    from_another_phone(patient, body)
    runner.drain()
    right = {"rr": 15, "pulse": 71, "spo2": 97, "temperature": 37.3, "systolic_bp": 118}
    assert counting(patient) == {name: (value, "device") for name, value in right.items()}
    assert (patient.readings.count(), charted(patient, "device")) == (3, [device.pk] * 4)
    assert set(charted(patient, "diastolic_bp")) == {76, None}
    assert (outcome(patient), patient.sessions.uploads().count(), Sync.objects.count()) == (
        (None, None),
        0,
        0,
    )


CALM, ASKS, WARD, EMERGENCY = (None, None), ("Warning", None), ("Urgent", "WARD"), ("Critical", "EMERGENCY")
WALK = {
    "exercise": [{"start_time": (NOW - 20 * MINUTE).isoformat(), "end_time": (NOW - 2 * MINUTE).isoformat()}]
}
FORGOTTEN = {"exercise": [WALK["exercise"][0] | {"start_time": (NOW - 120 * MINUTE).isoformat()}]}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (of("oxygen_saturation", 84), EMERGENCY),
        (of("oxygen_saturation", 84, last_s=-40), EMERGENCY),
        (of("oxygen_saturation", 96, 78, 76, 96, 97), EMERGENCY),
        (of("oxygen_saturation", *[97] * 20, 78, 76, *[97] * 20, every_s=5), CALM),
        (of("oxygen_saturation", *[97] * 20, *[78] * 8, *[97] * 20, every_s=5), EMERGENCY),
        (of("oxygen_saturation", *[97, 97, 97, 88] * 10, 97, every_s=5), WARD),
        (of("oxygen_saturation", *[93] * 150, 70, *[93] * 150, every_s=1), CALM),
        (of("oxygen_saturation", *[97] * 70, *[88] * 10, 70, *[88] * 22, *[97] * 70, every_s=1), WARD),
        (of("heart_rate", 70, 70, 152), ASKS),
        (of("heart_rate", 152, 70, 70, 70, 152), EMERGENCY),
        (of("heart_rate", 112, *[70] * 8, 152), ASKS),
        (of("heart_rate", 152, *[70] * 12, 152), ASKS),
        (of("heart_rate", *([80] * 7 + [170] * 5) * 5, every_s=5), EMERGENCY),
        (of("heart_rate", 70, 30, 70, 70, 152, 70), ASKS),
        (of("heart_rate", 70, 152, 155), EMERGENCY),
        (of("heart_rate", 30, 32, every_s=3000), EMERGENCY),
        (of("heart_rate", 70, 135, 140), WARD),
        (of("heart_rate", *[70] * 30, 160, 162, *[70] * 30, every_s=5), CALM),
        (of("respiratory_rate", 36), ASKS),
        (of("respiratory_rate", 36, 14), ASKS),
        (of("respiratory_rate", 36, 37, every_s=1800), EMERGENCY),
        (of("respiratory_rate", *[31] * 10), WARD),
        (WALK | of("heart_rate", *[152] * 15) | of("respiratory_rate", *[34] * 15), CALM),
        (WALK | of("heart_rate", 205, 210), EMERGENCY),
        (WALK | of("heart_rate", 30, 30), EMERGENCY),
        (WALK | of("oxygen_saturation", 84), EMERGENCY),
        (WALK | of("respiratory_rate", *[34] * 15) | of("oxygen_saturation", 93), CALM),
        ({"exercise": [WALK["exercise"][0] | {"type": "33"}]} | of("heart_rate", 152, 152), EMERGENCY),
        (FORGOTTEN | of("heart_rate", 152, 152), EMERGENCY),
    ],
)
def test_the_rules_judge_what_lasted_and_what_a_workout_explains(sync, patient, body, expected):
    sync(body)
    assert outcome(patient) == expected


def test_a_pulse_that_stays_high_after_a_workout_alerts(sync, patient, clock):
    sync(WALK | of("heart_rate", 152, 152))
    clock.shift(10 * MINUTE)
    sync(of("heart_rate", 150, last_s=-500))
    assert outcome(patient) == ASKS and "ask for another" in patient.alerts.get().summary
    sync(of("heart_rate", 151, last_s=-560))
    assert outcome(patient) == EMERGENCY


def test_dips_are_charted_with_how_long_they_lasted(sync, patient):
    sync(of("oxygen_saturation", 96, 78, 76, 96, 97))
    assert charted(patient, "spo2", "lasted_s") == [(96, None), (78, 120), (76, 60), (96, None)]


def test_the_extreme_of_an_average_is_charted_but_not_scored(sync, patient):
    sync({"heart_rate": [records("avg", 70)[0] | {"min": 30, "max": 85}]})
    assert (sorted(charted(patient, "pulse", "lasted_s")), outcome(patient)) == ([(30, 0), (70, None)], CALM)


def test_a_grave_extreme_in_every_average_warns(sync, patient):
    sync({"heart_rate": [one | {"min": 28, "max": 85} for one in records("avg", *[75] * 10)]})
    assert (
        outcome(patient) == ASKS
        and "in 10 separate minutes, as low as 28/min" in patient.alerts.get().summary
    )


def test_brief_dips_warn_once_they_keep_coming_and_go_with_their_device(sync, patient, device, nurse, clock):
    five_minutes = [*[97] * 30, *[70] * 4, *[97] * 26]
    for number in range(4):
        assert outcome(patient) == (ASKS if number == 3 else CALM)
        sync(of("oxygen_saturation", *five_minutes, every_s=5, last_s=5 - 300 * number))
        clock.shift(5 * MINUTE)
    assert patient.alerts.get(kind="dips").is_open and status_now(patient).looks.label == "Review"
    withdraw(device, NOW - 90 * MINUTE, nurse)
    assert not patient.alerts.unresolved().filter(kind="dips").exists()


def test_one_sources_extreme_does_not_take_the_place_of_anothers_value(device):
    brief, lasting = (Value(int(NOW.timestamp()), "spo2", 84, None, lasted) for lasted in (0, None))
    assert [one.lasted_s for one in phone_values.new(device, [brief, lasting])] == [None]


def test_a_dense_pulse_is_thinned_the_same_way_however_it_is_cut(sync, patient):
    pulses = records("bpm", *[70 + n % 7 + 90 * (n == 50) for n in range(360)], last_s=1, every_s=5)
    sync({"heart_rate": pulses})
    whole = charted(patient, "pulse", "lasted_s")
    sync({"heart_rate": pulses[137:]})
    assert charted(patient, "pulse", "lasted_s") == whole
    assert (len(whole), max(whole)) == (8, (161, 5))


def test_a_dip_that_the_next_post_shows_to_be_long_alerts(sync, patient):
    readings = records("percentage", *[97] * 12, 80, 80, 97, *[80] * 8, 97, 97, last_s=1, every_s=4)
    sync({"oxygen_saturation": readings[:15]})
    assert outcome(patient) == CALM
    sync({"oxygen_saturation": readings})
    assert outcome(patient) == EMERGENCY


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("apart_s", [0, 10])
@pytest.mark.parametrize("one_post", [True, False])
def test_of_two_sources_at_one_time_the_worse_counts(sync, patient, order, apart_s, one_post):
    well = (
        of("respiratory_rate", *[14] * 5) | of("heart_rate", *[70] * 5) | of("oxygen_saturation", *[97] * 5)
    )
    timing = {"last_s": 30 - apart_s}
    ill = of("respiratory_rate", *[30] * 5, **timing) | of("heart_rate", *[140] * 5, **timing)
    first, second = [well, ill | of("oxygen_saturation", *[88] * 5, **timing)][::order]
    if one_post:
        sync({name: first[name] + second[name] for name in KEYS})
    else:
        from_another_phone(patient, first)
        sync(second)
    assert counting(patient) == {"rr": (30, "device"), "pulse": (140, "device"), "spo2": (88, "device")}


@pytest.mark.parametrize(("ill", "apart_s"), [(160, 0), (160, 20), (30, 20), (30, -20)])
def test_a_second_watch_with_ordinary_pulses_does_not_make_each_bad_one_lone(sync, patient, ill, apart_s):
    from_another_phone(patient, of("heart_rate", *[70, 80] * 5, last_s=30 + apart_s))
    sync(of("heart_rate", *[ill] * 10))
    assert outcome(patient) == EMERGENCY


@pytest.mark.parametrize(("minutes_ago", "expected"), [(5, EMERGENCY), (3 * 24 * 60, ASKS)])
def test_only_a_recent_pulse_by_hand_bears_a_devices_out(sync, patient, nurse, minutes_ago, expected):
    observations.record(patient, nurse, pulse=112, taken_at=NOW - minutes_ago * MINUTE)
    sync(of("heart_rate", 152))
    assert outcome(patient) == expected


def test_a_phone_cannot_cancel_a_nurses_value(sync, patient, nurse):
    observations.record(patient, nurse, spo2=86, taken_at=NOW - 20 * MINUTE)
    sync(of("oxygen_saturation", 98))
    assert (counting(patient)["spo2"], charted(patient, "spo2")) == ((86, "hand"), [86, 98])


@pytest.mark.parametrize("workout", [{}, WALK])
def test_a_phones_worse_pulse_does_not_soften_a_nurses(sync, patient, nurse, clock, workout):
    clock.shift(40)
    sync(workout | of("heart_rate", 70, 70, 165, last_s=-20))
    observations.record(patient, nurse, pulse=152, taken_at=NOW)
    assert outcome(patient) == EMERGENCY


def test_the_test_button_stores_nothing(sync, patient):
    sync(of("heart_rate", 152, 152) | of("respiratory_rate", 15) | {"test": True})
    assert (charted(patient, "pulse"), patient.readings.count()) == ([], 0)


def test_daily_averages_are_refused_in_words_and_never_scored(post, patient):
    point = {"date": "2026-03-10 09:00:00 +0000", "qty": 97}
    body = {"data": {"metrics": [{"name": "blood_oxygen_saturation", "units": "%", "data": [point]}]}}
    answer = post("health-auto-export", body, **{"automation-aggregation": "Days"})
    assert (answer.status_code, Sync.objects.count()) == (422, 0)
    assert "1 averages over a day or more" in answer.json()["detail"]
    post("health-auto-export", body)
    runner.drain()
    assert charted(patient, "spo2") == [97]


def test_impossible_and_future_values_are_named_and_the_rest_is_kept(post, sync, patient):
    body = {"heart_rate": records("bpm", 0, 1e300, -5, 80) + records("bpm", 80, last_s=-3600)}
    assert sync(body)["left_out"] == {"with an impossible value": 3, "dated in the future": 1}
    assert charted(patient, "pulse") == [80]
    assert "JSON" in post("hc-webhook", b"time,rate").json()["detail"]


@pytest.mark.parametrize(
    ("app", "shape"),
    [("hc-webhook", b'{"heart_rate": [%b]}'), ("health-auto-export", b'{"data": {"metrics": [%b]}}')],
)
def test_a_long_post_of_empty_records_is_refused_at_its_start(post, app, shape):
    answer = post(app, shape % (b"{}," * 100_000 + b"{}"))
    assert (answer.status_code, Sync.objects.count()) == (422, 0)
    assert "without a readable time" in answer.json()["detail"]


def test_what_one_device_may_send_and_have_waiting_is_bounded(post, monkeypatch):
    body = of("heart_rate", *range(60, 90))
    monkeypatch.setattr(syncs, "WAITING_BYTES", 300)
    assert [post("hc-webhook", body).status_code for _ in range(3)] == [200, 200, 429]
    monkeypatch.setattr(syncs, "LARGEST_BYTES", 300)
    assert post("hc-webhook", body).status_code == 413


def test_on_a_full_disk_the_present_alerts_and_the_past_waits(sync, patient, clock, monkeypatch):
    with monkeypatch.context() as full:
        full.setattr(receiving, "has_room_for", lambda size: False)
        sync(of("oxygen_saturation", 97, 96, 80, every_s=86400))
    assert (charted(patient, "spo2"), outcome(patient)) == ([80], EMERGENCY)
    assert "older values wait" in Device.objects.get().sync_problem
    clock.shift(reading.WAIT_FOR_ROOM)
    runner.drain()
    assert (charted(patient, "spo2"), Sync.objects.count()) == ([97, 96, 80], 0)
    assert Device.objects.values_list("bytes_stored", "sync_problem").get() == (2 * reading.VALUE_BYTES, "")


def test_a_long_post_is_answered_in_as_many_queries_as_one_value_and_loses_nothing(post, patient):
    week = of("heart_rate", *[70] * 2016, every_s=300) | of("respiratory_rate", *[15] * 336, every_s=1800)
    queries = []
    for body in (of("heart_rate", 70), week):
        with CaptureQueriesContext(connection) as made:
            assert post("hc-webhook", body).status_code == 200
        queries.append(len(made))
    runner.drain()
    assert (queries[1], patient.observations.count(), patient.readings.count()) == (queries[0], 2016, 336)


def test_a_long_post_that_is_damaged_keeps_its_start_and_says_so(post, patient, client):
    body = json.dumps(of("heart_rate", *[70] * 1500, every_s=300))
    assert post("hc-webhook", body[:-30]).status_code == 200
    runner.drain()
    client.force_login(patient.user)
    assert "was damaged" in client.get(reverse("live:devices", args=[patient.pk])).text
    assert patient.observations.count() == 1499


def test_the_present_alerts_first_and_another_patient_does_not_wait_for_the_past(
    post, patient, other_patient, clock, monkeypatch
):
    monkeypatch.setattr(reading, "PART_VALUES", 1)
    post("hc-webhook", of("oxygen_saturation", 80, *[97] * 20, 88, every_s=3600))
    runner.run_next()
    assert (outcome(patient), patient.observations.count()) == (WARD, 1)
    clock.shift(5)
    from_another_phone(other_patient, of("oxygen_saturation", 84))
    runner.run_next()
    assert outcome(other_patient) == EMERGENCY
    runner.drain()
    assert list(patient.alerts.values_list("severity", flat=True)) == [4]


@pytest.mark.parametrize("is_read", [True, False])
def test_a_phones_values_are_withdrawn_together(post, patient, device, nurse, client, is_read):
    post(
        "hc-webhook",
        of("respiratory_rate", 15, 30, 31, every_s=1500) | of("oxygen_saturation", 97, 80, every_s=3000),
    )
    while is_read and runner.run_next():
        pass
    client.force_login(nurse)
    since = f"{NOW.replace(minute=0).timestamp():.0f}" if is_read else "0"
    client.post(reverse("live:remove", args=[device.pk]), {"since": since})
    runner.drain()
    standing = (
        [one.spo2 for one in patient.observations.not_struck()],
        [one.rr for one in patient.readings.all()],
    )
    assert standing == (([97], [15]) if is_read else ([], []))
    assert (patient.alerts.unresolved().count(), Device.objects.active().count()) == (0, 0)


def test_a_phone_that_is_set_up_again_does_not_bring_back_what_was_withdrawn(
    sync, patient, device, nurse, clock
):
    body = of("respiratory_rate", *[14] * 20) | of("heart_rate", *[70] * 20)
    sync(body)
    withdraw(device, NOW - 90 * MINUTE, nurse)
    clock.shift(5 * MINUTE)
    from_another_phone(patient, body | of("oxygen_saturation", 96, last_s=-120))
    runner.drain()
    assert [(one.pulse, one.spo2) for one in patient.observations.not_struck()] == [(None, 96)]
    assert not patient.readings.exists()


def test_the_patients_own_phone_gives_the_time_that_was_withdrawn(sync, patient, device, nurse):
    sync(of("respiratory_rate", *[14] * 5) | of("oxygen_saturation", *[97] * 5))
    withdraw(device, NOW - 9000 * MINUTE, nurse)
    from_another_phone(patient, of("respiratory_rate", 22, 23, last_s=100) | of("oxygen_saturation", 82, 80))
    runner.drain()
    assert (patient.readings.count(), outcome(patient)) == (2, EMERGENCY)


@pytest.mark.parametrize("seed", range(4))
def test_no_mix_of_band_phone_and_workout_hides_a_nurses_grave_value(sync, patient, nurse, clock, seed):
    rng, pulses = random.Random(seed), (30, 70, 115, 136, 143, 146, 160)
    bedside = Bedside(patient, nurse, clock)
    for _ in range(4):
        bedside.wear([16] * 10, pulse=rng.choice(pulses))
        now = timezone.now()
        workout = {"start_time": (now - rng.randint(2, 9) * MINUTE).isoformat(), "end_time": now.isoformat()}
        timing = {"last_s": (NOW - now).total_seconds() + 10, "every_s": 40}
        sync({"exercise": [workout]} | of("heart_rate", *rng.choices(pulses, k=15), **timing))
        assert not Review.objects.get().failed
    bedside.observe(spo2=75)
    assert bedside.status == "Emergency"


def test_a_devices_files_are_withdrawn_with_it(sender, patient, device, nurse):
    for ago in (300, 10):
        sender.post("/api/v1/ingest/files", {"files": apple([(NOW - ago * MINUTE, ago // 20 + 14)])})
    runner.drain()
    assert patient.readings.count() == 2
    withdraw(device, NOW - 90 * MINUTE, nurse)
    assert [one.rr for one in patient.readings.all()] == [29]


def test_rates_that_came_as_a_file_and_were_withdrawn_do_not_come_back(sync, patient, nurse):
    session = processed(patient, apple([(NOW - 90 * MINUTE / 60, 14), (NOW - MINUTE / 2, 15)]))
    patient.sessions.update(uploaded_by=None)
    withdrawal.withdraw(session, nurse, "Her husband's watch")
    sync(of("respiratory_rate", 14, 15))
    assert not patient.readings.exists()


@pytest.mark.parametrize(("phone", "body"), [("iphone", {"data": {}}), ("android", {"timestamp": ""})])
def test_the_set_up_page_gives_an_address_and_a_key_that_work(client, patient, phone, body):
    client.force_login(patient.user)
    address = f"/patients/{patient.pk}/phone-apps/"
    page = client.post(address, {"phone": phone}, follow=True).text
    url, value = (re.search(f'id="app-{name}">([^<]+)', page)[1] for name in ("url", "key"))
    assert client.post(url, body, "application/json", headers={"Authorization": value}).status_code == 200
    assert value not in client.get(address).text
    if phone == "iphone":
        link = parse_qs(urlsplit(html.unescape(re.search('href="(com.Health[^"]+)', page)[1])).query)
        assert (link["url"], link["headers"]) == ([url], [f"Authorization,{value}"])
