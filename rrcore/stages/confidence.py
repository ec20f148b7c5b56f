"""From agreement and CSR to the probability of being right, and to an 80% interval."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import special

from rrcore.reading import TOLERANCE, TRUSTED
from rrcore.signals import Array
from rrcore.stages.motion import STILL_G

# The log-odds are linear in agreement within each of this many equal spans.
SPANS = 5


@dataclass(frozen=True)
class Calibration:
    """A logistic curve whose weights are all positive, so that it rises with agreement and with CSR.

    Attributes:
        weights: One for each column of `terms`.
        widening, narrowing: How fast the interval grows below a confidence of 0.8, and shrinks above it.
        smooth: The agreement is already a probability, so one weight on its log-odds replaces the spans.
        movement: What the log-odds lose for each unit of `restlessness`.
    """

    bias: float
    weights: tuple[float, ...]
    widening: float
    narrowing: float
    smooth: bool = False
    movement: float = 0.0

    def confidence(self, agreement: Array, csr: Array, motion: Array | float = 0.0) -> Array:
        odds = self.bias + terms(agreement, csr, self.smooth) @ self.weights
        return special.expit(odds - self.movement * restlessness(motion))

    def half_width(self, confidence: Array) -> Array:
        """Half the 80% interval. At a confidence of 0.8 it is 2/min by definition."""
        distance = doubt(confidence)
        return TOLERANCE * np.exp(distance * np.where(distance > 0, self.widening, self.narrowing))


def terms(agreement: Array, csr: Array, smooth: bool) -> Array:
    """How far agreement has come through each of its spans, or else its log-odds, and then CSR."""
    share = np.asarray(agreement)[..., None]
    if smooth:
        # Kept off 0 and 1, because no reading is certain.
        rising = special.logit(0.005 + 0.99 * share)
    else:
        rising = np.clip(share * SPANS - np.arange(SPANS), 0, 1)
    return np.concatenate([rising, np.asarray(csr)[..., None]], axis=-1)


def restlessness(motion: Array | float) -> Array:
    """From a minute's acceleration in g, or NaN. People who move also talk and breathe unevenly."""
    return np.log1p(np.nan_to_num(motion) / STILL_G)


def doubt(confidence: Array) -> Array:
    """The signed root of the distance below trusted. The logarithm of the error grows about in step."""
    return np.sign(TRUSTED - confidence) * np.sqrt(np.abs(TRUSTED - confidence))


def load(path: Path) -> dict[str, Calibration]:
    """The calibrations in a JSON file, by method."""
    stored = json.loads(path.read_text(encoding="utf-8"))
    return {name: Calibration(**row | {"weights": tuple(row["weights"])}) for name, row in stored.items()}
