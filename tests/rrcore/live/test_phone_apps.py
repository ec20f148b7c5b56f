import json
import tracemalloc
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from rrcore import RefusedFile
from rrcore.live import phone_apps
from rrcore.live.phone_apps import AVERAGES, DIASTOLIC, TIME, VALUE, hc_webhook, health_auto_export
from tests import needs


def export(name, units, *points):
    """The app writes a metric's keys in any order."""
    return body_of({"data": {"metrics": [{"data": points, "name": name, "units": units}]}})


def body_of(document, encoding="utf-8"):
    """In blocks that end anywhere."""
    content = json.dumps(document, ensure_ascii=False).encode(encoding)
    return [content[at : at + 7] for at in range(0, len(content), 7)]


def column(report, which):
    return [row[which] for table in report.tables.values() for row in table.tolist()]


@pytest.mark.parametrize("read", [health_auto_export, hc_webhook])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_each_apps_example_gives_its_values(read, encoding):
    example = json.loads(needs.shared(f"data/live/{read.__name__}.json").read_text())
    report = read(body_of(example["body"], encoding))
    right = [(datetime.fromisoformat(one["time"]).timestamp(), one["value"]) for one in example["decoded"]]
    assert sorted(zip(column(report, TIME), np.round(column(report, VALUE), 6), strict=True)) == sorted(right)
    assert {sign for sign, _ in report.tables} == {"rr", "pulse", "spo2", "temperature_c", "systolic_bp"}
    assert [one for one in column(report, DIASTOLIC) if one > 0] == [76]
    assert not report.left_out


@pytest.mark.parametrize(
    "clock", ["14:30:00", "2:30:00 PM", "2:30:00\u202fpm", "2:30:00 p.\u00a0m.", "午後2:30:00", "14.30.00"]
)
def test_an_iphones_time_is_read_in_any_region(clock):
    body = export("respiratory_rate", "count/min", {"date": f"2025-01-15 {clock} -0800", "qty": 14})
    assert column(health_auto_export(body), TIME) == [datetime(2025, 1, 15, 22, 30, tzinfo=UTC).timestamp()]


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
    assert column(report, VALUE) == [97] * taken
    assert report.left_out[AVERAGES] == (not taken)


def test_an_androids_daily_bucket_is_left_out_and_a_short_one_at_midnight_is_not():
    times = ["2025-01-14T05:00:00Z", "2025-01-15T05:00:00Z", "2025-01-15T05:05:00Z"]
    body = body_of({"heart_rate": [{"time": time, "avg": 70} for time in times]})
    report = hc_webhook(body, ZoneInfo("America/New_York"))
    assert column(report, TIME) == [datetime.fromisoformat(time).timestamp() for time in times[1:]]
    assert report.left_out == {AVERAGES: 1}


def test_what_cannot_be_read_is_counted_and_never_guessed():
    date = "2025-01-15 09:00:00 +0000"
    points = [{"date": date[:-6], "qty": 37}, {"date": "01/02/2025 09:00 +0000", "qty": 37}]
    points += [{"date": date, "qty": value} for value in (None, True, "NaN", [], "38,5")]
    report = health_auto_export(export("body_temperature", "degC", *points))
    assert column(report, VALUE) == [38.5]
    assert report.left_out == {phone_apps.NO_TIME: 2, phone_apps.NO_NUMBER: 4}
    in_kelvin = export("body_temperature", "K", {"date": date, "qty": 310})
    assert health_auto_export(in_kelvin).left_out == {phone_apps.UNKNOWN_UNIT: 1}


@pytest.mark.parametrize("read", [health_auto_export, hc_webhook])
def test_another_kind_of_body_is_refused(read):
    for body in (b"[]", b"{}", b"7", b'{"data": {"metrics": 1}, "heart_rate": [1]}'):
        with pytest.raises(RefusedFile):
            read([body])
    assert all(read([body]).is_broken for body in (b"", b"Date,qty", b"[" * 10**5, b'{"\xff": 1}'))


def test_what_comes_before_a_fault_or_the_end_of_a_start_is_read():
    start = b'{"heart_rate": [{"time": "2025-01-15T09:00:00Z", "bpm": 150}, {"ti'
    reports = [hc_webhook([start]), hc_webhook([start, b"\0"]), hc_webhook([start], whole=False)]
    assert [(column(one, VALUE), one.is_broken) for one in reports] == [([150], True)] * 2 + [([150], False)]


def test_each_app_gives_its_workouts_and_keeps_its_sources_apart():
    times = ["2025-01-15 09:00:00 +0000", "2025-01-15 09:30:00 +0000"]
    points = [{"date": times[0], "qty": 70, "source": name} for name in ("Ring", "Watch")]
    metric = {"name": "heart_rate", "units": "bpm", "data": points}
    iphone = {"data": {"workouts": [{"start": times[0], "end": times[1]}], "metrics": [metric]}}
    android = {
        "exercise": [{"start_time": times[0], "end_time": times[1]}],
        "heart_rate": [
            {"metadata": {"data_origin": name}, "time": times[0], "bpm": 70} for name in ("Ring", "Watch")
        ],
    }
    for report in (health_auto_export(body_of(iphone)), hc_webhook(body_of(android))):
        assert report.workouts == {tuple(datetime.fromisoformat(time).timestamp() for time in times)}
        assert list(report.tables) == [("pulse", "Ring"), ("pulse", "Watch")]


def test_empty_records_are_counted_in_little_memory():
    tracemalloc.start()
    report = hc_webhook([b'{"heart_rate": [', *[b"{}," * 1000] * 50, b"{}]}"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (report.left_out, peak < 500_000) == ({phone_apps.NO_TIME: 50_001}, True)
