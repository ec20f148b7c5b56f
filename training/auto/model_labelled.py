"""Examples from wrists that have no reference, labelled by a network.

Few people wear both a watch and a chest belt. These add other people's pulses and other makes of sensor.
The network labels a raw sensor without its baseline, and the next one learns to give that answer with it.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rrcore.auto import distribution, estimator, network
from rrcore.auto.features import Features
from rrcore.auto.series import FS, PULSE_BAND_HZ, band
from rrcore.auto.sources import Analysis
from rrcore.signals import Signals
from training.auto import recorded, sensors
from training.auto.corpus import Pools
from training.auto.examples import Example, Person
from training.auto.sensors import Bank, Random
from training.labelled import REFERENCE_HOP_S, Labelled, whole

# Only minutes with this agreement are played at other speeds and through other sensors.
LEAST_AGREEMENT = 0.7
SENSORS = 3


@dataclass(frozen=True, eq=False)
class Wrist:
    recording: Labelled
    analysis: Analysis
    as_recorded: Features
    without_baseline: Features


def prepare(recording: Labelled) -> Wrist:
    evidence = filtered = estimator.gather(whole(recording.signals))
    if sensors.raw_baseline(evidence.analysis) is not None:
        raw = evidence.analysis.conditioned
        ppg = np.where(raw.missing, np.nan, band(raw.ppg, PULSE_BAND_HZ[0], None))
        filtered = estimator.gather(Signals(ppg, FS, raw.acc, FS).cut(0, 60 * recording.signals.minutes))
    return Wrist(recording, evidence.analysis, evidence.features, filtered.features)


def build(rng: Random, wrists: Sequence[Wrist], teacher: network.Weights, bank: Bank) -> Pools:
    pools = defaultdict(list)
    for wrist in wrists:
        recording, seen = wrist.recording, wrist.as_recorded
        probabilities = network.fuse(wrist.without_baseline, [teacher])
        person = Person(recording.dataset, recording.subject)
        pools["model-labelled"].append(Example(person, seen.spectra, seen.summary, probabilities))
        rates = distribution.summarise(probabilities)
        sure = np.where(rates.agreement > LEAST_AGREEMENT, rates.rr, np.nan)
        reference = np.interp(np.arange(0, len(sure), REFERENCE_HOP_S / 60), np.arange(len(sure)), sure)
        if np.isfinite(reference).any():
            varied = recorded.variations(
                rng, replace(recording, reference=reference), wrist.analysis, bank, SENSORS
            )
            pools["model-labelled, varied"] += [each for _, each in varied]
    return pools
