"""Stretches of minutes with their true rates, ready for the network."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rrcore.auto.features import features
from rrcore.auto.spectra import MINUTE, RATES
from rrcore.signals import Array

NO_BREATHING = 0.0
"""In place of a rate: the signal holds no breathing that a method could be right about."""

_LOG_RATES = np.log(RATES)


class Person(NamedTuple):
    dataset: str
    subject: str


SIMULATED = Person("simulated", "simulated")


@dataclass(frozen=True, eq=False)
class Example:
    """`targets` is a distribution over RATES per minute, and all zeros where the truth is unknown."""

    person: Person
    spectra: Array
    summary: Array
    targets: Array


def example(person: Person, sources: Array, context: Array, targets: Array) -> Example:
    seen = features(sources, context, min(len(targets), len(sources) // MINUTE))
    return Example(person, seen.spectra.astype(np.float16), seen.summary, targets[: len(seen.summary)])


def targets(rates: Array, spread: float = 0.3) -> Array:
    """A bump of `spread` breaths at each true rate; a broad one for no breathing or a rate off the scale."""
    rate = np.nan_to_num(rates, nan=1).clip(1)[:, None]
    absent = rates[:, None] == NO_BREATHING
    off_scale = (rate < RATES[0]) | (rate > RATES[-1])
    centre = np.log(np.where(absent, 16, rate))
    width = np.where(absent | off_scale, 0.5, np.maximum(0.02, spread / rate))
    bumps = np.exp(-0.5 * ((_LOG_RATES - centre) / width) ** 2)
    return (bumps / bumps.sum(axis=1, keepdims=True) * np.isfinite(rates)[:, None]).astype(np.float32)
