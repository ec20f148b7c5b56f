"""The fusion networks, run in NumPy. `training/auto` makes their weights."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from scipy import special

from rrcore.auto.distribution import discount
from rrcore.auto.features import BINS_PER_OCTAVE, Features
from rrcore.signals import Array

WEIGHTS_FILE = Path(__file__).with_name("weights.npz")

# How many bins each block looks up and down the rate axis. One looks at the harmonic.
WITHIN_MINUTE = (1, 3, BINS_PER_OCTAVE, 8, 2)
# The tracker. A reach of 0 looks at the minutes before and after instead.
ACROSS_MINUTES = (0, 4, 0, 1)

Weights = Mapping[str, Array]


@functools.cache
def shipped() -> list[Weights]:
    return load(WEIGHTS_FILE)


def load(path: Path) -> list[Weights]:
    """Each stored array holds one layer of every network."""
    with np.load(path) as file:
        layers = {name: file[name].astype(np.float32) for name in file}
    return [dict(zip(layers, arrays, strict=True)) for arrays in zip(*layers.values(), strict=True)]


def fuse(seen: Features, networks: Sequence[Weights], tracking: bool = True) -> Array:
    """Per minute, the probability of each rate. An average of networks is better calibrated than one."""
    mean = np.mean([_run(seen, weights, tracking) for weights in networks], axis=0)
    return discount(mean, seen.swinging)


def _run(seen: Features, weights: Weights, tracking: bool) -> Array:
    def dense(name: str, values: Array) -> Array:
        rows = values.reshape(-1, values.shape[-1]) @ weights[f"{name}.weight"].T
        return rows.reshape(*values.shape[:-1], -1) + weights.get(f"{name}.bias", 0)

    x = dense("spectra", seen.spectra) + dense("summary", seen.summary)[:, None]
    for number, reach in enumerate(WITHIN_MINUTE + ACROSS_MINUTES * tracking):
        block = f"blocks.{number}"
        hidden = dense(f"{block}.near", _with_neighbours(x, reach))
        hidden += dense(f"{block}.whole", x.mean(axis=1, keepdims=True))
        x += dense(f"{block}.out", np.maximum(hidden, 0, out=hidden))
    return special.softmax(dense("head" if tracking else "alone", x)[..., 0].astype(float), axis=1)


def _with_neighbours(x: Array, reach: int) -> Array:
    joined = np.zeros((*x.shape[:2], 3, x.shape[2]), dtype=np.float32)
    joined[:, :, 1] = x
    if reach:
        joined[:, reach:, 0], joined[:, :-reach, 2] = x[:, :-reach], x[:, reach:]
    else:
        joined[1:, :, 0], joined[:-1, :, 2] = x[:-1], x[1:]
    return joined.reshape(*x.shape[:2], -1)
