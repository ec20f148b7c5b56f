"""Long pauses between runs of breaths, as under opioids.

A spectrum gives the pace of the breaths that there are: 14/min for 20 s and then nothing reads 14, though it
is five breaths. So the depth of breathing is followed through time, wherever the pulses are clean enough to
show it. This is no detector of apnoea: efforts against a closed airway go on, and a weak signal hides pauses.
The constants were set on simulated pauses and sighs, and on the training recordings, which have few.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from rrcore.auto.series import SOURCE_FS, TINY, windows
from rrcore.auto.sources import CONTEXT, Analysis
from rrcore.auto.spectra import MINUTE, RATES, basis, power
from rrcore.signals import Array

WINDOW_S, HOP_S = 16, 2
# A pause is a stretch this long with less than this share of the depth of the breaths nearby. With the
# window's blur, that takes about 15 s without a breath.
PAUSE_S, PAUSE_DEPTH = 12, 0.25
# A depth must hold this long to be that of a run of breaths, and not of a sigh.
RUN_S = 12
# Mean pulse weights: for a depth to be believed, and for a pause to be told from an artefact.
USABLE, CLEAN = 0.5, 0.85
# A minute that reads this much faster than the deep breaths nearby has shallow breaths, and no pause.
FASTER = 1.3
_BINS = slice(np.searchsorted(RATES, 7.9), np.searchsorted(RATES, 40), 3)
_HOP = HOP_S * SOURCE_FS
_HOPS = MINUTE // _HOP


def find_pauses(analysis: Analysis, mixture: Array, rr: Array) -> Array:
    """The minutes that hold part of a long pause. `mixture` is that of `Features`; `rr` is what they read."""
    minutes, length = len(mixture), WINDOW_S * SOURCE_FS
    # Each minute is seen with the one before and the one after.
    around = windows(analysis.sources, 3 * MINUTE + length, MINUTE, minutes)
    breathing = (mixture.astype(np.complex64)[:, None] @ around)[:, 0]
    frames = sliding_window_view(breathing, length, axis=1)[:, _HOP // 2 :: _HOP].copy()
    pulse = analysis.context[MINUTE // 2 :: MINUTE, CONTEXT.index("pulse")][:minutes]
    powers = power(frames @ basis(WINDOW_S)[:, _BINS]) * (RATES[_BINS] < pulse[:, None, None] / 2)
    weight = windows(analysis.context[:, CONTEXT.index("weight")], 3 * MINUTE, MINUTE, minutes)
    weight = weight.reshape(minutes, 3 * _HOPS, _HOP).mean(axis=2)

    runs = ndimage.minimum_filter1d(powers * (weight > USABLE)[..., None], RUN_S // HOP_S, axis=1).max(axis=1)
    lately = ndimage.uniform_filter1d(powers.max(axis=2), PAUSE_S // HOP_S, axis=1)
    clean = ndimage.uniform_filter1d(weight, PAUSE_S // HOP_S + 2, axis=1) > CLEAN
    paused = clean & (lately + TINY < PAUSE_DEPTH**2 * runs.max(axis=1, keepdims=True))
    return paused[:, _HOPS : 2 * _HOPS].any(axis=1) & (rr < FASTER * RATES[_BINS][runs.argmax(axis=1)])
