import numpy as np
import pytest
from PyEMD import EMD

from rrcore.stages import emd, emd_signal
from tests.rrcore.stages.waves import clock, rms, sine

FAST, SLOW, DRIFT = sine(1.7, 50, 16), 2 * sine(0.37, 50, 16), 3 * sine(0.06, 50, 16)
NOISE = np.random.default_rng(1).normal(size=(3, 800))
MIDDLE = slice(160, -160)


def test_tones_come_apart():
    modes = emd.decompose((FAST + SLOW + 0.05 * clock(50, 16))[None])[:, 0]
    assert rms((modes[0] - FAST)[MIDDLE]) < 0.03
    assert rms((modes[1] - SLOW)[MIDDLE]) < 0.03


@pytest.mark.parametrize("row", [FAST + SLOW + DRIFT, NOISE[0]], ids=["tones", "noise"])
def test_modes_match_emd_signal_away_from_the_ends(row):
    theirs = EMD(FIXE=emd.SIFTINGS).emd(row)[:2, MIDDLE]
    assert rms(emd.decompose(row[None])[:2, 0, MIDDLE] - theirs) < 0.01 * rms(theirs)


def test_rows_of_a_batch_do_not_touch():
    batch = emd.decompose(NOISE * [[1e6], [1], [0]])
    np.testing.assert_allclose(batch[:, 1], emd.decompose(NOISE[1:2])[:, 0], atol=1e-9)
    assert not batch[:, 2].any()


def test_the_unit_does_not_matter():
    np.testing.assert_allclose(emd.decompose(NOISE * 1e-6) * 1e6, emd.decompose(NOISE), atol=1e-6)


def test_modes_are_kept_by_frequency_and_only_where_needed():
    fast = sine(1.7, 130, 16)
    kept = emd.keep_modes(fast + 3 * sine(0.06, 130, 16), 16, lambda hz: hz > 0.1, clock(130, 16) < 70)
    assert rms((kept - fast)[16 : 80 * 16]) < 0.05
    assert not kept[80 * 16 :].any()


def test_emd_signals_decompositions_keep_a_tone_at_any_scale_and_repeatably(monkeypatch):
    monkeypatch.setattr(
        emd_signal, "TRIALS", 9
    )  # EEMD leaves 5% of the range in noise, over the root of this.
    fast, everywhere = sine(1.7, 40, 16), np.ones(640, dtype=bool)
    values, results = fast + 3 * sine(0.12, 40, 16), []
    for name in emd.DECOMPOSITIONS:
        kept, tiny, flat = (
            emd.keep_modes(values * unit, 16, lambda hz: hz > 0.5, everywhere, name)
            for unit in (1, 2**-30, 0)
        )
        assert rms((kept - fast)[32:-32]) < 0.2, name
        np.testing.assert_allclose(tiny * 2**30, kept, atol=1e-6)
        assert not flat.any()
        results.append(kept.tobytes())
    assert len(set(results)) == 4
