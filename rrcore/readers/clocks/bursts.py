"""Recovers even sample times from stamps that rows share: a packet's arrival, or whole seconds."""

import numpy as np

from rrcore.signals import Array

# Stamps are averaged over this long. That removes their jitter, and still follows a drifting clock.
SMOOTHING_S = 20


def spread(seconds: Array) -> Array:
    """Sorted stamps as one time per row. Stamps that are already evenly spread are returned as they are."""
    steps = np.diff(seconds)
    usual = steps[steps <= 2]
    if not usual.any():
        usual = steps[steps <= 61]
    if not usual.any() or (np.mean(usual < 0.3 * usual.mean()) < 0.2 and np.mean(usual == 0) < 0.05):
        return seconds
    opens = steps > usual.mean() / 2
    gaps = steps > max(0.5, 1.75 * np.percentile(usual[usual > usual.mean() / 2], 90))
    anchors = np.flatnonzero(opens & ~gaps) + 1
    step = _step(seconds, anchors, np.cumsum(gaps)[anchors - 1]) or float(usual.mean())
    # Rows that were stamped one by one as a burst arrived were all sampled before then.
    if np.mean(steps[~opens] > 0) > 0.9:
        anchors = anchors - 1
    starts = np.append(0, np.flatnonzero(gaps) + 1)
    ends = np.append(starts[1:], len(seconds))
    times = np.empty_like(seconds)
    for start, end in zip(starts, ends, strict=True):
        # A run's first burst may be partial, so it anchors the run only if there is no other.
        inside = anchors[np.searchsorted(anchors, start) : np.searchsorted(anchors, end)]
        times[start:end] = _fit(
            np.arange(start, end), inside if len(inside) else np.array([start]), seconds, step
        )
    return times


def _step(seconds: Array, anchors: Array, run_of_anchor: Array) -> float:
    same_run = np.diff(run_of_anchor) == 0
    rows = np.diff(anchors)[same_run].sum()
    return float(np.diff(seconds[anchors])[same_run].sum() / rows) if rows else 0.0


def _fit(rows: Array, anchors: Array, seconds: Array, step: float) -> Array:
    lag = seconds[anchors] - anchors * step
    count = int(np.clip(len(rows) * step // SMOOTHING_S, 1, len(anchors)))
    groups = np.arange(len(anchors)) * count // len(anchors)
    sizes = np.bincount(groups)
    return rows * step + np.interp(
        rows, np.bincount(groups, anchors) / sizes, np.bincount(groups, lag) / sizes
    )
