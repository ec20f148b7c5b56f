"""Runs the steps of `auto` in turn, from signals to readings."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rrcore import quantiles
from rrcore.auto import distribution, network, signal_quality
from rrcore.auto.features import Features, features
from rrcore.auto.pauses import find_pauses
from rrcore.auto.sources import Analysis, analyse
from rrcore.reading import TRUSTED, Reading, Reason
from rrcore.signals import Array, Signals
from rrcore.stages import confidence
from rrcore.stages.motion import acceleration

CALIBRATION_FILE = network.WEIGHTS_FILE.with_name("calibration.json")
# A distribution this flat gives no rate. It may still show which side of a limit the rate is on.
LEAST_AGREEMENT = 0.25
# Around a long pause, the rate may be the pace of the breaths and not their count.
PAUSED_CONFIDENCE = 0.5


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that is measured of a recording before the networks see it."""

    analysis: Analysis
    features: Features
    quality: signal_quality.SignalQuality
    motion: Array


def run(signals: Signals) -> list[Reading]:
    if not signals.minutes:
        return []
    evidence = gather(signals)
    return readings(evidence, weigh(evidence, network.shipped()), shipped_calibration())


def gather(signals: Signals) -> Evidence:
    analysis = analyse(signals)
    motion = acceleration(signals).per_minute(signals.minutes)
    seen = features(analysis.sources, analysis.context, signals.minutes)
    return Evidence(analysis, seen, signal_quality.assess(analysis, motion), motion)


def weigh(evidence: Evidence, networks: Sequence[network.Weights]) -> Array:
    """The probability of each rate. An irregular pulse makes chance peaks, so there a rate must last."""
    return distribution.pooled(network.fuse(evidence.features, networks), evidence.quality.irregular)


def readings(evidence: Evidence, probabilities: Array, calibration: confidence.Calibration) -> list[Reading]:
    rates, quality = distribution.summarise(probabilities), evidence.quality
    confidences = calibration.confidence(rates.agreement, quality.csr, evidence.motion)
    paused = find_pauses(evidence.analysis, evidence.features.mixture, rates.rr)
    confidences = np.where(paused, confidences.clip(max=PAUSED_CONFIDENCE), confidences)
    found = []
    for minute, sure in enumerate(confidences.tolist()):
        start_s, motion, pulse = 60.0 * minute, *_known([evidence.motion[minute], quality.pulse[minute]])
        blank = functools.partial(Reading, start_s, start_s + 60, motion=motion)
        spread, doubt = tuple(rates.quantiles[minute].tolist()), quality.doubts[minute]
        if paused[minute] and quality.csr[minute]:
            doubt = Reason.PAUSES
        if quality.ripple[minute] and sure < TRUSTED:
            found.append(blank(reason=Reason.NOT_WORN))
        elif quality.csr[minute] == 0:
            found.append(blank(pulse=pulse, reason=doubt))
        elif rates.agreement[minute] < LEAST_AGREEMENT:
            found.append(blank(pulse=pulse, reason=doubt, quantiles=spread))
        else:
            found.append(
                blank(
                    rr=quantiles.at(spread, 0.5),
                    low=quantiles.at(spread, 0.1),
                    high=quantiles.at(spread, 0.9),
                    confidence=sure,
                    agreement=float(rates.agreement[minute]),
                    csr=float(quality.csr[minute]),
                    pulse=pulse,
                    reason=None if sure >= TRUSTED else doubt,
                    quantiles=spread,
                )
            )
    return found


@functools.cache
def shipped_calibration() -> confidence.Calibration:
    return confidence.load(CALIBRATION_FILE)["auto"]


def _known(values: Sequence[float]) -> list[float | None]:
    return [None if np.isnan(value) else float(value) for value in values]
