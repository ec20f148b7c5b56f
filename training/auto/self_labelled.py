"""Examples from wrists that have no reference, labelled by a network where it is fairly sure.

Few people wear both a watch and a chest belt. These add other people's pulses, and played at other speeds
through worse sensors they are harder than the minutes that the network labelled.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rrcore.auto import distribution, estimator
from rrcore.auto.network import Weights
from rrcore.signals import Signals
from training.auto import recorded
from training.auto.corpus import Pools
from training.auto.sensors import Disturbance, Random
from training.labelled import REFERENCE_HOP_S, Labelled

LEAST_AGREEMENT = 0.7
SENSORS = 3


def build(rng: Random, wrists: Sequence[Signals], teacher: Weights, bank: list[Disturbance]) -> Pools:
    pools = defaultdict(list)
    for signals in wrists:
        evidence = estimator.gather(signals)
        rates = distribution.summarise(estimator.weigh(evidence, [teacher]))
        sure = np.where(rates.agreement > LEAST_AGREEMENT, rates.rr, np.nan)
        reference = np.interp(np.arange(0, len(sure), REFERENCE_HOP_S / 60), np.arange(len(sure)), sure)
        if np.isnan(reference).all():
            continue
        recording = Labelled("", "", signals, reference)
        for natural, each in recorded.variations(rng, recording, evidence.analysis, bank, SENSORS):
            pools["self-labelled" if natural else "self-labelled, retimed"].append(each)
    return pools
