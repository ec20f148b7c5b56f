"""The adaptive filter as `auto` uses it: only while the wrist moves, and only where it helps."""

import numpy as np

from rrcore.auto.beats import PERIOD_HOP, cardiac, periodicity
from rrcore.auto.series import FS, moving_mean, moving_rms
from rrcore.signals import Array
from rrcore.stages.lms import lms

MOVING_G = 0.03
STEP_SIZE = 0.02
# How much more periodic the filtered pulses must be to replace the raw ones.
MARGIN = 0.05


def without_motion(wave: Array, acc: Array) -> Array:
    """Filter the `cardiac` wave against each axis in turn."""
    shaking = cardiac(acc)
    intensity = moving_rms(shaking, 2 * FS)
    moving = intensity > MOVING_G
    if not moving.any():
        return wave
    filtered = wave
    for axis in shaking.T:
        filtered = lms(filtered, axis / (intensity + MOVING_G), STEP_SIZE)
    before, after = (periodicity(np.gradient(each))[1] for each in (wave, filtered))
    cleaner = np.repeat(after > before + MARGIN, PERIOD_HOP)[: len(wave)]
    return wave + moving_mean((cleaner & moving).astype(float), FS) * (filtered - wave)
