"""Our batched sifting against EMD-signal's in the adaptive methods: `python -m benchmarks.decompositions`.

It scores each method's own rates on the middle minutes of the wrist recordings of the training set.
"""

import argparse
import time
from pathlib import Path

import numpy as np

from benchmarks.methods import FOLDER, table
from rrcore.evaluation.setting import Setting
from rrcore.methods.published import Recipe
from rrcore.reading import TOLERANCE
from rrcore.signals import Array, Signals
from rrcore.stages.emd import DECOMPOSITIONS
from rrcore.stages.trace import Trace, prepare
from training import labelled


def middle(signals: Signals, truth: Array, minutes: int) -> tuple[Trace, Array]:
    assert signals.acc is not None and signals.acc_fs
    first = max(len(truth) - minutes, 0) // 2

    def cut(values: Array, fs: float) -> Array:
        return values[round(60 * first * fs) : round(60 * (first + minutes) * fs)]

    piece = Signals(
        cut(signals.ppg, signals.fs), signals.fs, cut(signals.acc, signals.acc_fs), signals.acc_fs
    )
    return prepare(piece), truth[first : first + piece.minutes]


def score(text: str, cases: list[tuple[Trace, Array]]) -> tuple[Array, float]:
    """The error of each labelled minute, and the processor time."""
    setting = Setting.parse(text)
    recipe = setting.method.run
    assert isinstance(recipe, Recipe)
    began = time.process_time()
    errors = [np.abs(recipe.step(trace, **setting.settled()).rr - truth)[truth > 0] for trace, truth in cases]
    return np.concatenate(errors), time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER.with_name("train"))
    parser.add_argument("--minutes", type=int, default=2, help="of each recording")
    options = parser.parse_args()
    wrists = [each for each in labelled.load(options.folder) if each.signals.acc is not None]
    cases = [middle(each.signals, each.per_minute(), options.minutes) for each in wrists]
    score("adaptive-ppg:decomposition=emd", cases[:1])  # Imports are not timed.
    rows = []
    for method in ("adaptive", "adaptive-ppg"):
        scores = {name: score(f"{method}:decomposition={name}", cases) for name in DECOMPOSITIONS}
        for name, (errors, seconds) in scores.items():
            figures = [f"{np.nanmean(errors):.2f}", f"{np.mean(errors <= TOLERANCE):.0%}"]
            rows.append([f"`{method}`", f"`{name}`", *figures, f"{seconds / scores['batched'][1]:.0f}"])
    print(f"{len(errors)} labelled minutes of {len(cases)} recordings")
    print(table(["Method", "Decomposition", "MAE", "Right", "Relative time"], rows, labels=2))


if __name__ == "__main__":
    main()
