import json
from dataclasses import replace

import numpy as np
import pytest
from django.core.files import File
from plotly import graph_objects

from monitor.dashboard.minute import drawings
from monitor.dashboard.trend.window import stamp
from monitor.uploads import intake
from monitor.work import runner
from rrcore import methods, simulate
from rrcore.auto.explanation import explain
from tests.monitor.dashboard.scene import HOUR, MINUTE, NOW, record_minutes

START = NOW - HOUR
SECOND_MINUTE = stamp(START + MINUTE)


@pytest.fixture
def uploaded(patient, nurse, tmp_path):
    with simulate.write_e4(simulate.wrist(22, 3, pulse=80), tmp_path / "watch.zip", START).open("rb") as file:
        intake.accept(patient, [File(file)], nurse)
    runner.drain()


def test_explains_the_stored_reading(get, patient, uploaded):
    context = get("minute", patient.pk, SECOND_MINUTE).context
    assert context["explanation"].reading.rr == pytest.approx(context["reading"].rr, abs=0.01)
    assert (context["before"], context["after"]) == (SECOND_MINUTE - 60, SECOND_MINUTE + 60)
    pulses = graph_objects.Figure(context["signal_figure"]).data[2]
    assert len(pulses.x) == pytest.approx(80, abs=3)
    assert [row.source.vote for row in context["source_rows"][:3]] == pytest.approx([22] * 3, abs=1.5)
    assert graph_objects.Figure(context["fusion_figure"]).data[1].x[0] == pytest.approx(20, abs=1.5)


def test_every_method_has_its_say(get, patient, uploaded):
    said = {
        method.name: reading.rr
        for query in ({}, {"presets": ""})
        for method, reading in get("other_methods", patient.pk, SECOND_MINUTE, **query).context["opinions"]
    }
    assert set(said) == set(methods.available())
    assert (said["auto"], said["fdp"]) == pytest.approx((22, 22), abs=1)


def test_the_method_that_made_the_reading_shows_the_stored_figures(read, patient, uploaded):
    patient.readings.update(rr=23, confidence=0.81)
    row = read("other_methods", patient.pk, SECOND_MINUTE).partition("auto Made this reading")[2]
    assert "23 Trusted 81%" in row.partition("adaptive")[0]


def test_says_when_another_method_made_the_reading(read, patient, uploaded):
    patient.readings.update(method="fdp")
    assert "The stored reading came from fdp" in read("minute", patient.pk, SECOND_MINUTE)


@pytest.mark.parametrize("page", ["minute", "other_methods"])
def test_says_when_the_signal_is_gone(read, patient, page):
    record_minutes(patient, [16])
    assert "no longer stored" in read(page, patient.pk, stamp(NOW - MINUTE))


@pytest.mark.parametrize("seconds", [stamp(NOW), 0, 10**30])
def test_a_time_without_a_reading_is_not_found(get, patient, seconds):
    record_minutes(patient, [16])
    assert get("minute", patient.pk, seconds).status_code == 404


def test_a_recording_that_starts_between_seconds_opens_the_right_minute(get, patient):
    until = NOW - MINUTE / 200
    record_minutes(patient, [14, 15], until=until)
    assert get("minute", patient.pk, stamp(until - MINUTE)).context["reading"].rr == 15


@pytest.mark.parametrize("missing", [slice(100, 900), slice(None)])
def test_gaps_in_the_signal_stay_gaps_in_valid_json(missing):
    signals = replace(simulate.wrist(15, 1), acc=None, acc_fs=None)
    signals.ppg[missing] = np.nan
    explanation = explain(signals, 0)
    figure = drawings.signal_figure(explanation)
    json.dumps([figure, drawings.fusion_figure(explanation)], allow_nan=False)
    assert figure["data"][0]["y"][500] is None
    assert "nan" not in "".join(row.series + row.spectrum for row in drawings.source_rows(explanation))
