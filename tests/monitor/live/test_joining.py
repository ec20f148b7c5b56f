import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.live.streams.joining import Run, on_grid

START_S = 1_800_000_000.0
VALUES = np.random.default_rng(1).normal(size=(3000, 3))
# Whole seconds, so that no gap is short enough to pass for jitter.
SPANS = st.lists(st.tuples(st.integers(0, 50), st.integers(1, 10)), min_size=1, max_size=20)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(SPANS, st.sampled_from([25, 50]), st.sampled_from([VALUES, VALUES[:, 0]]))
def test_any_cut_of_a_signal_in_any_order_gives_its_samples_back(spans, fs, values):
    parts = [slice(start * fs, (start + length) * fs) for start, length in spans]
    expected = np.full_like(values[: 60 * fs], np.nan)
    for part in parts:
        expected[part] = values[part]
    joined = on_grid(
        [Run(START_S + part.start / fs, fs, values[part]) for part in parts], START_S, START_S + 60
    )
    np.testing.assert_array_equal(joined.values, expected)


def test_a_missing_sample_never_hides_another_batchs():
    whole = VALUES[:500, 0]
    padded = [np.where(keep, whole, np.nan) for keep in (np.arange(500) < 490, np.arange(500) >= 490)]
    joined = on_grid([Run(START_S, 50, values) for values in padded], START_S, START_S + 10)
    np.testing.assert_array_equal(joined.values, whole)


def test_a_row_with_one_axis_missing_is_filled_from_another_batch():
    whole, broken = VALUES[:500], VALUES[:500].copy()
    broken[100:200, 1] = np.nan
    runs = [Run(START_S, 50, broken), Run(START_S + 2, 50, whole[100:200])]
    np.testing.assert_array_equal(on_grid(runs, START_S, START_S + 10).values, whole)


def test_a_run_at_another_rate_keeps_its_place_in_time():
    runs = [Run(START_S, 50, np.arange(2000) / 50), Run(START_S + 40, 25, 40 + np.arange(500) / 25)]
    joined = on_grid(runs, START_S, START_S + 60)
    assert joined.values == pytest.approx(np.arange(3000) / 50, abs=0.021)
