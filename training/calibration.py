"""Fits a method's confidence and interval to its errors. The fit is convex, so it needs no seed."""

import json
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
from scipy import optimize, special

from rrcore.reading import TOLERANCE
from rrcore.signals import Array
from rrcore.stages.confidence import Calibration, doubt, restlessness, terms

COVERAGE = 0.8
FEWEST_MINUTES = 30
_LEAST_WEIGHT = 0.05
# Pulls each weight towards its least, so that agreement which was never seen earns no confidence.
_RIDGE = 0.1
_WIDTH_SLOPES = (0.1, 4.0)


def fit(
    agreement: Array, csr: Array, error: Array, smooth: bool = False, motion: Array | None = None
) -> Calibration:
    """Fit to minutes that have both a rate and a reference; `error` is the difference between the two.

    With `motion`, confidence also falls with the movement of the arm.
    """
    if len(error) < FEWEST_MINUTES:
        raise ValueError(
            f"Calibration needs {FEWEST_MINUTES} minutes with a rate and a reference, not {len(error)}."
        )
    columns = terms(agreement, csr, smooth)
    if motion is not None:
        columns = np.column_stack([columns, -restlessness(motion)])
    bias, *weights = _logistic(columns, np.abs(error) <= TOLERANCE).round(4).tolist()
    movement = 0.0 if motion is None else weights.pop()
    curve = Calibration(bias, tuple(weights), widening=0, narrowing=0, smooth=smooth, movement=movement)
    distance = doubt(curve.confidence(agreement, csr, 0.0 if motion is None else motion))
    excess = np.log(np.maximum(np.abs(error), 1e-6) / TOLERANCE)
    return replace(
        curve,
        widening=_slope(excess[distance > 0] / distance[distance > 0], COVERAGE, max(_WIDTH_SLOPES)),
        narrowing=_slope(excess[distance < 0] / distance[distance < 0], 1 - COVERAGE, min(_WIDTH_SLOPES)),
    )


def save(calibrations: Mapping[str, Calibration], path: Path) -> None:
    rows = [f"  {json.dumps(name)}: {json.dumps(asdict(each))}" for name, each in calibrations.items()]
    path.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


def _logistic(columns: Array, right: Array) -> Array:
    design = np.column_stack([np.ones(len(columns)), columns])
    ridge = np.append(0, np.full(columns.shape[1], _RIDGE))

    def loss(weights: Array) -> tuple[float, Array]:
        logits = design @ weights
        value = (np.logaddexp(0, logits) - right * logits).sum() + ridge @ weights**2 / 2
        return value, design.T @ (special.expit(logits) - right) + ridge * weights

    bounds = [(-20, 20)] + [(_LEAST_WEIGHT, 20)] * columns.shape[1]
    return optimize.minimize(loss, np.full(len(bounds), _LEAST_WEIGHT), jac=True, bounds=bounds).x


def _slope(needed: Array, quantile: float, cautious: float) -> float:
    """The slope at which 80% of these minutes fall inside their interval."""
    if len(needed) < FEWEST_MINUTES:
        return cautious
    return round(float(np.clip(np.quantile(needed, quantile), *_WIDTH_SLOPES)), 4)
