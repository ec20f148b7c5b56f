"""The decompositions of the EMD-signal package (Laszuk), with the shape and contract of `emd.decompose`.

EEMD is from Wu and Huang 2009, and CEEMDAN from Torres et al. 2011 and Colominas et al. 2014.
"""

import numpy as np

from rrcore.signals import Array

# The package's default of 100 noisy copies would take hours for a day of signal.
TRIALS = 20
NOISE_SEED = 0


def decompose(rows: Array, algorithm: str, most: int) -> Array:
    """`algorithm` is emd, eemd or ceemdan, and `most` the number of modes. A flat row has none."""
    modes = np.zeros((most, *rows.shape))
    for index, row in enumerate(rows):
        # Its rules for stopping are absolute, so each row gets the same scale.
        if (scale := row.std()) > 0:
            found = _modes((row - row.mean()) / scale, algorithm, most)[:most]
            modes[: len(found), index] = scale * found
    return modes


def _modes(row: Array, algorithm: str, most: int) -> Array:
    """Without the trend that is left at the end."""
    from PyEMD import CEEMDAN, EEMD, EMD  # Slow to load, and only these options need it.

    if algorithm == "emd":
        sifter = EMD()
        sifter.emd(row, max_imf=most)
        return sifter.get_imfs_and_residue()[0]
    # A worker's process may not start a pool of its own.
    if algorithm == "eemd":
        ensemble = EEMD(trials=TRIALS, parallel=False, separate_trends=True)
    else:
        ensemble = CEEMDAN(trials=TRIALS, parallel=False)
    ensemble.noise_seed(NOISE_SEED)
    return ensemble(row, max_imf=most)[:-1]
