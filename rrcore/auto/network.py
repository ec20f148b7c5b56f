"""The fusion networks, run in NumPy. `training/auto` makes their weights."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from scipy import special

from rrcore.auto.distribution import discount
from rrcore.auto.features import Features
from rrcore.auto.spectra import BINS_PER_OCTAVE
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
    logits = np.array([_run(seen, weights, tracking) for weights in networks], dtype=float)
    return discount(seen.aliases.resolve(special.softmax(logits, axis=2).mean(axis=0)), seen.swinging)


def _run(seen: Features, weights: Weights, tracking: bool) -> Array:
    """Values have the shape (minutes, rates, channels)."""

    def dense(matrix: Array, values: Array) -> Array:
        return (values.reshape(-1, values.shape[-1]) @ matrix.T).reshape(*values.shape[:-1], -1)

    x = dense(weights["spectra.weight"], seen.spectra)
    x += (dense(weights["summary.weight"], seen.summary) + weights["summary.bias"])[:, None]
    average = np.full(x.shape[1], 1 / x.shape[1], dtype=np.float32)
    for number, reach in enumerate(WITHIN_MINUTE + ACROSS_MINUTES * tracking):
        below, here, above = weights[f"blocks.{number}.near"]
        hidden = dense(here, x)
        if reach:
            hidden[:, reach:] += dense(below, x)[:, :-reach]
            hidden[:, :-reach] += dense(above, x)[:, reach:]
        else:
            hidden[1:] += dense(below, x)[:-1]
            hidden[:-1] += dense(above, x)[1:]
        whole = f"blocks.{number}.whole"
        hidden += (dense(weights[f"{whole}.weight"], average @ x) + weights[f"{whole}.bias"])[:, None]
        x += dense(weights[f"blocks.{number}.out.weight"], np.maximum(hidden, 0, out=hidden))
    return dense(weights["head.weight" if tracking else "alone.weight"], x)[..., 0]
