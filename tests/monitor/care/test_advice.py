"""What the patient is told, and never told."""

import re

import pytest
from django.urls import reverse
from django.utils import timezone

from monitor.alerts.rules.status import Ring
from monitor.care import notes
from monitor.uploads.models import WatchSession
from tests.monitor.alerts.bedside import WELL
from tests.monitor.alerts.courses import MINUTE


def ring(bedside):
    return bedside.standing.ring


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (WELL, None),
        ({"spo2": 94}, None),
        ({"feeling": "worse"}, Ring.WARD),
        ({"spo2": 91}, Ring.WARD),
        ({"rr": 26}, Ring.WARD),
        ({"spo2": 93, "pulse": 115, "temperature_c": 38.5}, Ring.WARD),
        ({"spo2": 85}, Ring.EMERGENCY),
        ({"systolic_bp": 78}, Ring.EMERGENCY),
        ({"pulse": 160}, Ring.EMERGENCY),
        ({"rr": 36}, Ring.EMERGENCY),
        ({"rr": 5}, Ring.EMERGENCY),
        ({"spo2": 91, "pulse": 115, "rr": 22}, Ring.EMERGENCY),
        ({"chest_pain": True}, Ring.EMERGENCY),
    ],
)
def test_whom_to_ring(bedside, check_in, given, expected):
    check_in(**given)
    assert ring(bedside) == expected


def test_a_fresh_fast_upload_says_to_ring_and_an_old_one_does_not(bedside, as_patient, client):
    bedside.upload([33] * 12, timezone.now() - 24 * 60 * MINUTE)
    assert "Ring your ward now" not in as_patient()
    bedside.upload([33] * 12)
    assert "Ring your ward now" in as_patient()
    polled = client.get(reverse("care:advice")).json()
    assert polled["ring"] == "WARD" and 'href="tel:02079460123"' in polled["html"]


def test_saying_better_afterwards_or_waiting_does_not_take_it_back(bedside, check_in):
    check_in(chest_pain=True)
    check_in("better", chest_pain=False)
    bedside.wait(hours=6)
    assert ring(bedside) == Ring.EMERGENCY


def test_it_ends_when_a_nurse_has_spoken_to_them_and_returns_with_news(bedside, check_in):
    check_in("worse", spo2=90)
    bedside.clock.shift(MINUTE)
    notes.write(bedside.patient, bedside.nurse, "", "no_answer")
    assert ring(bedside) == Ring.WARD
    notes.write(bedside.patient, bedside.nurse, "", "visit")
    assert ring(bedside) is None
    check_in(spo2=89)
    assert ring(bedside) == Ring.WARD


def test_the_home_screen_has_no_jargon_and_no_reassurance(bedside, as_patient):
    session = bedside.upload([16] * 12, timezone.now() - 3 * 24 * 60 * MINUTE)
    session.file_name = "monday.zip"
    session.save()
    page = as_patient(feeling="better", spo2=99)
    assert "monday.zip Old recording It ended 2 days" in page
    page = page.replace("cannot tell you that you are well", "").replace(
        "cannot tell whether you are well", ""
    )
    assert not re.search(r"\b(PPG|EDF|Hz|interval|NEWS2|well|fine|normal|good|safe)\b", page)


def test_past_uploads_move_out_of_the_way(bedside, as_patient):
    WatchSession.objects.create(patient=bedside.patient, status="failed", error="No PPG.", file_name="a.csv")
    assert "Earlier uploads" not in as_patient() and "We could not use this file" in as_patient()
    bedside.wait(hours=2)
    assert re.search("Earlier uploads .* a.csv", as_patient())
