"""`auto` must not score worse than it ever has. Tighten the bounds as it improves."""

import functools

import pytest

import rrcore
from tests import needs
from training import labelled, scores

BOUNDS = {
    "FINGER": {
        "mae": 0.8,
        "mae_half": 0.27,
        "mae_slow": 0.33,
        "mae_fast": 2.1,
        "ece": 0.04,
        "hidden": 0,
        "false_red": 0.008,
        "trusted": 0.8,
        "right": 0.97,
        "caught": 0.45,
    },
    "WRIST": {
        "mae": 2.1,
        "mae_half": 1.05,
        "mae_slow": 2.9,
        "mae_fast": 2.9,
        "ece": 0.05,
        "hidden": 0,
        "false_red": 0.005,
        "trusted": 0.39,
        "right": 0.93,
        "caught": 0.4,
    },
}
HIGHER_IS_BETTER = {"trusted", "right", "caught"}
# The bounds that version 2 met and this one does not, each with the figure in docs/accuracy.md.
UNMET = {
    ("FINGER", "mae_half"): 0.28,
    ("WRIST", "mae"): 2.23,
    ("WRIST", "mae_slow"): 3.6,
    ("WRIST", "trusted"): 0.33,
}


@functools.cache
def measured():
    def read(each):
        return scores.minutes(each, rrcore.estimate(**vars(each.signals)).readings)

    return scores.by_group(map(read, labelled.load(needs.shared("data/breathing/test"))))


def assert_meets(site, name, bound):
    found = measured()[site][name]
    assert found >= bound if name in HIGHER_IS_BETTER else found <= bound


@pytest.mark.parametrize("site", BOUNDS)
def test_no_score_is_worse_than_documented(site):
    for name, bound in BOUNDS[site].items():
        assert_meets(site, name, UNMET.get((site, name), bound))


@pytest.mark.xfail(reason="Version 3 is worse than version 2 here.", raises=AssertionError, strict=True)
@pytest.mark.parametrize(("site", "name"), UNMET)
def test_no_score_is_worse_than_in_version_2(site, name):
    assert_meets(site, name, BOUNDS[site][name])


@pytest.mark.parametrize("site", BOUNDS)
def test_the_interval_holds_the_truth_about_four_times_in_five(site):
    assert measured()[site]["covered"] == pytest.approx(0.8, abs=0.1)
