"""Builds every training example. Each piece has its own seed, so the number of processes changes nothing."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from rrcore.auto.sources import analyse
from training.auto import invented, recorded
from training.auto.examples import Example
from training.auto.sensors import Bank
from training.labelled import Labelled, whole

_SENSORS_PER_RECORDING = 15
_INVENTED_PIECES, _INVENTED_PER_PIECE = 180, 100
Pools = dict[str, list[Example]]


def build(recordings: Sequence[Labelled], bank: Bank, size: float, seed: int, jobs: int) -> Pools:
    """The examples of each kind. A `size` of 1 gives about 160,000 minutes from the public recordings."""
    pieces = [delayed(_from_recording)(each, bank, size, [seed, 0, n]) for n, each in enumerate(recordings)]
    pieces += [delayed(_invented)(bank, [seed, 1, n]) for n in range(max(1, round(_INVENTED_PIECES * size)))]
    pools = defaultdict(list)
    for piece in tqdm(Parallel(jobs, return_as="generator")(pieces), "Making examples", len(pieces)):
        for kind, each in piece:
            pools[kind].append(each)
    return pools


def _from_recording(
    recording: Labelled, bank: Bank, size: float, seed: list[int]
) -> list[tuple[str, Example]]:
    site = "finger" if recording.signals.acc is None else "wrist"
    found = recorded.variations(
        np.random.default_rng(seed),
        recording,
        analyse(whole(recording.signals)),
        bank,
        max(1, round(_SENSORS_PER_RECORDING * size)),
    )
    return [(site if natural else f"{site}, retimed", each) for natural, each in found]


def _invented(bank: Bank, seed: list[int]) -> list[tuple[str, Example]]:
    rng = np.random.default_rng(seed)
    return [("simulated", invented.invent(rng, bank)) for _ in range(_INVENTED_PER_PIECE)]
