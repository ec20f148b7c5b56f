from datetime import UTC, datetime

import pytest
from plotly import graph_objects

from tests.monitor.dashboard.scene import DAY, HOUR, MINUTE, NOW, alert, observe, record_minutes


@pytest.fixture
def trend(get, patient):
    return lambda **query: get("trend", patient.pk, **query).json()


def traces(trend):
    return {trace["name"]: trace for trace in trend["figure"]["data"] if "name" in trace}


def test_gaps_and_doubtful_minutes_break_the_line_and_its_interval(trend, patient):
    record_minutes(patient, [14, 15], until=NOW - 10 * MINUTE)
    record_minutes(patient, [30], until=NOW - 2 * MINUTE, confidence=0.5, reason="motion")
    record_minutes(patient, [None, 16], reason="gap")
    drawn = traces(trend())
    assert drawn["Trusted"]["y"] == [14, 15, None, 16]
    assert drawn["80% interval"]["y"] == [15, 15, 16, 16, 14, 14, 13, 13, None, 17, 17, 17, 15, 15, 15, None]
    assert drawn["Doubtful"]["y"] == [30]
    assert drawn["No rate"]["hovertext"] == ["10 Jun 12:58 BST<br>No rate: gap"]
    assert drawn["Pulse"]["y"] == [72, 72, None, 72, 72, 72]


def test_labels_round_half_up(trend, patient):
    record_minutes(patient, [24.5])
    assert traces(trend())["Trusted"]["hovertext"] == [
        "10 Jun 12:59 BST<br>25/min (likely 24–26)<br>Confidence 93%"
    ]


@pytest.mark.parametrize("length", ["3d", "30d"])
def test_a_long_range_keeps_a_single_extreme_minute_and_its_gaps(trend, patient, length):
    record_minutes(patient, [16] * 30 + [41, 5] + [16] * 28, until=NOW - 2 * DAY)
    record_minutes(patient, [15] * 60)
    shown = trend(range=length)
    assert traces(shown)["Trusted"]["y"] == [16, None, 15]
    assert traces(shown)["Lowest to highest of each hour"]["y"] == [5, 41, None, 15, 15, None]
    bottom, top = shown["figure"]["layout"]["yaxis"]["range"]
    assert bottom < 5 and top > 41


@pytest.mark.parametrize("length", ["24h", "7d"])
def test_draws_everything_that_bears_on_the_rate_as_a_valid_figure(trend, patient, nurse, length):
    record_minutes(patient, [14] * 60, until=NOW - 10 * HOUR)
    record_minutes(patient, [13], until=NOW - 5 * HOUR, source="nightly", confidence=None)
    observe(patient, nurse, NOW - HOUR, rr=0)
    observe(patient, nurse, rr=44, struck_at=NOW)
    shown = trend(range=length)
    drawn = traces(shown)
    assert drawn["Counted by hand"]["y"] == [0]
    assert drawn["Device's nightly average"]["y"] == [13]
    assert set(drawn["Own baseline"]["y"]) == {14}
    assert "Alert: Low respiratory rate (open)" in drawn["Alert"]["hovertext"][0]
    graph_objects.Figure(shown["figure"])


def test_the_bands_meet_where_rates_round(trend):
    edges = [(shape["y0"], shape["y1"]) for shape in trend()["figure"]["layout"]["shapes"]]
    assert edges == [(4, 8.5), (8.5, 11.5), (20.5, 24.5), (24.5, 33)]


def test_opens_on_an_old_recording_and_says_that_it_is_old(trend, patient):
    record_minutes(patient, [22] * 56, until=NOW - 1324 * DAY)
    shown = trend()
    assert (shown["window"]["range"], shown["caption"]) == ("1h", "25 Oct 2021, 12:00 to 13:00")
    assert traces(shown)["Trusted"]["y"] == [22] * 56
    assert shown["notes"][0]["text"] == (
        "Not current: this chart ends 3 years ago. Its last rate: 22/min, RR sub-score 2 (abnormal), "
        "confidence 93%, agreement 87%, CSR 80%."
    )


