"""Reads a rate, its quantiles and its agreement from a probability per rate."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rrcore.auto.spectra import BINS_PER_OCTAVE, RATES
from rrcore.quantiles import LEVELS
from rrcore.reading import TOLERANCE
from rrcore.signals import Array

_EDGES = np.append(RATES, RATES[-1] * 2 ** (1 / BINS_PER_OCTAVE)) / 2 ** (0.5 / BINS_PER_OCTAVE)


@dataclass(frozen=True, eq=False)
class Rates:
    """Per minute: the quantiles at LEVELS, and the probability within 2/min of the median."""

    quantiles: Array
    agreement: Array

    @property
    def rr(self) -> Array:
        return self.quantiles[:, LEVELS.index(0.5)]


def discount(probabilities: Array, suspect: Array) -> Array:
    """Spread evenly over all rates half of what falls on the `suspect` ones, so that none is trusted."""
    kept = probabilities * np.where(suspect, 0.5, 1)
    return kept + (1 - kept.sum(axis=1, keepdims=True)).clip(0) / len(RATES)


def pooled(probabilities: Array, chosen: Array) -> Array:
    """Each `chosen` minute averaged with those of its two neighbours that are chosen too."""
    total, count = (
        ndimage.convolve1d(each, np.ones(3), axis=0, mode="constant")
        for each in (probabilities * chosen[:, None], chosen[:, None].astype(float))
    )
    return np.where(chosen[:, None], total / count.clip(1), probabilities)


def summarise(probabilities: Array) -> Rates:
    quantiles, agreement = np.empty((len(probabilities), len(LEVELS))), np.empty(len(probabilities))
    for minute, below in enumerate(np.pad(np.cumsum(probabilities, axis=1), ((0, 0), (1, 0)))):
        quantiles[minute] = np.interp(LEVELS, below, _EDGES)
        rr = quantiles[minute, LEVELS.index(0.5)]
        under, over = np.interp([rr - TOLERANCE, rr + TOLERANCE], _EDGES, below)
        agreement[minute] = min(over - under, 1)
    return Rates(quantiles, agreement)
