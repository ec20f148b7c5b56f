"""A minute's distribution, kept as a few quantiles: enough for the chance that it lies beyond any limit."""

from bisect import bisect_right
from collections.abc import Sequence

LEVELS = (0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98)
"""The chance that the true rate is below each quantile. Stored readings depend on these."""


def at(quantiles: Sequence[float], level: float) -> float:
    return quantiles[LEVELS.index(level)]


def chance_below(quantiles: Sequence[float], rate: float) -> float:
    """Between 0.02 and 0.98, since no minute is certain."""
    above = bisect_right(quantiles, rate)
    if above in (0, len(LEVELS)):
        return LEVELS[-1 if above else 0]
    share = (rate - quantiles[above - 1]) / (quantiles[above] - quantiles[above - 1])
    return LEVELS[above - 1] + share * (LEVELS[above] - LEVELS[above - 1])
