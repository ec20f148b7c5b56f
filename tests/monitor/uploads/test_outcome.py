import pytest

from monitor.uploads import outcome
from monitor.uploads.outcome import Tally
from monitor.uploads.results import Row
from rrcore.reading import Reason


def test_the_tally_names_the_commonest_trouble():
    minutes = [(0.8, ""), (0.79, "motion"), (0, "gap"), (0.2, "motion")]
    rows = [Row("ppg", 0, 60, 15, confidence=confidence, reason=reason) for confidence, reason in minutes]
    assert outcome.tally(rows) == Tally(minutes=4, trusted=1, repeated=4, main_reason="motion")


@pytest.mark.parametrize(
    ("tally", "beginning"),
    [
        (
            Tally(56, 42, main_reason="motion"),
            "42 of 56 minutes were readable. The main trouble was movement",
        ),
        (Tally(1, 1), "1 of 1 minute was readable."),
        (Tally(5, 0), "0 of 5 minutes were readable. This recording says nothing reliable"),
        (Tally(5, 5, repeated=2), "5 of 5 minutes were readable. Other uploads also cover 2 minutes"),
        (
            Tally(device_rates=1201, repeated=1200),
            "Added 1 breathing rate from the device. The record already",
        ),
        (Tally(), "The recording is shorter than a minute"),
    ],
)
def test_the_outcome_in_words(tally, beginning):
    assert " ".join(outcome.sentences(tally)).startswith(beginning)


def test_every_reason_has_advice():
    assert set(outcome.ADVICE) == set(Reason)
