"""A method's rates at many settings, without repeating the steps that the settings have in common."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rrcore.methods import Method, adaptive, modulated
from rrcore.methods.published import Recipe
from rrcore.signals import Array, Signals
from rrcore.stages import references, verdict
from rrcore.stages.measurement import Measurement
from rrcore.stages.pulses import Pulses
from rrcore.stages.spectra import dominant_frequency
from rrcore.stages.trace import Trace, prepare

_FILTER_OPTIONS = ("acceleration", "cap", "emd", "decomposition", "mu")


def rates_at(method: Method, signals: Signals, settings: Sequence[dict[str, Any]]) -> Array:
    """A row of rates, one a minute, for each full set of options."""
    recipe = method.run
    if not isinstance(recipe, Recipe):
        return np.array(
            [[each.rr for each in recipe(signals, **options)] for options in settings], dtype=float
        )
    trace = prepare(signals)
    if recipe.step is not adaptive.measure:
        return np.array([recipe.judge(trace, **options).rr for options in settings])
    rates, measure = np.empty((len(settings), trace.minutes)), _adaptive(trace)
    # Settings of the same filter follow one another, so only the latest filtered signal need be kept.
    for index in sorted(
        range(len(settings)), key=lambda i: [str(settings[i][name]) for name in _FILTER_OPTIONS]
    ):
        rates[index] = measure(**settings[index])
    return rates


def _adaptive(trace: Trace) -> Callable[..., Array]:
    """`adaptive.measure` and its verdict, with one EMD per cap and one run of the filter per step size."""
    reference = functools.lru_cache(1)(functools.partial(references.from_acceleration, trace.acc))

    @functools.lru_cache(1)
    def filtered(source: tuple[str, float | None, bool, str], mu: float) -> tuple[Pulses, Array]:
        cleaned = adaptive.subtract(trace, reference(*source), mu)
        anything = np.ones(trace.minutes)
        readable = np.isfinite(verdict.judge(trace, Measurement(anything, anything, anything, cleaned)).rr)
        return modulated.pulses_of(cleaned), readable

    @functools.cache
    def rates(source: tuple[str, float | None, bool, str], mu: float, **windowing: Any) -> Array:
        pulses, readable = filtered(source, mu)
        return np.where(
            readable, modulated.measure(trace, pulses, dominant_frequency, **windowing).rr, np.nan
        )

    def measure(
        acceleration: str, cap: float | None, emd: bool, mu: float, decomposition: str, **windowing: Any
    ) -> Array:
        source = (acceleration, cap, emd, decomposition)
        # Without motion, the step size changes nothing.
        return rates(source, mu if reference(*source).any() else 0, **windowing)

    return measure
