import numpy as np
import pytest

from rrcore.readers.clocks.grid import bridge, even
from rrcore.readers.clocks.times import Clock, Times
from rrcore.readers.context import Context
from rrcore.readers.options import Options
from tests.rrcore.readers.exports import UNIX, pulse, ticks


def gridded(stamps, true_times):
    (stream,) = even(Times(UNIX + stamps, Clock.UTC), pulse(true_times)[:, None], Context(Options()))
    bridge(stream.values, stream.fs)
    return stream


def worst_error(stream):
    seconds = stream.start - UNIX + np.arange(len(stream.values)) / stream.fs
    return np.nanmax(np.abs(stream.values[:, 0] - pulse(seconds)))


@pytest.mark.parametrize(
    ("fs", "digits"), [(25, 3), (64, 3), (64, 2), (54.75, 3), (256, 3), (512, 3), (800, 3)]
)
def test_rounded_stamps_give_the_true_rate(fs, digits):
    times = ticks(60, fs)

    stream = gridded(np.round(times, digits), times)

    assert stream.fs == pytest.approx(fs, rel=2e-4)
    assert worst_error(stream) < 0.1


def test_lost_rows_leave_the_rate_and_the_other_samples_alone():
    times = ticks(60, 25)
    kept = np.arange(len(times)) % 37 != 5

    stream = gridded(times[kept], times[kept])

    assert stream.fs == 25
    np.testing.assert_array_equal(stream.values[kept, 0], pulse(times[kept]))


@pytest.mark.parametrize("shared_s", [0.2, 1, 60])
def test_rows_that_share_a_stamp_are_spread_out(shared_s):
    times = ticks(300, 50, start=0.5)

    stream = gridded(np.floor(times / shared_s + 1e-9) * shared_s, times)

    assert (stream.start - UNIX, stream.fs, len(stream.values)) == (pytest.approx(0.5, abs=1e-4), 50, 15_000)


@pytest.mark.parametrize("stamp", [np.copy, np.floor])
def test_pauses_are_never_closed_up(stamp):
    times = np.concatenate([ticks(20, 25, start) for start in (0, 200, 400, 600)])

    stream = gridded(stamp(times), times)

    assert (stream.fs, len(stream.values), np.isfinite(stream.values).sum()) == (25, 620 * 25, len(times))
    assert worst_error(stream) < 0.01


@pytest.mark.parametrize("reorder", [np.flip, np.random.default_rng(0).permutation, lambda t: np.tile(t, 2)])
def test_disorder_and_repeated_rows_change_nothing(reorder):
    times = reorder(ticks(20, 25))

    np.testing.assert_array_equal(gridded(times, times).values[:, 0], pulse(ticks(20, 25)))


def test_one_mistyped_time_does_not_stretch_the_recording():
    times = ticks(20, 25)
    stamps = np.where(np.arange(len(times)) == 100, -1e8, times)

    stream = gridded(stamps, times)

    assert (stream.start, len(stream.values)) == (UNIX, 500)


def test_a_clock_that_drifts_is_followed():
    times = np.cumsum(np.linspace(0.0395, 0.0405, 20_000))

    assert worst_error(gridded(times, times)) < 0.05


def test_stamps_cut_to_five_digits_lose_no_rows():
    times = ticks(480, 125)

    stream = gridded(np.array([float(f"{t:.5g}") for t in times]), times)

    assert stream.fs == pytest.approx(125, rel=1e-4)
    assert worst_error(stream) < 0.1


@pytest.mark.parametrize("back_s", [3.01, 20])
def test_a_clock_that_is_set_back_does_not_weave_two_stretches_together(back_s):
    times, context = ticks(40, 25), Context(Options())
    stamps = np.where(times < 20, times, times - back_s)

    (stream,) = even(Times(UNIX + stamps, Clock.UTC), pulse(times)[:, None], context)

    assert stream.fs == pytest.approx(25, rel=1e-3)
    np.testing.assert_allclose(stream.values[:500, 0], pulse(times[:500]), atol=0.1)
    assert "each moment was used once" in context.notes[0]
