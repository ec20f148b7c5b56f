"""Jumps in the level within one sample, as a sensor makes when it changes its gain or its light.

The factors were set on the training recordings and on simulated pulses from 12.5 Hz up, so that no upstroke
counts as a step.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from rrcore.auto.series import TINY, windows
from rrcore.signals import Array

# Long enough to hold a beat at a pulse of 40.
BLOCK_S = 1.5
# A percentile, and the number of blocks that it is taken over. The low one is for what every beat has.
EVERY_BEAT, MOST_BEATS = (8, 41), (60, 21)
# A step is this many times a pulse's own steep edge, and this many times the noise.
STEP_EDGES, STEP_NOISES = 3, 10
# A small step, which is marked but left in, must also reach a share of the pulse's height.
SMALL_STEP_EDGES, SMALL_STEP_NOISES, SMALL_STEP_HEIGHT = 1.5, 8, 0.04
# At this sampling rate a pulse can rise by its whole height within one sample. The share stays in this range.
WHOLE_RISE_HZ, RISE_RANGE = 24, (0.25, 3)


@dataclass(frozen=True, eq=False)
class Steps:
    """One entry per sample."""

    removed: Array
    """The signal without its steps."""
    abruptness: Array
    """1 where a step was taken out, and less for smaller jumps."""
    small: Array
    """True at a jump that is too small to take out, but stands clear of the noise. An upstroke can be one."""


def find_steps(ppg: Array, fs: float) -> Steps:
    change = np.diff(ppg, prepend=ppg[0])
    before, after = np.roll(change, 1), np.roll(change, -1)
    excess = change - np.clip(change, np.minimum(before, after), np.maximum(before, after))
    size = np.abs(excess)
    block = int(BLOCK_S * fs)
    count = -(-len(ppg) // block)
    blocks = windows(excess, block, block, count)
    # A beat has one steep edge. Equal jumps both ways are not that edge.
    edge = ndimage.percentile_filter(np.abs(blocks.max(axis=1) + blocks.min(axis=1)), *EVERY_BEAT)
    noise = ndimage.percentile_filter(np.abs(blocks).mean(axis=1), *MOST_BEATS)
    smooth = np.cumsum(windows(change - excess, block, block, count), axis=1)
    height = ndimage.percentile_filter(np.ptp(smooth, axis=1), *MOST_BEATS)
    rise = height * np.clip((WHOLE_RISE_HZ / fs) ** 2, *RISE_RANGE)

    def highest(*limits: Array) -> Array:
        return np.repeat(np.max(limits, axis=0), block)[: len(ppg)] + TINY

    abruptness = np.minimum(size / highest(STEP_EDGES * edge, STEP_NOISES * noise, rise), 1)
    abruptness *= size > np.abs(change) / 2
    small = size > highest(SMALL_STEP_EDGES * edge, SMALL_STEP_NOISES * noise, SMALL_STEP_HEIGHT * height)
    return Steps(ppg - np.cumsum(excess * (abruptness == 1)), abruptness, small & (abruptness < 1))
