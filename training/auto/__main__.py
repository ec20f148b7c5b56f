"""Train the networks of `auto`, and calibrate its confidence.

Each fold of the subjects is left out by two networks. Their readings of those subjects give the calibration
and the table that is printed; all the networks together are what `auto` runs.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from rrcore.auto.estimator import CALIBRATION_FILE
from rrcore.auto.network import WEIGHTS_FILE, Weights
from training import calibration, labelled, scores
from training.auto import corpus, fitting, model_labelled, sensors, validation
from training.auto.sensors import Bank


def main() -> None:
    options = _arguments()
    recordings = [each for each in labelled.load(options.folder) if np.isfinite(each.reference).any()]
    fold_of = validation.folds(recordings, options.folds, options.hold_out == "datasets")
    folds = sorted(set(fold_of.values()))
    if len(folds) < 2:
        raise SystemExit(f"Calibration needs at least two {options.hold_out}, and two folds.")
    unlabelled = labelled.load_any(options.unlabelled) if options.unlabelled else []
    fold_of = validation.folds(unlabelled, len(folds), by_dataset=False) | fold_of
    wrists = [model_labelled.prepare(each) for each in unlabelled]
    bank = sensors.collect([each.analysis for each in wrists])
    pools = corpus.build(recordings, bank, options.size, options.seed, options.jobs)
    pairs = Parallel(options.jobs)(
        delayed(_pair)(
            _without(pools, fold_of, fold),
            [each for each in wrists if fold_of[each.recording.subject] != fold],
            bank,
            options,
            fold,
        )
        for fold in folds
    )
    options.out.mkdir(parents=True, exist_ok=True)
    layers = {name: np.stack([each[name] for pair in pairs for each in pair]) for name in pairs[0][0]}
    np.savez_compressed(options.out / WEIGHTS_FILE.name, allow_pickle=False, **layers)
    curve, held_out = validation.calibrate(recordings, {name: pairs[fold] for name, fold in fold_of.items()})
    calibration.save({"auto": curve}, options.out / CALIBRATION_FILE.name)
    print(f"Held-out {options.hold_out}, each read by two networks:\n")
    print(scores.markdown(scores.by_group(held_out)))


def _pair(
    pools: corpus.Pools,
    wrists: Sequence[model_labelled.Wrist],
    bank: Bank,
    options: argparse.Namespace,
    fold: int,
) -> list[Weights]:
    """The second network also learns from what the first makes of the unlabelled wrists."""
    seed, line = options.seed * 1000 + fold, fold % options.jobs
    first = fitting.fit(pools, options.steps, seed, line)
    more = model_labelled.build(np.random.default_rng(seed), wrists, first, bank)
    return [first, fitting.fit(pools | more, options.steps, seed + 500, line)]


def _without(pools: corpus.Pools, fold_of: dict[str, int], fold: int) -> corpus.Pools:
    return {
        kind: [each for each in pool if fold_of.get(each.person.subject) != fold]
        for kind, pool in pools.items()
    }


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m training.auto", description=__doc__)
    parser.add_argument(
        "folder", type=Path, help=".npz recordings with a reference, one sub-folder per data set"
    )
    parser.add_argument(
        "--unlabelled", type=Path, help="wrist recordings without a reference, for their artefacts and pulses"
    )
    parser.add_argument("--out", type=Path, default=WEIGHTS_FILE.parent, help="default: into the package")
    parser.add_argument("--hold-out", choices=("subjects", "datasets"), default="subjects")
    parser.add_argument("--folds", type=int, default=4, help="with --hold-out datasets, one per data set")
    parser.add_argument("--steps", type=int, default=8000, help="per network")
    parser.add_argument(
        "--size", type=float, default=1, help="how many examples to make, relative to the default"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=2, help="cores to use; the result does not depend on it")
    options = parser.parse_args()
    if options.unlabelled and not options.unlabelled.is_dir():
        parser.error(f"{options.unlabelled} is not a folder")
    return options


if __name__ == "__main__":
    main()
