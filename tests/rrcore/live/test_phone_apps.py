import json
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from rrcore import RefusedFile
from rrcore.live import phone_apps
from rrcore.live.phone_apps import AVERAGES, hc_webhook, health_auto_export
from tests import needs


def export(name, units, *points):
    return json.dumps({"data": {"metrics": [{"name": name, "units": units, "data": points}]}}).encode()


@pytest.mark.parametrize("read", [health_auto_export, hc_webhook])
def test_each_apps_example_gives_its_values(read):
    example = json.loads(needs.shared(f"data/live/{read.__name__}.json").read_text())
    report = read(json.dumps(example["body"]).encode())
    right = [(datetime.fromisoformat(one["time"]), one["value"]) for one in example["decoded"]]
    assert sorted((one.time, round(one.value, 6)) for one in report.values) == sorted(right)
    assert {one.sign for one in report.values} == {"rr", "pulse", "spo2", "temperature_c", "systolic_bp"}
    assert [one.diastolic for one in report.values if one.diastolic] == [76]
    assert not report.left_out


@pytest.mark.parametrize(
    "clock", ["14:30:00", "2:30:00 PM", "2:30:00\u202fpm", "2:30:00 p.\u00a0m.", "午後2:30:00", "14.30.00"]
)
def test_an_iphones_time_is_read_in_any_region(clock):
    body = export("respiratory_rate", "count/min", {"date": f"2025-01-15 {clock} -0800", "qty": 14})
    assert [one.time for one in health_auto_export(body).values] == [
        datetime(2025, 1, 15, 22, 30, tzinfo=UTC)
    ]


@pytest.mark.parametrize(
    ("clock", "header", "taken"),
    [
        ("00:00:00", "", False),
        ("12:00:00 AM", "Default", False),
        ("09:00:00", "Days", False),
        ("00:00:00", "Minutes", True),
    ],
)
def test_an_iphones_daily_average_is_left_out(clock, header, taken):
    body = export("blood_oxygen_saturation", "%", {"date": f"2025-01-15 {clock} +0530", "qty": 0.97})
    report = health_auto_export(body, header)
    assert [one.value for one in report.values] == [97] * taken
    assert report.left_out[AVERAGES] == (not taken)


def test_an_androids_daily_bucket_is_left_out_and_a_short_one_at_midnight_is_not():
    times = ["2025-01-14T05:00:00Z", "2025-01-15T05:00:00Z", "2025-01-15T05:05:00Z"]
    body = json.dumps({"heart_rate": [{"time": time, "avg": 70} for time in times]}).encode()
    report = hc_webhook(body, ZoneInfo("America/New_York"))
    assert [one.time.day for one in report.values] == [15, 15]
    assert report.left_out == {AVERAGES: 1}


def test_what_cannot_be_read_is_counted_and_never_guessed():
    date = "2025-01-15 09:00:00 +0000"
    points = [{"date": date[:-6], "qty": 37}, {"date": "01/02/2025 09:00 +0000", "qty": 37}]
    points += [{"date": date, "qty": value} for value in (None, True, "NaN", [], "38,5")]
    report = health_auto_export(export("body_temperature", "degC", *points))
    assert [one.value for one in report.values] == [38.5]
    assert report.left_out == {phone_apps.NO_TIME: 2, phone_apps.NO_NUMBER: 4}
    in_kelvin = export("body_temperature", "K", {"date": date, "qty": 310})
    assert health_auto_export(in_kelvin).left_out == {phone_apps.UNKNOWN_UNIT: 1}


@pytest.mark.parametrize("read", [health_auto_export, hc_webhook])
def test_another_kind_of_body_is_refused(read):
    for body in (
        b"",
        b"Date,qty",
        b"[]",
        b"{}",
        b"[" * 10**5,
        b'{"data": {"metrics": 1}, "heart_rate": [1]}',
    ):
        with pytest.raises(RefusedFile):
            read(body)
