import pytest

from monitor.alerts.rules.catalogue import Severity
from tests.monitor.alerts.courses import MINUTE, NOW, Doubtful, judged


def found(course, baseline=None, counts=(), **limits):
    """The findings about the rate that no other stands for."""
    findings = judged(course, baseline, [(minute, {"rr": rr}) for minute, rr in counts], **limits).findings
    own = (one for one in findings if one.side and not any(other.stands_for(one) for other in findings))
    return sorted(own, key=lambda one: one.start)


def kinds(*args, **options):
    return [episode.kind for episode in found(*args, **options)]


@pytest.mark.parametrize(
    ("rr", "expected"),
    [(24.49, []), (24.5, ["rr_high"]), (25, ["rr_high"]), (8.5, []), (8.49, ["rr_low"]), (16, [])],
)
def test_limits_apply_to_the_rate_rounded_half_up(rr, expected):
    assert kinds([rr] * 5) == expected


@pytest.mark.parametrize(
    ("course", "alerts"),
    [
        pytest.param([30] * 4, 0, id="four minutes are too few"),
        pytest.param([30] * 4 + [16] + [30] * 4, 0, id="a normal minute restarts the count"),
        pytest.param([25, 24] * 5, 1, id="a minute just inside the limit does not"),
        pytest.param([30, None, None] * 5, 1, id="scattered trusted minutes add up"),
        pytest.param([30, 30, *[None] * 8, 30, 30], 0, id="unreadable time is not measured time"),
        pytest.param([30] * 4 + [None] * 10 + [30], 1, id="a gap of ten minutes is bridged"),
        pytest.param([30] * 4 + [None] * 11 + [30] * 4, 0, id="a longer gap restarts the count"),
        pytest.param([30, Doubtful(29), 30, Doubtful(27), 30], 1, id="doubtful minutes that agree count"),
        pytest.param([30, Doubtful(16), 30, Doubtful(17), 30], 0, id="those that disagree do not"),
        pytest.param([Doubtful(30), 30, 30, 30, Doubtful(30)], 0, id="nor do those at the ends"),
        pytest.param([30, *[Doubtful(30, 15)] * 6, 30], 0, id="most of the time must be trusted"),
        pytest.param([Doubtful(30, 15)] * 60, 0, id="doubtful minutes alone open nothing"),
        pytest.param([35] * 3, 1, id="a severe breach needs less time"),
        pytest.param([45] * 2, 0, id="but never one or two minutes"),
        pytest.param([30] * 5 + [23] * 200 + [30] * 5, 1, id="hovering inside the margin ends nothing"),
        pytest.param([30] * 5 + [22] * 9 + [30] * 5, 1, id="a brief return ends nothing"),
        pytest.param([30] * 5 + [22] * 10 + [30] * 5, 2, id="a sustained return does"),
        pytest.param([30] * 5 + [Doubtful(16)] * 100 + [30] * 5, 1, id="doubtful minutes close nothing"),
        pytest.param([30] * 5 + [None] * 121 + [30] * 5, 2, id="after hours unseen it is a new episode"),
    ],
)
def test_persistence_and_hysteresis(course, alerts):
    assert kinds(course) == ["rr_high"] * alerts


def test_low_rates_mirror_high_ones():
    assert kinds([7] * 5 + [9] * 20 + [7] * 5 + [10] * 10 + [5] * 3) == ["rr_low", "rr_low"]


def test_an_episode_gives_its_span_and_evidence():
    (episode,) = found([16] * 3 + [26, 27, 31.5, 28, 25, 24] + [16] * 10)
    assert (episode.start, episode.last_seen, episode.recovered) == (NOW + 3 * MINUTE, NOW + 9 * MINUTE, True)
    assert episode.severity == Severity.URGENT
    assert episode.summary == "Up to 32/min; 25 or more in 5 trusted minutes (mean confidence 90%)."


@pytest.mark.parametrize("rr", [35, 5])
def test_a_rate_far_beyond_the_limit_is_critical(rr):
    assert found([rr] * 5)[0].severity == Severity.CRITICAL


def test_the_limits_are_those_given():
    assert kinds([22] * 2, rr_high=22, persistence_minutes=2) == ["rr_high"]
    assert kinds([Doubtful(30)] * 5, min_confidence=0.5) == ["rr_high"]
    assert "rr_high" not in kinds([30] * 5, min_confidence=0.95)


def test_a_count_by_hand_opens_an_episode_at_once():
    (episode,) = found([], counts=[(0, 7)])
    assert episode.summary == "Down to 7/min; 8 or less in 1 count by hand."


def test_a_normal_count_ends_an_episode_at_once():
    assert found([30] * 5, counts=[(6, 18)])[0].recovered


def test_a_sustained_rise_over_the_baseline_alerts_inside_the_limits():
    assert kinds([19] * 30, baseline=13) == ["rr_rise"]
    assert kinds([19] * 29, baseline=13) == kinds([18] * 60, baseline=13) == kinds([23] * 60) == []


def test_a_rise_that_reaches_the_limit_is_one_episode():
    assert kinds([21] * 40 + [27] * 40 + [21] * 40, baseline=13) == ["rr_high"]


@pytest.mark.parametrize(("minute", "side"), [(Doubtful(31, 4), 1), (Doubtful(6, 2), -1)])
def test_doubtful_intervals_outside_the_limits_ask_for_a_count(minute, side):
    (episode,) = found([minute] * 5)
    assert (episode.kind, episode.side) == ("count_by_hand", side)


def test_no_count_is_asked_for_within_an_hour_of_one():
    assert kinds([Doubtful(31, 4)] * 59, counts=[(-1, 16)]) == []
    assert kinds([Doubtful(31, 4)] * 65, counts=[(-1, 16)]) == ["count_by_hand"]


def test_no_count_is_asked_for_once_the_watch_is_sure():
    assert kinds([Doubtful(31, 4)] * 10 + [31] * 5) == ["rr_high"]
