"""Limits on SpO2, pulse, pressure and temperature."""

import pytest

from monitor.alerts import answers
from monitor.alerts.forms import ThresholdForm
from monitor.alerts.models import Threshold
from monitor.alerts.thresholds import threshold_of
from tests.monitor.alerts.bedside import previewed


@pytest.mark.parametrize(
    ("limit", "inside", "past", "words"),
    [
        ({"spo2_low": 96}, {"spo2": 97}, {"spo2": 96}, "SpO2 (96%) is at or below the limit of 96."),
        ({"pulse_low": 55}, {"pulse": 56}, {"pulse": 55}, "at or below"),
        ({"pulse_high": 100}, {"pulse": 99}, {"pulse": 100}, "at or above"),
        ({"systolic_low": 105}, {"systolic_bp": 106}, {"systolic_bp": 105}, "105 mmHg"),
        ({"systolic_high": 160}, {"systolic_bp": 159}, {"systolic_bp": 160}, "160 mmHg"),
        ({"temperature_low": 36}, {"temperature_c": 36.1}, {"temperature_c": 36}, "36.0 °C"),
        ({"temperature_high": 37.5}, {"temperature_c": 37.4}, {"temperature_c": 37.5}, "limit of 37.5"),
    ],
)
def test_a_value_at_its_limit_is_urgent_until_it_is_taken_again(bedside, limit, inside, past, words):
    Threshold.objects.create(**limit)
    bedside.observe(**inside)
    assert bedside.alerts == []
    bedside.observe(**past)
    assert (bedside.alerts, bedside.status) == ([("sign_limit", "open")], "Urgent")
    assert words in bedside.alert.summary and len(bedside.reasons) == 1
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.report_own(**inside)
    assert bedside.status == "Urgent"
    bedside.observe(**inside)
    assert bedside.alert.state == "resolved"


def test_a_limit_changes_no_sub_score_and_silences_no_red_one(bedside):
    Threshold.objects.create(spo2_low=85, systolic_high=150)
    bedside.observe_all(spo2=90, systolic_bp=170)
    assert (bedside.alerts, bedside.standing.assessment.total) == ([("news2", "open")], 3)
    assert "limit of 150" in bedside.alert.summary


def test_a_value_past_its_limit_alerts_though_a_nurses_in_the_same_band_counts(bedside):
    Threshold.objects.create(systolic_high=160)
    bedside.observe(systolic_bp=130)
    bedside.report_own(systolic_bp=185)
    assert "185 mmHg, patient’s own" in bedside.alert.summary and bedside.reasons == ["BP 185"]


def test_the_watchs_pulse_alerts_once_it_lasts_and_again_when_clearly_further(bedside, told):
    Threshold.objects.create(pulse_low=70)
    bedside.wear([16], pulse=68)
    assert bedside.alerts == []
    bedside.wear([16] * 10, pulse=68)
    answers.acknowledge(bedside.alert, bedside.nurse)
    bedside.wear([16] * 10, pulse=66)
    assert told() == ["raised"]
    bedside.wear([16] * 10, pulse=60)
    assert told() == ["raised", "reopened"]


def test_a_patients_own_limit_overrides_the_wards(bedside):
    Threshold.objects.create(level="ward", ward=bedside.patient.ward, spo2_low=95, pulse_high=100)
    Threshold.objects.create(level="patient", patient=bedside.patient, spo2_low=92)
    bedside.observe(spo2=94)
    assert bedside.alerts == []
    bedside.observe(pulse=105)
    assert bedside.alerts == [("sign_limit", "open")]


def test_limits_that_cross_are_refused(ward):
    Threshold.objects.create(pulse_low=90)
    form = ThresholdForm({"pulse_high": 80}, instance=threshold_of(ward=ward))
    assert "must be above the low one" in form.errors["__all__"][0]


def test_the_preview_counts_an_episode_as_the_ward_would_get_it(bedside):
    for spo2 in (95, 95, 98, 94):
        bedside.report_own(spo2=spo2)
    bedside.wear([16] * 20, pulse=105)
    assert previewed(Threshold(spo2_low=95, pulse_high=100)) == ({}, {"sign_limit": 1})
