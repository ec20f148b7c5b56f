"""What a device's other signals say about its pulse signal, and the units of acceleration."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from rrcore.readers.clocks.grid import Stream, runs
from rrcore.readers.context import Context
from rrcore.readers.streams import rhythm
from rrcore.signals import Array

STANDARD_GRAVITY = 9.80665
UNITS_PER_G = (1.0, STANDARD_GRAVITY, 64.0, 1000.0, 2048.0, 4096.0, 8192.0, 16384.0)

WEAR_BLOCK_S = 10
# Both must hold: a cool wrist still conducts, and dry skin is still warm.
OFF_WRIST_CELSIUS, OFF_WRIST_MICROSIEMENS = 28.0, 0.02
# An EmbracePlus conducts about 0.05 µS with nothing on it. So can dry skin, so the pulse has a say too.
DRY_MICROSIEMENS, DRY_AND_WARM_MICROSIEMENS = 0.15, 0.075
# Above the scores of noise and flickering light, in the median of this many blocks.
WORN_SCORE, PULSE_BLOCKS = 0.3, 5


def in_g(motion: Stream, unit: str = "") -> Stream:
    """Acceleration of unsure units in g. A wrist mostly feels gravity alone, which shows the scale."""
    some = motion.values[:: max(1, len(motion.values) // 10_000)]
    magnitudes = np.linalg.norm(some[np.isfinite(some).all(axis=1)], axis=1)
    gravity = float(np.median(magnitudes)) if len(magnitudes) else 1.0
    scale = min(UNITS_PER_G, key=lambda units: abs(gravity / units - 1))
    if abs(gravity / scale - 1) > 0.15:
        stated = 1000.0 if unit == "mg" else STANDARD_GRAVITY if unit.startswith("m/") else None
        scale = stated or (gravity if gravity > 20 else 1.0)
    return replace(motion, values=motion.values / scale)


def block_medians(stream: Stream, pulse: Stream) -> Array:
    """The median of a stream in each wear block of the pulse signal, or NaN where it has no samples."""
    blocks = int(np.ceil((pulse.end - pulse.start) / WEAR_BLOCK_S))
    seconds = pulse.start - stream.start + WEAR_BLOCK_S * (np.arange(blocks)[:, None] + np.arange(9) / 9)
    rows = np.floor(seconds * stream.fs)
    # The signals of one device end a few seconds apart.
    inside = (
        (len(stream.values) > 0)
        & (rows[:, -1] >= 0)
        & (rows[:, 0] < len(stream.values) + WEAR_BLOCK_S * stream.fs)
    )
    medians = np.full(blocks, np.nan)
    nearest = np.clip(rows[inside], 0, len(stream.values) - 1).astype(int)
    medians[inside] = np.median(stream.values[nearest, 0], axis=1)
    return medians


def off_wrist(pulse: Stream, temperature: Stream, conductance: Stream, faint: float = 0.0) -> Array:
    """A signal that swings by less than `faint` shows a watch that is off, but still warm."""
    cold = block_medians(temperature, pulse) < OFF_WRIST_CELSIUS
    microsiemens = block_medians(conductance, pulse)
    off: Array = cold & (microsiemens < OFF_WRIST_MICROSIEMENS)
    dry_below = np.where(cold, DRY_MICROSIEMENS, DRY_AND_WARM_MICROSIEMENS if faint else -np.inf)
    dry = np.flatnonzero(~off & (microsiemens < dry_below))
    for some in np.array_split(dry, len(dry) // 1000 + 1):
        starts = some * WEAR_BLOCK_S * pulse.fs
        scores = rhythm.of(pulse.values[:, 0], pulse.fs, starts).scores
        if len(scores) == len(some) > 0:
            scores = ndimage.median_filter(scores, PULSE_BLOCKS, mode="mirror")
            quiet = rhythm.blocks(pulse.values[:, 0], pulse.fs, starts).std(axis=1) < faint
            off[some] = np.where(cold[some], scores < WORN_SCORE, quiet & (scores < rhythm.SOME))
    return off


def flatten_unworn(pulse: Stream, unworn_blocks: Array, context: Context) -> None:
    """Make the signal a flat line, in place, where the watch was off. Room light can look like a pulse."""
    for first, count in zip(*runs(unworn_blocks), strict=True):
        span = pulse.values[
            round(first * WEAR_BLOCK_S * pulse.fs) : round((first + count) * WEAR_BLOCK_S * pulse.fs)
        ]
        known = np.isfinite(span)
        if known.any():
            span[known] = span[known][0]
            context.note("The watch's own sensors show that it was off the skin for some or all of the time.")
