"""Scores `auto` beside its peers and without each of its parts, and draws the plots of docs/accuracy.md.

Run `python -m benchmarks.accuracy [FOLDER]`. It reports; nothing may be tuned on what it prints.
"""

import argparse
import functools
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

import pandas as pd

import rrcore
from benchmarks import accuracy_plots
from benchmarks.peers import PEERS
from rrcore.auto import estimator, network, sources
from rrcore.reading import Reading
from rrcore.signals import Signals
from training import labelled, scores

ROOT = Path(__file__).resolve().parents[1]
Reader = Callable[[Signals], list[Reading]]


def product(signals: Signals, method: str = "auto", **options: Any) -> list[Reading]:
    return rrcore.estimate(signals.ppg, signals.fs, signals.acc, signals.acc_fs, method, **options).readings


def constant(signals: Signals) -> list[Reading]:
    return [Reading(60 * minute, 60 * minute + 60, scores.USUAL_RR) for minute in range(signals.minutes)]


def swapping(owner: object, name: str, substitute: object) -> Reader:
    def read(signals: Signals) -> list[Reading]:
        with mock.patch.object(owner, name, substitute):
            return product(signals)

    return read


def classic_sources_only(signals: Signals) -> sources.Analysis:
    analysis = sources.analyse(signals)
    analysis.sources[:, 3:] = 0
    return analysis


ABLATIONS: dict[str, Reader] = {
    "No adaptive filter": swapping(sources, "without_motion", lambda wave, acc: wave),
    "No accelerometer at all": lambda signals: product(replace(signals, acc=None, acc_fs=None)),
    "FM, AM and BW only": swapping(estimator, "analyse", classic_sources_only),
    "No tracking": swapping(network, "fuse", functools.partial(network.fuse, tracking=False)),
    "One network": swapping(network, "shipped", lambda: network.load(network.WEIGHTS_FILE)[:1]),
    "Smart fusion instead": functools.partial(product, method="adaptive", window=30, modulations="am,bw,fm"),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT.parent / "shared/data/breathing/test")
    parser.add_argument("--plots", type=Path, default=ROOT / "docs/images/accuracy.png")
    options = parser.parse_args()
    recordings = labelled.load(options.folder)
    ours = read_all(recordings, product)
    print(scores.markdown(scores.by_group([ours])))
    rivals: dict[str, Reader] = {
        "adaptive": functools.partial(product, method="adaptive"),
        **PEERS,
        "Always 17": constant,
    }
    frames = {"auto": ours} | {name: read_all(recordings, read) for name, read in rivals.items()}
    ablated = {"auto": ours} | {name: read_all(recordings, read) for name, read in ABLATIONS.items()}
    for table in (frames, ablated):
        for site in sorted(set(ours.site)):
            rows = {name: scores.figures(frame[frame.site == site]) for name, frame in table.items()}
            print(f"\n{site}\n\n{scores.markdown(rows)}")
    accuracy_plots.draw(frames, options.plots)


def read_all(recordings: Sequence[labelled.Labelled], read: Reader) -> pd.DataFrame:
    return pd.concat([scores.minutes(each, read(each.signals)) for each in recordings], ignore_index=True)


if __name__ == "__main__":
    main()
