from datetime import timedelta

import pytest
from django.urls import reverse

from monitor.alerts import preview
from monitor.alerts.forms import ThresholdForm
from monitor.alerts.models import Threshold
from monitor.alerts.rules.limits import Limits
from monitor.alerts.thresholds import limits_of, threshold_of
from monitor.patients.models import AuditEvent
from monitor.work import runner
from tests.monitor.alerts.bedside import previewed
from tests.monitor.alerts.courses import NOW
from tests.monitor.dashboard.scene import words_of


@pytest.fixture
def save(admin):
    def attempt(values, **owner):
        form = ThresholdForm(values, instance=threshold_of(**owner))
        if form.is_valid():
            form.save_by(admin)
        return " ".join(error for errors in form.errors.values() for error in errors)

    return attempt


def test_each_level_overrides_the_one_above(save, patient, other_patient, ward):
    save({"rr_high": 27, "rr_low": 7})
    save({"rr_high": 28, "stale_minutes": 60}, ward=ward)
    save({"stale_minutes": 30}, patient=patient)
    assert limits_of(patient) == Limits(rr_high=28, rr_low=7, stale_minutes=30)
    assert limits_of(other_patient) == Limits(rr_high=27, rr_low=7)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"rr_high": 15, "rr_low": 18}, "high limit (15)"),
        ({"rr_high": 12}, "low limit (8)"),
        ({"stale_minutes": 10, "persistence_minutes": 20}, "Staleness (10 min)"),
        ({"min_confidence": 80}, "0.99"),
        ({"min_confidence": "nan"}, "Enter a number"),
        ({"persistence_minutes": 0}, "greater than or equal to 1"),
        ({"rr_high": 24.5}, "whole number"),
    ],
)
def test_values_that_cannot_work_are_refused(save, values, cause):
    assert cause in save(values)
    assert not Threshold.objects.exists()


def test_a_value_may_not_contradict_an_inherited_one(save, patient, ward):
    save({"rr_high": 18}, ward=ward)
    assert "high limit (18)" in save({"rr_low": 15}, patient=patient)


def test_a_value_may_not_contradict_those_that_inherit_it(save, patient, ward, other_ward):
    save({"rr_low": 15}, patient=patient)
    save({"persistence_minutes": 30}, ward=other_ward)
    assert "Ada Example" in save({"rr_high": 18})
    assert "Ada Example" in save({"rr_high": 18}, ward=ward)
    assert "Birch Ward" in save({"stale_minutes": 20})
    assert save({"rr_high": 18}, ward=other_ward) == ""


def test_after_a_transfer_a_contradicting_ward_gives_way(save, patient, other_ward):
    save({"rr_low": 15}, patient=patient)
    save({"rr_high": 18}, ward=other_ward)
    patient.ward = other_ward
    assert limits_of(patient) == Limits(rr_low=15)


def test_a_change_is_audited_with_its_values(save, ward):
    save({"rr_high": 28, "rr_low": 7}, ward=ward)
    save({"rr_high": 30}, ward=ward)
    assert AuditEvent.objects.first().detail == "Alder Ward. High limit: 28 to 30; Low limit: 7 to inherited"


def test_a_tighter_limit_applies_to_the_latest_readings_at_the_next_tick(save, bedside):
    bedside.upload([22] * 10)
    save({"rr_high": 22})
    bedside.wait(seconds=30)
    assert bedside.alerts == [("rr_high", "open")]


def test_a_wider_limit_changes_alerts_but_not_news2(save, bedside):
    save({"rr_high": 30})
    bedside.wear([26] * 10)
    assert bedside.alerts == []
    assert bedside.standing.assessment.rr.score == 3


def test_the_preview_replays_the_last_week_only(bedside):
    for days in (8, 6, 1):
        bedside.upload([23] * 10, NOW - timedelta(days=days))
    bedside.observe_all(spo2=93, pulse=95)
    bedside.wait(hours=1)
    draft = Threshold(rr_high=22, news2_total=3, stale_minutes=30)
    assert previewed(draft) == ({}, {"rr_high": 2, "news2": 1, "stale": 1})
    assert bedside.alerts == []


def test_the_page_saves_only_the_values_that_it_has_previewed(client, admin, patient):
    client.force_login(admin)
    url = reverse("alerts:patient_thresholds", args=[patient.pk])
    shown = client.post(url, {"rr_high": 28}).context["values"]
    assert "Not saved yet" in client.post(url, {"rr_high": 40, "previewed": shown, "save": ""}).text
    assert limits_of(patient).rr_high == 25
    client.post(url, {"rr_high": 28, "previewed": shown, "save": ""})
    assert limits_of(patient).rr_high == 28


def test_the_preview_shows_its_progress_until_a_worker_has_replayed_everybody(
    bedside, other_patient, client, admin
):
    bedside.upload([23] * 10)
    client.force_login(admin)
    page = client.post(reverse("alerts:site_thresholds"), {"rr_high": 22})
    address = reverse("alerts:preview", args=[page.context["preview"].pk])
    assert address in page.text and "0 of 2" in words_of(page)
    runner.run_next(kind=preview.REPLAY)
    assert "1 of 2" in words_of(client.get(address))
    runner.run_next(kind=preview.REPLAY)
    done = client.get(address)
    assert address not in done.text and "High respiratory rate 0 1" in words_of(done)


def test_a_childs_limits_replace_the_sites_and_a_ward_can_tighten_them(save, patient, ward, clock):
    patient.birth_date = (NOW - timedelta(days=200)).date()
    save({"rr_high": 27, "stale_minutes": 60})
    assert limits_of(patient) == Limits(rr_high=62, rr_low=22, stale_minutes=60)
    save({"rr_high": 55}, ward=ward)
    assert limits_of(patient).rr_high == 55
