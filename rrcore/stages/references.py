"""The references of the adaptive filters: signals that resemble the disturbance and not the pulse."""

from collections.abc import Callable

import numpy as np

from rrcore.signals import Array
from rrcore.stages import emd, filters, windows
from rrcore.stages.motion import MOTION_FS, Acceleration

COMBINATIONS: dict[str, Callable[[Array], Array]] = {
    "norm": lambda axes: axes.sum(axis=0),
    "abs": lambda axes: np.abs(axes.sum(axis=0)),
    "abs2": lambda axes: np.abs(axes).sum(axis=0),
    "acc2": lambda axes: axes.sum(axis=0) ** 2,
}
MOTION_HZ = (0.1, 5.0)
BREATHING_HZ = (0.1, 0.4)
PULSE_HZ = (0.7, 5.0)
_DIRECTION_S = 20


def from_acceleration(
    acc: Acceleration, combination: str, cap: float | None, use_emd: bool, decomposition: str = emd.BATCHED
) -> Array:
    """The axes as one signal in g at MOTION_FS, without gravity, capped, and zero while the wrist rests."""
    reference = filters.band_pass(COMBINATIONS[combination](acc.axes), MOTION_FS, MOTION_HZ[0], None, order=2)
    moving = acc.moving()
    if cap is not None:
        reference = np.clip(reference, -cap, cap)
    if use_emd:
        reference = emd.keep_modes(
            reference, MOTION_FS, lambda hz: _within(hz, MOTION_HZ), moving > 0, decomposition
        )
    return reference * moving


def leading_component(acc: Acceleration, band_hz: tuple[float, float]) -> Array:
    """The band-passed axes along their leading singular vector, which is found afresh every 20 s."""
    axes = filters.band_pass(acc.axes, MOTION_FS, *band_hz) * acc.moving()
    starts = np.arange(0, axes.shape[1] / MOTION_FS, _DIRECTION_S)
    blocks = windows.cut(axes, MOTION_FS, starts, _DIRECTION_S).swapaxes(0, 1)
    directions = np.linalg.svd(blocks, full_matrices=False).U[:, :, 0]
    # A singular vector's sign is arbitrary, and the filter would have to relearn its weight at each flip.
    turns = np.where((directions[1:] * directions[:-1]).sum(axis=1) < 0, -1, 1)
    directions[1:] *= np.cumprod(turns)[:, None]
    return np.einsum("ba,bat->bt", directions, blocks).ravel()[: axes.shape[1]]


def from_ppg(ppg: Array, fs: float, decomposition: str = emd.BATCHED) -> Array:
    """The modes of the PPG that belong neither to breathing nor to the pulse."""
    everywhere = np.ones(len(ppg), dtype=bool)
    return emd.keep_modes(
        ppg, fs, lambda hz: ~_within(hz, BREATHING_HZ) & ~_within(hz, PULSE_HZ), everywhere, decomposition
    )


def _within(hz: Array, band: tuple[float, float]) -> Array:
    return (hz >= band[0]) & (hz <= band[1])
