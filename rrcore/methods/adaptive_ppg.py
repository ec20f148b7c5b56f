"""An adaptive filter that needs no accelerometer, as Pollreisz, Haghi and TaheriNejad describe it."""

from typing import Any

from rrcore.methods import modulated, options
from rrcore.methods.adaptive import BEST, DECOMPOSITION
from rrcore.methods.published import published
from rrcore.signals import Array
from rrcore.stages import filters, references
from rrcore.stages.emd import BATCHED
from rrcore.stages.lms import variable_step_lms
from rrcore.stages.measurement import Measurement
from rrcore.stages.spectra import dominant_frequency
from rrcore.stages.trace import FS, Trace

MU = 0.01
RHO = 1e-5
_EMD_FS = 16.0
_LEVEL_S = 60


def remove_motion(trace: Trace, mu: float = MU, rho: float = RHO, decomposition: str = BATCHED) -> Array:
    wave = filters.band_pass(trace.ppg, FS, *modulated.BAND_HZ)
    # The reference has the PPG's unit, so the step size means something only at a known level.
    level = filters.moving_rms(wave, FS, _LEVEL_S) + 1e-9
    scaled = wave / level
    coarse = filters.resample(scaled, FS, _EMD_FS, round(len(wave) * _EMD_FS / FS))
    reference = filters.resample(references.from_ppg(coarse, _EMD_FS, decomposition), _EMD_FS, FS, len(wave))
    return trace.ppg - wave + level * variable_step_lms(scaled, reference, mu, rho)


def measure(
    trace: Trace, mu: float, rho: float, decomposition: str = BATCHED, **windowing: Any
) -> Measurement:
    cleaned = remove_motion(trace, mu, rho, decomposition)
    # The result does not vouch for the pulses: picking modes out of noise makes it look like them.
    return modulated.measure(trace, modulated.pulses_of(cleaned), dominant_frequency, **windowing)


METHODS = (
    published(
        "adaptive-ppg",
        "A variable-step LMS whose reference is drawn from the PPG itself by EMD",
        measure,
        [
            options.number("mu", MU, "The filter's first step size; 0 turns it off", 0, 100),
            options.number("rho", RHO, "How fast the step size adapts", 0, 1),
            *modulated.window_options(BEST.window, BEST.overlap, (BEST.modulation,)),
            DECOMPOSITION,
        ],
    ),
)
