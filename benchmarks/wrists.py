"""The recordings that the alert benchmarks read, and patients who get worse, made by playing them faster."""

import argparse
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import ndimage

import rrcore
from rrcore.auto import estimator, network
from rrcore.reading import Reading
from rrcore.signals import Array, Signals
from rrcore.stages.motion import acceleration
from training import labelled
from training.auto import validation
from training.labelled import Labelled

BREATHING = Path(__file__).resolve().parents[2] / "shared/data/breathing"
STEADY_MINUTES, FASTER_MINUTES, EVERY_MINUTES = 5, 15, 6
# Above this median acceleration in g, the wearer is walking or doing sport.
AT_REST_G = 0.2
LEAST_REFERENCE = 0.6

Reader = Callable[[Signals, str], list[Reading]]
"""Reads signals from the named subject."""


class Course(NamedTuple):
    """The median `rate` to reach, by a speed in this range, with `share` of minutes between the bounds."""

    rate: float
    speeds: tuple[float, float]
    bounds: tuple[float, float]
    share: float


WORSE = Course(29, (1.1, 1.95), (24.5, np.inf), 0.7)
RACING = Course(19, (1.15, 1.6), (0, 22.5), 0.85)


def parser(description: str | None) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    made.add_argument("folder", nargs="?", type=Path, default=BREATHING / "test", help="with a reference")
    made.add_argument(
        "--held-out",
        action="store_true",
        help="the folder is the training set: read each subject with the networks that never saw them",
    )
    return made


def load(options: argparse.Namespace) -> tuple[list[Labelled], Reader]:
    recordings = [each for each in labelled.load(options.folder) if np.isfinite(each.reference).any()]
    if not options.held_out:
        return recordings, shipped
    unseen_by = validation.unseen_by(recordings, network.shipped())

    def held_out(signals: Signals, subject: str) -> list[Reading]:
        evidence = estimator.gather(labelled.whole(signals))
        probabilities = estimator.weigh(evidence, unseen_by[subject])
        return estimator.readings(evidence, probabilities, estimator.shipped_calibration())

    return recordings, held_out


def shipped(signals: Signals, subject: str = "") -> list[Reading]:
    return rrcore.estimate(signals.ppg, signals.fs, signals.acc, signals.acc_fs).readings


def played_faster(recordings: Sequence[Labelled], course: Course) -> Iterator[tuple[Signals, str]]:
    """Five minutes as recorded and fifteen sped up, from every sixth minute of a wrist at rest."""
    for recording in recordings:
        signals, truth = recording.signals, recording.per_minute()
        if signals.acc is None or signals.acc_fs is None:
            continue
        motion = acceleration(signals).per_minute(signals.minutes)
        for onset in range(STEADY_MINUTES, signals.minutes, EVERY_MINUTES):
            if speed := _speed(truth[onset:], motion[onset:], course):
                ppg = _warped(signals.ppg, signals.fs, onset, speed)
                acc = np.column_stack([_warped(axis, signals.acc_fs, onset, speed) for axis in signals.acc.T])
                yield Signals(ppg, signals.fs, acc, signals.acc_fs), recording.subject


def _speed(truth: Array, motion: Array, course: Course) -> float | None:
    """The first that gives the course's rate over the very minutes that it would use up."""
    slowest, fastest = course.speeds
    for minutes in range(int(FASTER_MINUTES * slowest) + 1, int(FASTER_MINUTES * fastest) + 2):
        known = truth[:minutes][np.isfinite(truth[:minutes])]
        if minutes >= len(truth) or len(known) < LEAST_REFERENCE * minutes:
            continue
        speed = course.rate / float(np.median(known))
        if minutes - 1 < FASTER_MINUTES * speed <= minutes and slowest <= speed <= fastest:
            inside = np.mean((course.bounds[0] <= known * speed) & (known * speed < course.bounds[1]))
            return speed if inside >= course.share and np.median(motion[:minutes]) < AT_REST_G else None
    return None


def _warped(values: Array, fs: float, onset: int, speed: float) -> Array:
    steps = np.repeat([1, speed], [round(60 * fs * STEADY_MINUTES), round(60 * fs * FASTER_MINUTES)])
    positions = np.cumsum(steps) - 1 + 60 * fs * (onset - STEADY_MINUTES)
    return ndimage.map_coordinates(np.nan_to_num(values).astype(float), [positions], mode="nearest")
