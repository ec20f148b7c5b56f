"""An LMS filter takes motion out of the PPG before its dominant frequency is read.

Pollreisz, Haghi and TaheriNejad, "Toward Accurate Respiratory Rate Estimation Using Hybrid Adaptive Filters
on Smartwatch PPG".
"""

from dataclasses import replace
from typing import Any, NamedTuple

from rrcore.methods import Method, modulated, options
from rrcore.methods.published import published
from rrcore.signals import Array
from rrcore.stages import filters, references
from rrcore.stages.emd import BATCHED, DECOMPOSITIONS
from rrcore.stages.lms import lms
from rrcore.stages.measurement import Measurement
from rrcore.stages.motion import MOTION_FS
from rrcore.stages.spectra import dominant_frequency
from rrcore.stages.trace import FS, Trace


class Preset(NamedTuple):
    acceleration: str
    emd: bool
    cap: float | None
    overlap: bool
    modulation: str
    mu: float
    window: float


PRESETS = {
    1: Preset("norm", True, None, False, "am", 0.3, 12),
    2: Preset("norm", True, 0.55, False, "am", 0.3, 12),
    3: Preset("abs", False, None, False, "fm", 1.7, 16),
    4: Preset("abs", False, 0.15, False, "fm", 0.5, 16),
    5: Preset("abs", True, 0.15, False, "fm", 0.8, 16),
    6: Preset("acc2", True, 0.2, False, "am", 2.4, 12),
    7: Preset("norm", True, None, True, "fm", 0.8, 16),
    8: Preset("norm", True, 0.7, True, "fm", 3.0, 22),
    9: Preset("abs", False, None, True, "fm", 0.8, 16),
    10: Preset("abs", False, 0.1, True, "fm", 1.6, 24),
    11: Preset("abs", True, 0.2, True, "am", 1.4, 24),
    12: Preset("acc2", True, 0.3, True, "am", 0.6, 24),
    13: Preset("abs2", True, 0.7, True, "fm", 1.1, 22),
}
BEST = PRESETS[13]
DECOMPOSITION = options.choice(
    "decomposition", BATCHED, "Our batched EMD, or one of EMD-signal's", DECOMPOSITIONS
)


def remove_motion(
    trace: Trace,
    acceleration: str = BEST.acceleration,
    emd: bool = BEST.emd,
    cap: float | None = BEST.cap,
    mu: float = BEST.mu,
    decomposition: str = BATCHED,
) -> Array:
    """The PPG less what the acceleration explains. While the wrist rests, that is the PPG itself."""
    return subtract(trace, references.from_acceleration(trace.acc, acceleration, cap, emd, decomposition), mu)


def subtract(trace: Trace, reference: Array, mu: float) -> Array:
    """Run the LMS filter with a reference at MOTION_FS."""
    if not reference.any():
        return trace.ppg
    # The weight learns from the band-passed signal, or it would chase the sensor's offset.
    wave = filters.band_pass(trace.ppg, FS, *modulated.BAND_HZ)
    return trace.ppg - wave + lms(wave, filters.resample(reference, MOTION_FS, FS, len(wave)), mu)


def measure(
    trace: Trace,
    acceleration: str,
    emd: bool,
    cap: float | None,
    mu: float,
    decomposition: str = BATCHED,
    **windowing: Any,
) -> Measurement:
    cleaned = remove_motion(trace, acceleration, emd, cap, mu, decomposition)
    found = modulated.measure(trace, modulated.pulses_of(cleaned), dominant_frequency, **windowing)
    return replace(found, cleaned=cleaned)


def _method(name: str, summary: str, preset: Preset) -> Method:
    combinations = list(references.COMBINATIONS)
    parameters = [
        options.choice("acceleration", preset.acceleration, "How the three axes become one", combinations),
        options.switch("emd", preset.emd, "Keep only the reference's modes between 0.1 and 5 Hz"),
        options.number("cap", preset.cap, "Limit of the reference in g", 0.01, 16, or_none=True),
        options.number("mu", preset.mu, "The filter's step size; 0 turns it off", 0, 100),
        *modulated.window_options(preset.window, preset.overlap, (preset.modulation,)),
        DECOMPOSITION,
    ]
    return published(name, summary, measure, parameters)


def _summary(number: int, preset: Preset) -> str:
    reference = preset.acceleration + ", EMD" * preset.emd + f", cap {preset.cap}" * (preset.cap is not None)
    return f"Adaptive preset {number}: {reference}; {preset.modulation.upper()} in {preset.window} s windows"


METHODS = (
    _method("adaptive", "An LMS filter with an EMD reference removes motion first (preset 13)", BEST),
    *(_method(f"adaptive-{number}", _summary(number, preset), preset) for number, preset in PRESETS.items()),
)
