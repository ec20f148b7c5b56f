import pytest

from rrcore import methods, simulate
from rrcore.methods.options import settle
from tests.rrcore.methods.test_published import CLEAN, read

ADAPTIVE = methods.find("adaptive").options


def test_adaptive_is_preset_13():
    defaults = {"acceleration": "abs2", "emd": True, "cap": 0.7, "mu": 1.1, "window": 22, "overlap": True}
    assert settle("adaptive", ADAPTIVE, {}) == defaults | {"modulations": ("fm",), "decomposition": "batched"}


def test_the_text_of_a_flag_is_understood():
    given = {"cap": "none", "emd": "no", "window": "20", "modulations": "FM, am", "acceleration": "Norm"}
    expected = {"cap": None, "emd": False, "window": 20, "modulations": ("am", "fm"), "acceleration": "norm"}
    assert settle("adaptive", ADAPTIVE, given).items() >= expected.items()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"window": 61}, "window must be a number from 4 to 60, not 61"),
        ({"window": "nan"}, "window must be a number"),
        ({"window": None}, "window must be a number"),
        ({"mu": True}, "mu must be a number"),
        ({"cap": -1}, "cap must be a number from 0.01 to 16, or none"),
        ({"overlap": "perhaps"}, "overlap must be yes or no"),
        ({"modulations": []}, "one or more of am, bw, fm"),
        ({"modulations": "am,pm"}, "one or more of am, bw, fm"),
        ({"acceleration": 3}, "one of norm, abs, abs2, acc2"),
        ({"step": 1}, "no option 'step'; its options are acceleration, emd"),
    ],
)
def test_a_bad_option_is_refused_by_name(given, words):
    with pytest.raises(ValueError, match=words):
        read(CLEAN, "adaptive", **given)


@pytest.mark.parametrize("method", ["fdp", "tdpd", "tdco", "costf"])
@pytest.mark.parametrize("window", [11.3, 60])
def test_other_windows_read_the_rate_but_are_never_trusted(method, window):
    reading = read(CLEAN, method, window=window)[1]
    assert reading.rr == pytest.approx(15, abs=1)
    assert reading.confidence < min(0.8, read(CLEAN, method)[1].confidence)


def test_the_shortest_window_reads_fast_breathing():
    assert read(simulate.wrist(36, 1, pulse=130), "fdp", window=4)[0].rr == pytest.approx(36, abs=2)


def test_spelling_out_a_default_changes_nothing():
    assert read(CLEAN, "fdp", window="28", modulations="fm,bw,am") == read(CLEAN, "fdp")
