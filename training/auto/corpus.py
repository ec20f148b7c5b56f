"""Builds every training example. Each piece has its own seed, so the number of processes changes nothing."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from rrcore.auto.sources import analyse
from rrcore.signals import Signals
from training.auto import invented, recorded, sensors
from training.auto.examples import Example
from training.auto.sensors import Disturbance
from training.labelled import Labelled

_INVENTED_PER_PIECE = 100
Pools = dict[str, list[Example]]


def wrists(folder: Path) -> list[Signals]:
    """Every recording under `folder` with an accelerometer and a minute of signal. None needs a reference."""
    found = []
    for path in sorted(folder.rglob("*.npz")):
        with np.load(path) as file:
            if "acc" in file:
                signals = Signals(file["ppg"], float(file["ppg_fs"]), file["acc"], float(file["acc_fs"]))
                found.append(whole(signals))
    return [each for each in found if each.minutes]


def disturbances(recordings: Sequence[Signals]) -> list[Disturbance]:
    bank = (sensors.disturbance(analyse(each)) for each in recordings)
    return [each for each in bank if each is not None]


def build(
    recordings: Sequence[Labelled], bank: list[Disturbance], size: float, seed: int, jobs: int
) -> Pools:
    """The examples of each kind. A `size` of 1 gives about 130,000 minutes from the public recordings."""
    pieces = [delayed(_from_recording)(each, bank, size, [seed, 0, n]) for n, each in enumerate(recordings)]
    pieces += [delayed(_invented)(bank, [seed, 1, n]) for n in range(max(1, round(150 * size)))]
    pools = defaultdict(list)
    for piece in tqdm(Parallel(jobs, return_as="generator")(pieces), "Making examples", len(pieces)):
        for kind, each in piece:
            pools[kind].append(each)
    return pools


def whole(signals: Signals, start_s: float = 0) -> Signals:
    return signals.cut(start_s, len(signals.ppg) / signals.fs)


def _from_recording(
    recording: Labelled, bank: list[Disturbance], size: float, seed: list[int]
) -> list[tuple[str, Example]]:
    site = "finger" if recording.signals.acc is None else "wrist"
    found = recorded.variations(
        np.random.default_rng(seed),
        recording,
        analyse(whole(recording.signals)),
        bank,
        max(1, round(12 * size)),
    )
    return [(site if natural else f"{site}, retimed", each) for natural, each in found]


def _invented(bank: list[Disturbance], seed: list[int]) -> list[tuple[str, Example]]:
    rng = np.random.default_rng(seed)
    return [("simulated", invented.invent(rng, bank)) for _ in range(_INVENTED_PER_PIECE)]
