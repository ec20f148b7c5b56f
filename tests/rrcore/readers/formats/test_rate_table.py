import json
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest

from rrcore import RefusedFile, read
from tests.rrcore.readers import exports
from tests.rrcore.readers.exports import START, UNIX, WALL, night, wall, write

HOUR, DAY = 3600, 86_400
TWO_NIGHTS = [(0, 8 * HOUR, 14.5, "nightly"), (DAY, DAY + 8 * HOUR, 16.5, "nightly")]
ISO = "%Y-%m-%dT%H:%M:%S+02:00"


def rates(recording):
    return [(rate.start_s, rate.end_s, rate.rr, rate.kind) for rate in recording.device_rates]


def german_whoop(folder):
    head = (
        "Zeitzone des Zyklus,Beginn des Schlafs,Beginn des Aufwachens,Atemfrequenz (Atemzüge/Min.),Nickerchen"
    )
    found = ((0, 14.5, "false"), (0.5, 19, "true"), (1, 16.5, "false"))
    return write(
        folder / "a.csv",
        [head, *("UTC+05:30,{},{},{},{}".format(*night(d, hours=5.5), *r) for d, *r in found)],
    )


def whoop_twice(folder):
    (sleeps,) = exports.whoop(folder)
    cycles = (line.rpartition(",")[0] for line in sleeps.read_text().splitlines())
    return [sleeps, write(folder / "physiological_cycles.csv", cycles)]


def oura_account(folder):
    long_cell = json.dumps({"interval": 300, "items": [55.0] * 30_000}).replace('"', '""')
    found = ((0, 14.5, "long_sleep"), (0.5, 19, "late_nap"), (1, 16.5, "long_sleep"))
    rows = ['{};{};{};{};"{}"'.format(*night(day, ISO, 2), *rest, long_cell) for day, *rest in found]
    return write(
        folder / "sleepmodel.csv", ["bedtime_start;bedtime_end;average_breath;type;heart_rate", *rows]
    )


def oura_api(folder):
    nights = [
        dict(zip(("bedtime_start", "bedtime_end"), night(day, ISO, 2), strict=True))
        | {"average_breath": 14.5 + 2 * day, "type": "long_sleep", "hrv": {"items": [40, None, 42]}}
        for day in (0, 1)
    ]
    return write(folder / "a.json", [json.dumps({"data": nights})])


def durations(folder):
    rows = (f"{night(day, ISO, 2)[0]},480,{14.5 + 2 * day}" for day in (0, 1))
    return write(folder / "a.csv", ["start,duration (min),breathing rate", *rows])


def spans(folder):
    return write(
        folder / "a.csv",
        ["from,to,RR", *("{},{},{}".format(*night(d, ISO, 2), 14.5 + 2 * d) for d in (0, 1))],
    )


@pytest.mark.parametrize(
    ("writer", "format"),
    [
        (exports.whoop, "whoop"),
        (german_whoop, "whoop"),
        (whoop_twice, "whoop"),
        (exports.samsung, "samsung_health"),
        (oura_account, "oura"),
        (oura_api, "oura"),
        (exports.garmin_sleep, "garmin_sleep"),
        (spans, "rate_table"),
        (durations, "rate_table"),
    ],
)
def test_each_night_counts_once_whatever_the_patients_zone(tmp_path, writer, format):
    recording = read(writer(tmp_path), timezone="Asia/Tokyo")

    assert (recording.format, recording.start, rates(recording)) == (format, START, TWO_NIGHTS)


def stamp(minute):
    return wall(60 * minute + HOUR, "%Y-%m-%d %H:%M:%S +0100")


