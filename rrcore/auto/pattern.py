"""What the sources have in common.

Breathing moves every source at once, in a pattern of sizes and phases that holds for minutes, while each
source's noise is its own. So the sources are whitened together, and a rate scores by how steadily one pattern
repeats there. The pattern is the principal component of their cross-spectra.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rrcore.auto.series import moving_mean
from rrcore.auto.spectra import BAND, FLOOR, RATES, mixed
from rrcore.signals import Array

# How many minutes the noise and the pattern are each averaged over.
NOISE_MINUTES, PATTERN_MINUTES = 3, 5
# Added to the sources' unit variances, so that whitening does not blow up their tiny differences.
SHRINKAGE = 0.3
# Rates count less towards the pattern below 10/min, for blood-pressure waves, and little from 35–50/min or
# near half the pulse, where the sources share the noise of sampling.
SLOW_RR, FAST_RAMP, PULSE_RAMP, LITTLE = 10, (35, 50), (0.42, 0.5), 0.02
_NEARBY_RATES = ndimage.uniform_filter1d(np.eye(len(RATES), dtype=np.float32), 5, axis=0)


@dataclass(frozen=True, eq=False)
class Pattern:
    """One entry per minute."""

    whitening: Array
    """The matrix that makes the sources uncorrelated."""
    whitened: Array
    steadiness: Array
    """Three spectra: of this minute, of three minutes, and of this minute's share in those three."""
    mixtures: Array
    """Two columns that combine the whitened sources: into the strongest pattern, and into its rival."""


def find_pattern(spectra: Array, level: Array, pulse: Array) -> Pattern:
    """From each minute's complex spectra, the mean power of each source, and the pulse rate."""
    scale = 1 / np.sqrt((level + np.abs(moving_mean(level, NOISE_MINUTES))) / 2 + FLOOR)
    whitening = scale[:, :, None] * _whitening(spectra, scale)
    whitened = mixed(spectra, whitening)
    by_rate, count = whitened.swapaxes(1, 2), spectra.shape[-1]
    cross = (by_rate.swapaxes(2, 3) @ by_rate.conj()).view(np.float32).reshape(len(spectra), len(RATES), -1)
    around = cross.copy()
    around[1:] += cross[:-1]
    around[:-1] += cross[1:]
    around = _NEARBY_RATES @ around
    own, wide, shared = (
        np.einsum("mrk,mrk->mr", a, b) for a, b in ((cross, cross), (around, around), (cross, around))
    )
    emphasis = (own / (own.sum(axis=1, keepdims=True) + 1e-9)) ** 2 * _plausibility(pulse)
    pooled = moving_mean((emphasis.astype(np.float32)[:, None] @ cross)[:, 0].astype(float), PATTERN_MINUTES)
    components = np.linalg.eigh(pooled.view(complex).reshape(len(spectra), count, count))[1]
    steadiness = np.stack([own, wide, shared.clip(0)], axis=1)
    return Pattern(whitening, whitened, steadiness, components[:, :, :-3:-1].conj())


def _whitening(spectra: Array, scale: Array) -> Array:
    rows = spectra[:, :, BAND].reshape(len(spectra), -1, spectra.shape[-1])
    products = (rows.conj().swapaxes(1, 2) @ rows).real.astype(float) * scale[:, None] * scale[:, :, None]
    covariance = moving_mean(products, NOISE_MINUTES) / rows.shape[1]
    lower = np.linalg.cholesky(covariance + SHRINKAGE * np.eye(spectra.shape[-1]))
    return np.linalg.inv(lower).swapaxes(1, 2)


def _plausibility(pulse: Array) -> Array:
    fast = np.interp(RATES, FAST_RAMP, (1, LITTLE)) * np.interp(
        RATES / pulse[:, None], PULSE_RAMP, (1, LITTLE)
    )
    return np.minimum(RATES / SLOW_RR, 1) ** 2 * fast
