"""The cost of each method beside NeuroKit2 and HeartPy, on one core: `python -m benchmarks.speed`."""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import functools
import multiprocessing
import resource
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

import rrcore
from benchmarks.peers import PEERS
from rrcore.signals import Signals

FOLDER = Path(__file__).resolve().parents[2] / "shared/data/breathing/unlabelled/stress_predict"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER, help="wrist recordings, as .npz")
    parser.add_argument("--recordings", type=int, default=8, help="how many to time")
    parser.add_argument("--methods", nargs="+", default=["auto", "adaptive"])
    options = parser.parse_args()
    paths = sorted(options.folder.rglob("*.npz"))
    if not paths:
        parser.error(f"{options.folder} holds no .npz recordings")
    # First, because a child's peak memory starts at its parent's.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        peaks = [pool.apply(peak_megabytes, (paths, name)) for name in options.methods]

    recordings = [load(path) for path in paths[: options.recordings]]
    ours = {name: functools.partial(estimate, method=name) for name in options.methods}
    costs = {name: seconds_per_hour(run, recordings) for name, run in (PEERS | ours).items()}
    print(f"{sum(each.minutes for each in recordings) / 60:.1f} recorded hours\n")
    print("| | CPU s per recorded hour | Speed ÷ NeuroKit2's | Speed ÷ HeartPy's |\n|---|--:|--:|--:|")
    for name, cost in costs.items():
        print(f"| {name} | {cost:.2f} | {costs['NeuroKit2'] / cost:.1f} | {costs['HeartPy'] / cost:.1f} |")

    long = joined(paths, 24)
    hours = [long.cut(start * 3600, (start + 1) * 3600) for start in range(8)]
    sevens = [hour.cut(start * 420, (start + 1) * 420) for hour in hours for start in range(8)]
    print("\n| | 7 min ÷ 1 h, CPU time | 24 h ÷ 2.4 h | Peak MB for 24 h |\n|---|--:|--:|--:|")
    for (name, run), peak in zip(ours.items(), peaks, strict=True):
        tenths = [long.cut(start * 8640, (start + 1) * 8640) for start in range(10)]
        growth = 10 * seconds_per_hour(run, [long]) / seconds_per_hour(run, tenths)
        short = 7 / 60 * seconds_per_hour(run, sevens) / seconds_per_hour(run, hours)
        print(f"| {name} | {short:.3f} | {growth:.1f} | {peak:.0f} |")


def load(path: Path) -> Signals:
    with np.load(path) as file:
        return Signals(file["ppg"], float(file["ppg_fs"]), file["acc"], float(file["acc_fs"]))


def joined(paths: Sequence[Path], hours: float) -> Signals:
    """The recordings end to end, and round again if they are too few."""
    parts: list[Signals] = []
    while sum(each.minutes for each in parts) < 60 * hours:
        parts.append(load(paths[len(parts) % len(paths)]))
    fs, acc_fs = parts[0].fs, parts[0].acc_fs or 0
    ppg = np.concatenate([each.ppg[: round(each.minutes * 60 * fs)] for each in parts])
    acc = np.concatenate([np.asarray(each.acc)[: round(each.minutes * 60 * acc_fs)] for each in parts])
    return Signals(ppg[: round(hours * 3600 * fs)], fs, acc[: round(hours * 3600 * acc_fs)], acc_fs)


def estimate(signals: Signals, method: str) -> object:
    return rrcore.estimate(signals.ppg, signals.fs, signals.acc, signals.acc_fs, method)


def seconds_per_hour(run: Callable[[Signals], object], recordings: Sequence[Signals]) -> float:
    run(recordings[0].cut(0, 300))  # Imports and weights load here.
    began = time.process_time()
    for each in recordings:
        run(each)
    return (time.process_time() - began) / (sum(each.minutes for each in recordings) / 60)


def peak_megabytes(paths: Sequence[Path], method: str) -> float:
    estimate(joined(paths, 24), method)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    main()
