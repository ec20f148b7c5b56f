import html
import re
from datetime import UTC, datetime, timedelta
from urllib.parse import parse_qs, urlsplit

import pytest

from monitor.uploads import withdrawal
from monitor.vitals import observations
from monitor.vitals.loading import assessment_at
from monitor.work import runner

NOW = datetime(2025, 3, 10, 9, tzinfo=UTC)


@pytest.fixture(autouse=True)
def _clock(time_machine):
    time_machine.move_to(NOW)


def records(key, *values, last_s=30, every_s=60):
    """The last value is the newest."""
    times = (NOW - timedelta(seconds=last_s + every_s * n) for n in reversed(range(len(values))))
    return [{"time": time.isoformat(), key: value} for time, value in zip(times, values, strict=True)]


def counting(patient):
    return {value.name: (value.value, value.origin) for value in assessment_at(patient, NOW).values}


def is_urgent(patient):
    return patient.alerts.filter(ended_at=None, retrospective=False, severity__gte=2).exists()


def test_all_five_signs_arrive_as_a_devices_and_a_resend_adds_nothing(post, patient):
    body = {
        "respiratory_rate": records("rate", 14.5, 15, 15),
        "heart_rate": records("bpm", 71),
        "oxygen_saturation": records("percentage", 96.5),
        "body_temperature": records("celsius", 37.25),
        "blood_pressure": [records("systolic", 118.0)[0] | {"diastolic": 76.0}],
    }
    assert post("hc-webhook", body).json() == {"new": 7, "left_out": {}}
    assert post("hc-webhook", body).json()["new"] == 0
    runner.drain()
    body["respiratory_rate"].pop(0)
    assert post("hc-webhook", body).json()["new"] == 0
    right = {"rr": 15, "pulse": 71, "spo2": 97, "temperature": 37.3, "systolic_bp": 118}
    assert counting(patient) == {name: (value, "device") for name, value in right.items()}
    assert (patient.sessions.count(), patient.readings.count(), patient.observations.count()) == (1, 3, 4)
    assert not patient.alerts.exists()


@pytest.mark.parametrize(
    "body",
    [
        {"oxygen_saturation": records("percentage", 84)},
        {"oxygen_saturation": records("percentage", 84, last_s=-40)},
        {"respiratory_rate": records("rate", *[31] * 10)},
        {"heart_rate": records("bpm", 70, 70, 70, 150)},
    ],
    ids=["spo2", "by a fast clock", "rate", "newest pulse"],
)
def test_a_bad_value_alerts(post, patient, body):
    post("hc-webhook", body)
    runner.drain()
    assert is_urgent(patient)


def test_a_phone_cannot_cancel_a_nurses_value(post, patient, nurse):
    observations.record(patient, nurse, spo2=86, taken_at=NOW - timedelta(minutes=20))
    assert post("hc-webhook", {"oxygen_saturation": records("percentage", 98)}).json()["new"] == 1
    assert counting(patient)["spo2"] == (86, "hand")


def test_a_dense_pulse_is_thinned_the_same_way_however_it_is_cut(post, patient):
    pulses = records("bpm", *[70 + n % 7 + 90 * (n == 50) for n in range(360)], last_s=1, every_s=5)
    assert post("hc-webhook", {"heart_rate": pulses}).json()["new"] == 6
    assert post("hc-webhook", {"heart_rate": pulses[137:]}).json()["new"] == 0
    assert max(patient.observations.values_list("pulse", flat=True)) < 80


def test_daily_averages_are_refused_in_words_and_never_scored(post, patient):
    point = {"date": "2025-03-10 08:30:00 +0000", "qty": 97}
    body = {"data": {"metrics": [{"name": "blood_oxygen_saturation", "units": "%", "data": [point]}]}}
    answer = post("health-auto-export", body, **{"automation-aggregation": "Days"})
    assert (answer.status_code, counting(patient)) == (422, {})
    assert "1 averages over a day or more" in answer.json()["detail"]
    assert post("health-auto-export", body).json()["new"] == 1


def test_impossible_and_future_values_are_named_and_the_rest_is_kept(post):
    body = {"heart_rate": records("bpm", 0, 1e300, -5, 80) + records("bpm", 80, last_s=-3600)}
    left_out = {"with an impossible value": 3, "dated in the future": 1}
    assert post("hc-webhook", body).json() == {"new": 1, "left_out": left_out}
    assert "JSON" in post("hc-webhook", b"time,rate").json()["detail"]
    assert post("hc-webhook", b" " * (20 * 2**20 + 1)).status_code == 413


def test_rates_that_a_nurse_withdrew_do_not_come_back(post, patient, nurse):
    body = {"respiratory_rate": records("rate", 14, 15)}
    post("hc-webhook", body)
    runner.drain()
    withdrawal.withdraw(patient.sessions.get(), nurse, "Her husband's watch")
    assert post("hc-webhook", body).json()["new"] == 0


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
