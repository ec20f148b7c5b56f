"""Numbers in a time column that do not simply count upwards."""

import numpy as np

from rrcore.signals import Array

# Counters of 8 to 32 bits, also once divided into seconds, and the fields of a clock.
PERIODS = np.sort(
    [
        *(2.0**bits / scale for bits in (16, 24, 31, 32) for scale in (1e3, 1e6)),
        *(2.0**bits for bits in range(8, 33)),
        *(period * scale for period in (1, 60, 3600, 86_400) for scale in (1, 1e3, 1e6)),
    ]
)
# A wrap may hide a gap of this share of the period. A longer one cannot be told from a restart.
WRAP_GAP = 1 / 16


def unwrapped(values: Array) -> Array:
    """A counter, signed or not, as if it had never overflowed."""
    known = np.flatnonzero(np.isfinite(values))
    steps = np.diff(values[known])
    if not len(steps):
        return values
    direction = 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    steps *= direction
    span = np.ptp(values[known])
    falls = steps[steps < -span / 2]
    # Rows in no order also step back by other amounts.
    if not len(falls) or np.count_nonzero(steps < 0) - len(falls) > np.count_nonzero(steps > 0) / 10:
        return values
    usual = np.median(steps[steps > 0])
    period = min(
        PERIODS[span < PERIODS], key=lambda period: abs(falls.min() + period - usual), default=np.inf
    )
    wraps = (np.abs(steps + period) <= max(WRAP_GAP * period, 1.5 * usual)).astype(int)
    if not wraps.any():
        return values
    # A row that arrives late, from just before the wrap.
    wraps -= steps >= (1 - WRAP_GAP) * period
    values = values.astype(float)
    values[known[1:]] += direction * period * np.cumsum(wraps)
    return values


def from_hhmmss(values: Array) -> Array | None:
    """Seconds of the day, if these are times such as 130559.96 or 130559960, which skip from 59 to 00."""
    known = values[np.isfinite(values)]
    if len(known) < 2 or known.min() < 0:
        return None
    for scale in (1, 1e3, 1e2, 1e6):
        if known.max() / scale >= 240_000 or (known[:: len(known) // 500 + 1] / scale % 100 >= 60).any():
            continue
        hours, rest = np.divmod(known / scale, 10_000)
        minutes, seconds = np.divmod(rest, 100)
        turns = np.abs(np.diff(known / scale)) > 40
        of_day = 3600 * hours + 60 * minutes + seconds
        if max(minutes.max(), seconds.max()) >= 60 or not turns.any() or turns.mean() > 0.1:
            continue
        steps = np.abs((np.diff(of_day) + 43_200) % 86_400 - 43_200)
        if np.median(steps[turns]) <= 2 * max(1, np.percentile(steps, 90)):
            found = np.full(len(values), np.nan)
            found[np.isfinite(values)] = of_day
            return found
    return None
