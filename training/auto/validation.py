"""Splits recordings into folds, and reads each with the networks that never saw it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from rrcore.auto import estimator, network
from rrcore.signals import Array
from rrcore.stages.confidence import Calibration
from training import calibration, scores
from training.labelled import REFERENCE_HOP_S, Labelled, whole

# Minutes that start at each of these seconds give calibration three times the cases.
_OFFSETS_S = (0, 20, 40)
# Further caution about a moving arm: the training wrists sit or exercise, and none goes about its day.
_DAILY_LIFE = 0.1
_UNCALIBRATED = Calibration(0, (1, 0), 0, 0, smooth=True)


def folds(recordings: Sequence[Labelled], count: int, by_dataset: bool) -> dict[str, int]:
    """Each subject's fold. Either every fold has some of each data set, or a whole data set is one fold."""
    pairs = sorted({(each.dataset, each.subject) for each in recordings})
    if by_dataset:
        datasets = sorted({dataset for dataset, _ in pairs})
        return {subject: datasets.index(dataset) for dataset, subject in pairs}
    return {subject: number % count for number, (_, subject) in enumerate(pairs)}


def unseen_by(
    recordings: Sequence[Labelled], networks: Sequence[network.Weights]
) -> dict[str, Sequence[network.Weights]]:
    """For each training subject, the two networks that were trained without their fold."""
    fold_of = folds(recordings, len(networks) // 2, by_dataset=False)
    return {subject: networks[2 * fold : 2 * fold + 2] for subject, fold in fold_of.items()}


def calibrate(
    recordings: Sequence[Labelled], networks_for: Mapping[str, Sequence[network.Weights]]
) -> tuple[Calibration, list[pd.DataFrame]]:
    """The confidence curve that fits the held-out minutes, and those minutes as read with it."""
    cases = list(_held_out(recordings, networks_for))

    def read(curve: Calibration) -> list[pd.DataFrame]:
        return [
            scores.minutes(recording, estimator.readings(evidence, probabilities, curve), truths)
            for recording, evidence, probabilities, truths in cases
        ]

    answered = pd.concat(read(_UNCALIBRATED)).dropna(subset="rr")
    agreement, csr, motion, rr, truth = answered[["agreement", "csr", "motion", "rr", "truth"]].to_numpy().T
    curve = calibration.fit(agreement, csr, rr - truth, smooth=True, motion=motion)
    curve = replace(curve, movement=round(curve.movement + _DAILY_LIFE, 4))
    return curve, read(curve)


def _held_out(
    recordings: Sequence[Labelled], networks_for: Mapping[str, Sequence[network.Weights]]
) -> Iterator[tuple[Labelled, estimator.Evidence, Array, Array]]:
    for recording in recordings:
        for offset_s in _OFFSETS_S:
            signals = whole(recording.signals, offset_s)
            if signals.minutes:
                evidence = estimator.gather(signals)
                truths = recording.reference[offset_s // REFERENCE_HOP_S :: 60 // REFERENCE_HOP_S]
                yield recording, evidence, estimator.weigh(evidence, networks_for[recording.subject]), truths