def test_newer_readings_come_first_and_an_old_upload_is_one_click_away(trend, patient):
    record_minutes(patient, [16])
    record_minutes(patient, [22], until=NOW - 1324 * DAY)
    shown = trend()
    assert traces(shown)["Trusted"]["y"] == [16]
    assert traces(trend(**shown["notes"][0]["query"]))["Trusted"]["y"] == [22]


def test_earlier_and_later_skip_empty_stretches(trend, patient):
    record_minutes(patient, [22], until=NOW - 400 * DAY)
    record_minutes(patient, [16])
    before = trend(**trend()["earlier"])
    assert (traces(before)["Trusted"]["y"], before["earlier"]) == ([22], None)
    after = trend(**before["later"])
    assert (traces(after)["Trusted"]["y"], after["later"]) == ([16], None)


def test_the_axis_names_the_wards_zone_whatever_the_patients(trend, patient):
    patient.timezone = "Asia/Tokyo"
    patient.save()
    record_minutes(patient, [16])
    shown = trend()
    assert shown["figure"]["layout"]["xaxis"]["title"]["text"] == "Time in Europe/London (BST)"
    assert traces(shown)["Trusted"]["x"] == ["2025-06-10 12:59:00"]


@pytest.mark.parametrize(
    ("change", "zones", "ticks"),
    [
        (datetime(2024, 10, 27, 1, tzinfo=UTC), "BST then GMT", ["00:30 BST", "01:00 GMT", "02:30 GMT"]),
        (datetime(2025, 3, 30, 1, tzinfo=UTC), "GMT then BST", ["23:30 GMT", "02:00 BST", "03:30 BST"]),
    ],
)
def test_a_clock_change_neither_folds_nor_tears_the_line(trend, patient, change, zones, ticks):
    record_minutes(patient, [16] * 120, until=change + HOUR)
    shown = trend(range="6h", end=int((change + 3 * HOUR).timestamp()))
    axis, line = shown["figure"]["layout"]["xaxis"], traces(shown)["Trusted"]
    positions = [datetime.fromisoformat(x) for x in line["x"]]
    assert positions == [positions[0] + minute * MINUTE for minute in range(120)]
    assert axis["title"]["text"] == f"Time in Europe/London ({zones})"
    assert [text.split("<br>")[1] for text in axis["ticktext"][1:4]] == ticks
    assert axis["tickvals"][2] == line["x"][60]


def test_a_patient_sees_rates_without_scores_or_alerts(trend, client, patient):
    record_minutes(patient, [27], until=NOW - 2 * DAY)
    alert(patient, at=NOW - 2 * DAY - MINUTE)
    client.force_login(patient.user)
    shown = trend()
    assert set(traces(shown)) == {"Trusted", "Likely range"}
    assert "score" not in str(shown)


def test_a_reading_from_the_future_is_not_shown(trend, patient):
    record_minutes(patient, [16], until=NOW + DAY)
    assert trend()["empty"] and trend(end=int((NOW + DAY).timestamp()))["empty"]


@pytest.mark.parametrize("query", [{"range": "1y"}, {"end": "-5"}, {"end": "9" * 30}, {"recording": "x"}])
def test_a_bad_query_is_refused_by_name(get, patient, query):
    response = get("trend", patient.pk, **query)
    assert (response.status_code, list(response.json()["errors"])) == (400, list(query))


def test_another_patients_recording_is_ignored(trend, other_patient):
    theirs = record_minutes(other_patient, [16], until=NOW - 400 * DAY)
    assert trend(recording=theirs.pk)["window"]["end"] == NOW.timestamp()


def test_the_table_lists_each_minute_with_its_trust(read, patient):
    record_minutes(patient, [16], until=NOW - MINUTE)
    record_minutes(patient, [30], confidence=0.5, reason="motion")
    assert "12:59 BST 30 Doubtful: motion 29–31 50% 87% 80% 72 10 Jun, 12:58 BST 16 Trusted" in read(
        "readings", patient.pk
    )


def test_the_table_of_a_past_span_leads_back_to_that_span(get, patient):
    old = record_minutes(patient, [16], until=NOW - 3 * DAY)
    back = f'href="/patients/{patient.pk}/?range=1h&amp;end={old.ended_at.timestamp():.0f}"'
    assert back in get("readings", patient.pk, recording=old.pk).text
