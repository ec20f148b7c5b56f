"""Train the network of `respwatch-cnn` on any folder of labelled .npz recordings.

    python -m training.respwatch FOLDER

Afterwards run `python -m training.calibrate_methods FOLDER`.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from tqdm import trange

from rrcore import simulate
from rrcore.methods import respwatch_network
from rrcore.methods.respwatch_network import NETWORK_FS
from rrcore.signals import Array
from rrcore.stages import trace, windows
from rrcore.stages.modulations import MODULATIONS
from training import labelled
from training.labelled import REFERENCE_HOP_S, Labelled
from training.respwatch_network import Network, export

BATCH = 32
SIMULATED_SHARE = 0.25
SIMULATED_RECORDINGS = 600
# Real minutes are mostly normal. Playing them faster or slower, by up to this factor, spreads their rates.
MAX_STRETCH = 1.4
_MINUTE = np.arange(round(60 * NETWORK_FS)) - 30 * NETWORK_FS
# Lets the tests check the NumPy network against this one without PyTorch.
_PROBE_FILE = Path(__file__).parents[1] / "tests/rrcore/methods/respwatch_probe.npz"


class Minutes:
    """Every labelled minute of some recordings, as positions in one long conditioned signal."""

    def __init__(self, recordings: list[Labelled]) -> None:
        waves, centres, rates, offset = [], [], [], 0
        margin = round(30 * MAX_STRETCH * NETWORK_FS)
        for each in recordings:
            prepared = trace.prepare(each.signals)
            starts = REFERENCE_HOP_S * np.arange(len(each.reference))
            inside = starts + 60 <= len(prepared.ppg) / trace.FS
            usable = np.isfinite(each.reference) & inside & prepared.present(starts, 60)
            waves.append(np.pad(respwatch_network.condition(prepared.ppg, trace.FS), margin, mode="reflect"))
            centres.append(offset + margin + (starts[usable] + 30) * NETWORK_FS)
            rates.append(each.reference[usable])
            offset += len(waves[-1])
        self.wave, self.centres, self.rates = (np.concatenate(part) for part in (waves, centres, rates))

    def draw(self, rng: np.random.Generator, count: int, max_stretch: float) -> tuple[Array, Array]:
        chosen = rng.integers(len(self.rates), size=count)
        stretch = max_stretch ** rng.uniform(-1, 1, count)
        shift = rng.uniform(-0.5, 0.5, count) * REFERENCE_HOP_S * NETWORK_FS
        positions = (self.centres[chosen] + shift)[:, None] + stretch[:, None] * _MINUTE
        whole = positions.astype(int)
        waves = self.wave[whole] + (positions - whole) * (self.wave[whole + 1] - self.wave[whole])
        return waves, self.rates[chosen] * stretch


def simulated(rng: np.random.Generator) -> Labelled:
    rr = rng.uniform(5, 40)
    signals = simulate.wrist(
        rr,
        2,
        pulse=rng.uniform(max(48, 2.3 * rr), 140),
        motion=max(0, rng.uniform(-0.6, 0.4)),
        modulations=rng.permutation(MODULATIONS)[: rng.integers(1, 4)].tolist(),
        noise=rng.uniform(0.01, 0.08),
        seed=int(rng.integers(2**31)),
    )
    return Labelled("simulated", "", signals, np.full(60 // REFERENCE_HOP_S + 1, rr))


def train(real: Minutes, steps: int, seed: int) -> Network:
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    invented = Minutes([simulated(rng) for _ in range(min(SIMULATED_RECORDINGS, steps))])
    network = Network()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=steps, pct_start=0.15)
    count = round(BATCH * SIMULATED_SHARE)
    for _ in trange(steps, desc="Training", mininterval=1):
        drawn = zip(real.draw(rng, BATCH - count, MAX_STRETCH), invented.draw(rng, count, 1.1), strict=True)
        waves, rates = (np.concatenate(part) for part in drawn)
        guesses = network(torch.from_numpy(respwatch_network.standardise(waves)))
        optimiser.zero_grad()
        torch.nn.functional.smooth_l1_loss(guesses, torch.from_numpy(rates).float()).backward()
        optimiser.step()
        schedule.step()
    return network.eval()


def outputs(network: Network, waves: Array) -> Array:
    with torch.no_grad():
        return network(torch.from_numpy(respwatch_network.standardise(waves))).numpy()


def save_probe(network: Network, path: Path) -> None:
    signals = simulate.wrist([8, 16, 30], 3, motion=[0, 0.3, 0])
    minutes = windows.cut(
        respwatch_network.condition(signals.ppg, signals.fs), NETWORK_FS, 60 * np.arange(3), 60
    )
    stored = minutes.astype(np.float16)
    np.savez_compressed(path, windows=stored, rates=outputs(network, stored.astype(float)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--output", type=Path, default=respwatch_network.WEIGHTS_FILE)
    arguments = parser.parse_args()
    torch.set_num_threads(1)
    recordings = labelled.load(arguments.folder)
    unseen = labelled.held_out(recordings)
    network = train(
        Minutes([r for r in recordings if r.subject not in unseen]), arguments.steps, arguments.seed
    )
    np.savez_compressed(arguments.output, allow_pickle=False, **export(network))
    if arguments.output == respwatch_network.WEIGHTS_FILE:
        save_probe(network, _PROBE_FILE)
    if unseen:
        check = Minutes([r for r in recordings if r.subject in unseen])
        waves, rates = check.draw(np.random.default_rng(arguments.seed), 1000, 1)
        error = np.abs(outputs(network, waves) - rates).mean()
        print(f"Mean error on {len(unseen)} held-out subjects: {error:.2f}/min")


if __name__ == "__main__":
    main()