SPOTS = {
    "RespiratoryRate.csv": (
        "apple_health",
        ",start,end,value,unit",
        lambda n, rr: f"{n},{stamp(n)},{stamp(n)},{rr},count/min",
    ),
    "renamed.csv": ("apple_health", "start,value,unit", lambda n, rr: f"{stamp(n)},{rr},count/min"),
    "all.csv": (
        "apple_health",
        "type,startDate,value" + f"\nHKQuantityTypeIdentifierHeartRate,{stamp(5)},30" * 400,
        lambda n, rr: f"HKQuantityTypeIdentifierRespiratoryRate,{stamp(n)},{rr}",
    ),
    "wide.csv": (
        "apple_health",
        "Date/Time,Steps,Respiratory Rate (count/min)",
        lambda n, rr: f"{wall(60 * n)},3,{rr}\n{wall(5)},3,",
    ),
    "minutes.csv": (
        "empatica_embraceplus_rates",
        f"timestamp_unix,participant_full_id,respiratory_rate_brpm,why\n{UNIX - 60:.0f}000,A,,motion",
        lambda n, rr: f"{(UNIX + 60 * n) * 1000:.0f},A,{rr},",
    ),
    "long.csv": (
        "rate_table",
        "time,measure,value",
        lambda n, rr: f"{stamp(n)},Pulse,60\n{stamp(n)},Resp rate,{rr}\n{stamp(n + 1)},Resp rate,0",
    ),
    "monitor.csv": (
        "rate_table",
        "Date;Time;PULSE;RESP",
        lambda n, rr: f"15.03.2024;13:{n:02};{70 + n};{rr}".replace(".5", ",5"),
    ),
    "fitbit-like.csv": ("rate_table", "timestamp,breaths per minute", lambda n, rr: f"{stamp(n)},{rr}"),
    "remarks.csv": ("rate_table", "time,remark,rr", lambda n, rr: f'{stamp(n)},"Tired,\nbut well",{rr}'),
    "ours.csv": (
        "rate_table",
        "time,rr,trusted",
        lambda n, rr: f"{stamp(n)},{rr},True\n{stamp(n + 1)},12,False",
    ),
}


@pytest.mark.parametrize("name", SPOTS)
def test_a_table_of_spot_rates(tmp_path, name):
    format, header, row = SPOTS[name]

    recording = read(write(tmp_path / name, [header, row(0, 14.5), row(10, 31)]), timezone="UTC")

    assert (recording.format, recording.start) == (format, START)
    assert rates(recording) == [(0, 1, 14.5, "spot"), (600, 601, 31, "spot")]


def test_samsungs_minutes_are_read_beside_its_nights(tmp_path):
    exports.samsung(tmp_path)
    minutes = [
        {"start_time": 1000 * (UNIX + 60 * n), "respiratory_rate": rr} for n, rr in enumerate((15, 0, 26))
    ]
    write(tmp_path / "jsons/0/0a.binning_data.json", [json.dumps(minutes)])
    write(tmp_path / "com.samsung.health.weight.csv", ["start_time,weight", f"{wall(0)},70"])

    assert set(rates(read(tmp_path))) == {*TWO_NIGHTS, (0, 1, 15, "spot"), (120, 121, 26, "spot")}


def test_withings_lists_follow_on_and_overlap(tmp_path):
    rows = [f'{wall(60)}Z,"[60,120]","[15,16]"', f'{wall(0)}Z,"[60,60]","[14,15]"', f"{wall(600)}Z,[60],[17]"]
    write(tmp_path / "raw_sleep-monitor_respiratory-rate.csv", ["start,duration,value", *rows])
    write(tmp_path / "raw_sleep-monitor_hr.csv", ["start,duration,value", f"{wall(900)}Z,[60],[55]"])

    recording = read(tmp_path)

    assert recording.format == "withings"
    assert [rate[:3] for rate in rates(recording)] == [
        (0, 60, 14),
        (60, 120, 15),
        (120, 240, 16),
        (600, 660, 17),
    ]


def test_health_connect(tmp_path):
    recording = read(exports.health_connect(tmp_path))

    assert (recording.format, recording.start) == ("health_connect", START)
    assert rates(recording) == [(0, 1, 14.5, "spot"), (600, 601, 15.5, "spot")]


def test_health_connect_without_rates_is_named(tmp_path):
    with pytest.raises(RefusedFile, match="Health Connect export holds no respiratory rate"):
        read(exports.health_connect(tmp_path, "steps_record_table"))


