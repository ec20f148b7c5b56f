"""What the published methods share: checked options before their own step, and judgement after it."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rrcore.methods import Method
from rrcore.methods.options import Option, settle
from rrcore.reading import Reading
from rrcore.signals import Signals
from rrcore.stages import confidence, verdict
from rrcore.stages.measurement import Measurement
from rrcore.stages.trace import Trace, prepare

CALIBRATION_FILE = Path(__file__).with_name("calibration.json")
# Settings that were never calibrated stay below trusted.
UNCALIBRATED_CEILING = 0.75


@dataclass(frozen=True)
class Recipe:
    """Runs one method. `step` takes a `Trace` and every option by keyword, and gives a `Measurement`."""

    name: str
    step: Callable[..., Measurement]
    options: tuple[Option, ...]

    def __call__(self, signals: Signals, **given: Any) -> list[Reading]:
        settings = settle(self.name, self.options, given)
        if not signals.minutes:
            return []
        judged = self.judge(prepare(signals), **given)
        known = _calibrations()
        if self.name in known and settings == settle(self.name, self.options, {}):
            return verdict.readings(judged, [known[self.name]])
        return verdict.readings(judged, list(known.values()), UNCALIBRATED_CEILING)

    def judge(self, trace: Trace, **given: Any) -> verdict.Verdict:
        """Everything but the confidence, which is fitted to this."""
        return verdict.judge(trace, self.step(trace, **settle(self.name, self.options, given)))


def published(
    name: str,
    summary: str,
    step: Callable[..., Measurement],
    options: Sequence[Option] = (),
    version: str = "1",
) -> Method:
    recipe = Recipe(name, step, tuple(options))
    return Method(recipe.name, version, summary, recipe, recipe.options)


@functools.cache
def _calibrations() -> dict[str, confidence.Calibration]:
    return confidence.load(CALIBRATION_FILE)
