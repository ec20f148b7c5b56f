from datetime import date, timedelta

import pytest

from monitor.dashboard import wording
from monitor.vitals.exclusions import years_old
from tests.monitor.dashboard.scene import NOW


@pytest.mark.parametrize(
    ("minutes", "words"),
    [
        (0.9, "just now"),
        (59, "59 min ago"),
        (60, "1 h ago"),
        (119, "1 h 59 min ago"),
        (47 * 60, "47 h ago"),
        (48 * 60, "2 days ago"),
        (1400 * 1440, "3 years ago"),
    ],
)
def test_ages(minutes, words):
    assert wording.ago(NOW - timedelta(minutes=minutes), NOW) == words


@pytest.mark.parametrize(
    ("share", "percent", "word"),
    [(0.799, "79%", "Doubtful"), (0.8, "80%", "Good"), (0.57, "57%", "Doubtful"), (0.9, "90%", "High")],
)
def test_the_percentage_and_the_word_agree_on_what_is_trusted(share, percent, word):
    assert (wording.percent(share), wording.confidence(share)) == (percent, word)


def test_unknown_is_not_coloured_like_normal():
    assert (wording.tone(None), wording.tone(0), wording.tone("low")) == ("unknown", "plain", "plain")


def test_age_turns_on_the_birthday():
    assert [years_old(date(1950, 6, day), NOW.date()) for day in (10, 11)] == [75, 74]
