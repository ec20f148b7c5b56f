from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from monitor.alerts import answers
from monitor.uploads import withdrawal
from tests.monitor.uploads.exports import fitbit, processed

USUAL = [14.2, 13.8, 14.0, 14.4, 13.6, 14.0, 14.1]
ASKED = [("rr_nightly", "open")]


def dated(rates, days_ago=0):
    """Up to the night that ended this morning. None is a night without the device."""
    last = timezone.now().date() - timedelta(days=days_ago)
    return [(last - timedelta(days=n), rr) for n, rr in enumerate(reversed(rates)) if rr is not None][::-1]


def send(bedside, rates, days_ago=0):
    return processed(bedside.patient, fitbit(dated(rates, days_ago)))


def send_table(bedside, header, rows):
    text = "\n".join([header, *(",".join(map(str, row)) for row in rows)])
    return processed(bedside.patient, SimpleUploadedFile("nights.csv", text.encode()))


@pytest.mark.parametrize(
    "rates",
    [
        [*USUAL, 17, 17],
        [*USUAL, 17.5, None, 17.5],
        [*USUAL, *[None] * 40, 17.5, 17.5],
        [*USUAL, 18, 18, 14],
        [14, 14, 14, *[18] * 12],
        [24.5],
        [*USUAL, 8],
    ],
)
def test_two_raised_nights_or_one_past_a_limit_ask_for_a_count(bedside, rates):
    send(bedside, rates)
    assert (bedside.alerts, bedside.alert.get_severity_display()) == (ASKED, "Warning")
    assert bedside.status == "Review"
    assert bedside.standing.assessment.rr.shown is None


@pytest.mark.parametrize(
    "rates",
    [
        USUAL,
        [*USUAL, 16.9, 16.9],
        [*USUAL, 19],
        [*USUAL, 19, 14, 19],
        [*USUAL, 19, None, None, 19],
        [*USUAL, 10, 10],
        [14, 19, 19],
        [21] * 9,
    ],
)
def test_other_nights_raise_nothing_and_do_not_reassure(bedside, rates):
    send(bedside, rates)
    assert (bedside.alerts, bedside.status) == ([], "No recent rate")


def test_old_nights_are_drawn_but_ask_for_no_count(bedside, see):
    send(bedside, [*USUAL, 18, 27], days_ago=20)
    assert bedside.alerts == []
    assert "Past a limit" in see("patient")


def test_each_device_keeps_its_nights_and_its_own_usual_range(bedside, see):
    send(bedside, [*USUAL, 14, 14])
    send_table(bedside, "date,breathing rate", dated([18, 18]))
    assert (bedside.patient.readings.count(), bedside.alerts) == (11, [])
    page = see("patient")
    assert "Fitbit: 14.0/min" in page
    assert "Usually 13.7 to 14.3" in page
    assert "Unnamed device: 18.0/min" in page


def test_a_calm_device_does_not_hide_anothers_nights(bedside):
    send_table(bedside, "date,breathing rate", dated([17] * 9))
    send(bedside, [*USUAL, 17.2, 18])
    assert bedside.alert.summary.startswith("Fitbit averaged 17.2 and 18/min in the two nights to")


def test_a_calm_sleep_does_not_average_away_a_fast_one(bedside):
    day = timezone.now().date()
    sleeps = [(f"{day} 00:10", f"{day} 04:00", 15), (f"{day} 04:30", f"{day} 06:30", 28)]
    send_table(bedside, "start,end,respiratory rate", sleeps)
    assert "averaged 28/min" in bedside.alert.summary


def test_earlier_nights_that_come_later_give_the_usual_range(bedside):
    send(bedside, [18, 18])
    send(bedside, USUAL, days_ago=2)
    assert bedside.alerts == ASKED


def test_a_count_answers_and_only_a_further_night_asks_again(bedside, told):
    send(bedside, [*USUAL, 18, 18])
    bedside.observe(rr=16, taken_at=timezone.now() - timedelta(days=1))
    bedside.observe(spo2=97)
    assert bedside.alerts == ASKED
    bedside.observe(rr=16)
    send(bedside, [*USUAL[1:], 18, 18])
    assert bedside.alerts == [("rr_nightly", "resolved")]
    bedside.clock.shift(timedelta(days=1))
    send(bedside, [*USUAL, 18, 18, 19])
    assert (bedside.alerts[1:], told()) == (ASKED, ["raised", "raised"])


def test_a_further_night_reopens_an_acknowledged_alert(bedside, nurse):
    send(bedside, [*USUAL, 18, 18])
    answers.acknowledge(bedside.alert, nurse)
    bedside.clock.shift(timedelta(days=1))
    send(bedside, [26])
    assert bedside.alerts == ASKED
    assert "26/min" in bedside.alert.summary


def test_a_count_that_is_struck_out_answers_nothing(bedside):
    send(bedside, [26])
    bedside.strike(bedside.observe(rr=16))
    assert bedside.alerts == ASKED


def test_withdrawing_the_upload_closes_its_alert(bedside, nurse):
    send(bedside, USUAL, days_ago=2)
    withdrawal.withdraw(send(bedside, [18, 18]), nurse, "Wrong patient")
    assert bedside.alerts == [("rr_nightly", "resolved")]
