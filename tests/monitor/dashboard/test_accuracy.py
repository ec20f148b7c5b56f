import pytest

from monitor.uploads.models import WatchSession
from monitor.vitals import observations
from tests.monitor.dashboard.scene import HOUR, MINUTE, NOW, observe, record_minutes


@pytest.fixture
def pair(client, get, nurse, admin):
    client.force_login(admin)

    def make(patient, counted, read, hours_ago, device="empatica_e4", **fields):
        session = record_minutes(patient, [read] * 3, until=NOW - hours_ago * HOUR, **fields)
        WatchSession.objects.filter(pk=session.pk).update(format=device)
        return observe(patient, nurse, NOW - hours_ago * HOUR, rr=counted)

    return make


def test_gives_pairs_bias_limits_and_a_plot_for_each_device(pair, get, read, patient, nurse):
    for hours, (counted, measured) in enumerate([(16, 17), (20, 18), (28, 23)]):
        pair(patient, counted, measured, hours)
    pair(patient, 14, 15, 4, "apple_health", source="spot", confidence=None)
    pair(patient, 14, 30, 5, confidence=0.5)
    observations.strike(pair(patient, 44, 14, 6), nurse, "Typing error")
    observe(patient, nurse, NOW - 7 * MINUTE - 10 * MINUTE, rr=40)

    page = read("accuracy")
    # The differences are 1, -2 and -5, so their standard deviation is 3.
    assert "Pairs 3 from 1 patient Bias -2.0/min device less count Limits of agreement -7.9 to +3.9" in page
    assert (
        "Apple Health, its own rates Under 30 pairs: tentative Pairs 1 from 1 patient Bias +1.0/min" in page
    )
    (points,) = get("accuracy").context["devices"][0][1]["data"]
    assert (points["x"], points["y"]) == ([25.5, 19, 16.5], [-5, -2, 1])


def test_a_pair_stays_with_the_ward_on_which_it_was_counted(pair, read, patient, ward, other_ward):
    pair(patient, 16, 17, 1000)
    patient.ward, patient.bed = other_ward, None
    patient.save()
    assert "Pairs 1" in read("accuracy", ward=ward.pk)
    assert "No pairs yet" in read("accuracy", ward=other_ward.pk)
    assert "No pairs yet" in read("accuracy", days=30)
