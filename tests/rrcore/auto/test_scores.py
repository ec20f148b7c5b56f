"""`auto` must not score worse than docs/accuracy.md says. Tighten the bounds as it improves."""

import functools

import pytest

import rrcore
from tests import needs
from training import labelled, scores

AT_MOST = {
    "FINGER": {
        "mae": 0.92,
        "mae_half": 0.27,
        "mae_slow": 0.37,
        "mae_fast": 2.5,
        "ece": 0.04,
        "hidden": 0,
        "false_red": 0.008,
    },
    "WRIST": {
        "mae": 2.1,
        "mae_half": 1.05,
        "mae_slow": 2.9,
        "mae_fast": 3.25,
        "ece": 0.06,
        "hidden": 0,
        "false_red": 0.005,
    },
}
AT_LEAST = {
    "FINGER": {"trusted": 0.79, "right": 0.97, "caught": 0.27},
    "WRIST": {"trusted": 0.39, "right": 0.9, "caught": 0.4},
}


@functools.cache
def measured():
    def read(each):
        return scores.minutes(each, rrcore.estimate(**vars(each.signals)).readings)

    return scores.by_group(map(read, labelled.load(needs.shared("data/breathing/test"))))


@pytest.mark.parametrize("site", ["FINGER", "WRIST"])
def test_no_score_is_worse(site):
    found = measured()[site]
    assert {name: found[name] for name, bound in AT_MOST[site].items() if not found[name] <= bound} == {}
    assert {name: found[name] for name, bound in AT_LEAST[site].items() if not found[name] >= bound} == {}


@pytest.mark.parametrize("site", ["FINGER", "WRIST"])
def test_the_interval_holds_the_truth_about_four_times_in_five(site):
    assert measured()[site]["covered"] == pytest.approx(0.8, abs=0.1)
