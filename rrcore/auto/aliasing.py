"""Breathing that is faster than half the pulse.

A series with one value per beat shows 30/min at a pulse of 50 as 20/min. The wave between the pulses and the
arm's tilt are sampled faster, and show the true rate. Where neither carries the breathing, the two rates
cannot be told apart. The constants were set on simulated wrists and on the training recordings.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rrcore.auto.spectra import FLATTENING, RATES
from rrcore.signals import Array

# The swing at the faster rate must be this many times that at the slower, and its spectrum's median.
LARGER, PROMINENT = 1.4, 3
# Pulses that swing in height and in interval leave up to these shares of it between them, at both rates.
LEAKS = (0.25, 0.4)
# In pulse heights. Less than this is left over from almost any pulse.
LEAST_SWING = 0.022
# From none of the probability to all of it, by how far the weakest of those conditions is met.
RAMP = (0.9, 1.4)


@dataclass(frozen=True, eq=False)
class Aliases:
    """Both have the shape (minutes, rates)."""

    mirror: Array
    """The index of the pulse less each rate."""
    share: Array
    """How much of each rate's probability belongs to that mirror."""

    def resolve(self, probabilities: Array) -> Array:
        moved = probabilities * self.share
        resolved = probabilities - moved
        np.add.at(resolved, (np.arange(len(moved))[:, None], self.mirror), moved)
        return resolved


def mirrors(pulse: Array) -> tuple[Array, Array]:
    """Per minute and rate, the index of the pulse less that rate, and whether that is on the scale."""
    rival = np.abs(pulse[:, None] - RATES)
    nearest = np.interp(rival, RATES, np.arange(len(RATES))).round().astype(int)
    return nearest, (rival >= RATES[0]) & (rival <= RATES[-1])


def find_aliases(between: Array, tilt: Array, amplitude: Array, interval: Array, pulse: Array) -> Aliases:
    """From the power spectra of those four series, each of shape (minutes, rates)."""
    mirror, on_scale = mirrors(pulse)
    swings = 2 * np.sqrt(np.array([between, tilt, amplitude, interval])) / FLATTENING
    peaks = ndimage.maximum_filter1d(swings, 3, axis=2)
    usual = np.median(swings[:2, :, RATES > 20], axis=2, keepdims=True)
    needed = np.maximum(LARGER * peaks[:2], PROMINENT * usual) + 1e-6
    needed[0] = np.maximum(needed[0], np.tensordot(LEAKS, peaks[2:], 1).clip(LEAST_SWING))
    met = (np.take_along_axis(peaks[:2], mirror[None], axis=2) / needed).max(axis=0)
    return Aliases(mirror, np.interp(met, RAMP, (0, 1)) * (on_scale & (pulse[:, None] > 2 * RATES)))
