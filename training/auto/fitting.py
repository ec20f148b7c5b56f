"""Trains one network on a mixture of examples."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
import torch
from tqdm import tqdm

from rrcore.auto.network import Weights
from training.auto.examples import Example
from training.auto.network import Fusion
from training.auto.sensors import Random

# Relative shares of the batches. A kind with no examples is left out.
MIXTURE = {
    "wrist": 0.2,
    "wrist, retimed": 0.24,
    "finger": 0.12,
    "finger, retimed": 0.16,
    "simulated": 0.46,
    "model-labelled": 0.06,
    "model-labelled, varied": 0.16,
}
BATCH, MINUTES = 12, 6
LEARNING_RATE = 4e-3
# Dropping channels keeps the network from leaning on the quirks of one sensor.
DROPPED_CHANNELS = 0.12
# The share of the loss on each minute by itself, so that tracking refines a reading and does not invent it.
ALONE = 0.3


def fit(pools: Mapping[str, Sequence[Example]], steps: int, seed: int, position: int = 0) -> Weights:
    """`pools` has the examples of each kind in MIXTURE. `position` is the line of the progress bar."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(seed)
    first = pools["simulated"][0]
    network = Fusion(first.spectra.shape[2], first.summary.shape[1])
    optimiser = torch.optim.AdamW(network.parameters(), LEARNING_RATE, weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, total_steps=steps, pct_start=0.1)
    batches = _batches(np.random.default_rng(seed), pools)
    for _ in tqdm(range(steps), desc="Training", position=position, leave=False, mininterval=2):
        spectra, summary, present, targets = next(batches)
        dropped = DROPPED_CHANNELS * 2 * torch.rand(BATCH, 1, 1, 1)
        spectra *= torch.rand(BATCH, 1, 1, spectra.shape[3]) > dropped
        summary += 0.15 * torch.randn(BATCH, 1, summary.shape[2])
        alone, tracked = network(spectra, summary, present)
        loss = -(targets * (tracked + ALONE * alone)).sum() / targets.sum()
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1)
        optimiser.step()
        schedule.step()
    return {name: layer.half().numpy() for name, layer in network.state_dict().items()}


def _batches(rng: Random, pools: Mapping[str, Sequence[Example]]) -> Iterator[list[torch.Tensor]]:
    """Runs of MINUTES around labelled minutes: spectra, summary, which minutes exist, and targets."""
    labelled: dict[tuple[str, str], list[tuple[Example, int]]] = defaultdict(list)
    for kind in MIXTURE:
        for each in pools.get(kind, ()):
            minutes = np.flatnonzero(each.targets.any(axis=1)).tolist()
            labelled[kind, each.person.dataset] += [(each, minute) for minute in minutes]
    groups = [group for group, minutes in labelled.items() if minutes]
    # By the root of its size, so that a large data set does not drown a small one.
    sizes = pd.Series({group: len(labelled[group]) ** 0.5 for group in groups})
    shares = (sizes / sizes.groupby(level=0).transform("sum")).to_numpy() * [
        MIXTURE[kind] for kind, _ in groups
    ]
    while True:
        rows = []
        for number in rng.choice(len(groups), BATCH, p=shares / shares.sum()):
            choices = labelled[groups[number]]
            each, minute = choices[rng.integers(len(choices))]
            start = int(np.clip(minute - rng.integers(MINUTES), 0, max(0, len(each.summary) - MINUTES)))
            parts = (each.spectra, each.summary, np.ones(len(each.summary)), each.targets)
            rows.append([_filled(part[start : start + MINUTES]) for part in parts])
        yield [torch.from_numpy(np.stack(column, dtype=np.float32)) for column in zip(*rows, strict=True)]


def _filled(run: np.ndarray) -> np.ndarray:
    return run if len(run) == MINUTES else np.pad(run, [(0, MINUTES - len(run))] + [(0, 0)] * (run.ndim - 1))
