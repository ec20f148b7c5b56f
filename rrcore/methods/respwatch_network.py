"""RespWatch's residual network, run in NumPy. Batch normalisation is folded into the stored weights."""

import functools
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rrcore.signals import Array
from rrcore.stages import filters

WEIGHTS_FILE = Path(__file__).with_name("respwatch.npz")
NETWORK_FS = 50.0
BAND_HZ = (0.1, 5.0)
STEM_STRIDE = 10
BLOCKS_PER_STAGE = (3, 4, 6, 3)

Weights = Mapping[str, Array]


def condition(ppg: Array, fs: float) -> Array:
    """The band-passed PPG at NETWORK_FS."""
    return filters.resample(
        filters.band_pass(ppg, fs, *BAND_HZ), fs, NETWORK_FS, round(len(ppg) / fs * NETWORK_FS)
    )


def standardise(windows: Array) -> Array:
    centred = windows - windows.mean(axis=-1, keepdims=True)
    return (centred / (centred.std(axis=-1, keepdims=True) + 1e-12)).astype(np.float32)


def predict(windows: Array, weights: Weights | None = None) -> Array:
    """Breaths per minute for each row, a minute of conditioned PPG."""
    weights = _shipped() if weights is None else weights
    x = np.maximum(_convolve(standardise(windows)[..., None], weights, "stem", STEM_STRIDE), 0)
    for block in range(sum(BLOCKS_PER_STAGE)):
        x = _residual_block(x, weights, f"blocks.{block}")
    return (x.mean(axis=1) @ weights["dense.weight"] + weights["dense.bias"]).astype(np.float64)


def _residual_block(x: Array, weights: Weights, name: str) -> Array:
    """A block that opens a stage halves the length, and so has a convolution on its bypass too."""
    opens_stage = f"{name}.bypass.weight" in weights
    bypass = _convolve(x, weights, f"{name}.bypass", 2) if opens_stage else x
    x = np.maximum(_convolve(x, weights, f"{name}.first", 2 if opens_stage else 1), 0)
    return np.maximum(_convolve(x, weights, f"{name}.second", 1) + bypass, 0)


def _convolve(x: Array, weights: Weights, name: str, stride: int) -> Array:
    """`x` is (windows, time, channels), and the kernel (channels out, channels in, taps)."""
    kernel = weights[f"{name}.weight"]
    taps = kernel.shape[-1]
    patches = sliding_window_view(np.pad(x, ((0, 0), (taps // 2, taps // 2), (0, 0))), taps, axis=1)
    return np.tensordot(patches[:, ::stride], kernel, axes=((2, 3), (1, 2))) + weights[f"{name}.bias"]


@functools.cache
def _shipped() -> Weights:
    with np.load(WEIGHTS_FILE) as file:
        return dict(file)