def test_rates_by_date_are_nightly_at_local_midnight(tmp_path):
    path = write(tmp_path / "a.csv", ["date,breathing rate", "2024-03-31,14", "2024-04-01,15"])

    assert rates(read(path, timezone="Europe/London")) == [
        (0, 1, 14, "nightly"),
        (23 * HOUR, 23 * HOUR + 1, 15, "nightly"),
    ]


def test_the_repeated_hour_loses_no_rate(tmp_path):
    hours = ("00:45", "01:15", "01:45", "01:15", "01:45", "02:15")
    path = write(tmp_path / "a.csv", ["time,resp rate", *(f"2024-10-27 {hour},15" for hour in hours)])

    assert [rate[0] for rate in rates(read(path, timezone="Europe/London"))] == list(range(0, 9001, 1800))


def test_elapsed_times_need_a_start(tmp_path):
    path = write(tmp_path / "a.csv", ["Time [s],HR,RESP", "0,70,15", "1,70,16", "2,70,16"])

    assert (read(path).start, read(path, start=WALL).start, read(path).duration_s) == (None, WALL, 2)


@pytest.mark.parametrize(
    ("name", "value", "step"), [("rr", 812, 0.8), ("rr", 0.81, 0.8), ("resp", 20, 0.02), ("value", 15, 60)]
)
def test_beat_intervals_and_waveforms_are_not_rates(tmp_path, name, value, step):
    with pytest.raises(RefusedFile):
        read(write(tmp_path / "a.csv", [f"time,{name}", *(f"{wall(n * step)},{value}" for n in range(99))]))


def test_several_peoples_rates_are_refused(tmp_path):
    with pytest.raises(RefusedFile, match="several people"):
        read(write(tmp_path / "a.csv", ["patient_id,time,rr", f"1,{wall(0)},30", f"2,{wall(60)},14"]))


def test_a_waveform_outranks_a_table_of_rates_and_other_tables_do_not(tmp_path):
    exports.rate_table(tmp_path)
    write(tmp_path / "steps.csv", ["time,steps", *(f"{WALL + timedelta(hours=n)},{n * n}" for n in range(9))])
    assert read(tmp_path).format == "rate_table"

    exports.plain(tmp_path)
    assert read(tmp_path).format == "csv"


def test_an_app_that_gives_health_connect_one_rate_a_day_gives_nightly_averages(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as database, database:
        database.execute("CREATE TABLE respiratory_rate_record_table (app_info_id, time, rate)")
        rows = [(1, 24 * HOUR * n, 14) for n in range(3)] + [(2, 600 * n, 20) for n in (1, 2, 3)]
        timed = [(app, 1000 * (START.timestamp() + time), rr) for app, time, rr in [*rows, (3, 30, 30)]]
        database.executemany("INSERT INTO respiratory_rate_record_table VALUES (?, ?, ?)", timed)

    kinds = {(rr, kind) for *_, rr, kind in rates(read(tmp_path / "a.db"))}

    assert kinds == {(14, "nightly"), (20, "spot"), (30, "spot")}


@pytest.mark.parametrize(
    "days",
    [
        ("2024-03-05", "2024-03-06"),
        ("2024-03-05T00:00:00Z", "2024-03-06T00:00:00Z"),
        ("2024-03-05 00:00:00 +0100", "2024-03-06 00:00:00 +0100"),
        ("1709614800", "1709701200"),
    ],
)
def test_rates_at_each_midnight_are_nightly_however_it_is_written(tmp_path, days):
    path = write(tmp_path / "a.csv", ["timestamp,respiratory rate", *(f"{day},14" for day in days)])

    assert [kind for *_, kind in rates(read(path, timezone="America/New_York"))] == ["nightly"] * 2


@pytest.mark.parametrize(("name", "value"), [("respiratory rate (Hz)", 0.25), ("BrPM", 15)])
def test_a_rate_is_read_in_its_unit(tmp_path, name, value):
    path = write(tmp_path / "a.csv", [f"time,{name}", *(f"2024-03-05T0{n}:00:00Z,{value}" for n in range(3))])

    assert {(rr, kind) for *_, rr, kind in rates(read(path))} == {(15, "spot")}
