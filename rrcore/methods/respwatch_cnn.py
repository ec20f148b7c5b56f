"""RespWatch's network, alone and as the fallback of its signal-processing estimator."""

import numpy as np

from rrcore.methods import options, respwatch
from rrcore.methods import respwatch_network as network
from rrcore.methods.published import published
from rrcore.signals import Array
from rrcore.stages import windows
from rrcore.stages.measurement import Measurement
from rrcore.stages.trace import FS, Trace

MAX_EQI = 1.5
MAX_MOTION_G = 0.01
# A regression can give any number; the network has seen none outside these.
_RR_RANGE = (4.0, 60.0)


def cnn(trace: Trace) -> Measurement:
    rr = _network_rates(trace, np.ones(trace.minutes, dtype=bool))
    return Measurement(
        rr, respwatch.agreement(trace, respwatch.sound_pulses(trace), rr), np.isfinite(rr) * 1.0
    )


def hybrid(trace: Trace, switch: str, max_eqi: float, max_motion: float) -> Measurement:
    """A minute without acceleration is switched on its index."""
    counted = respwatch.measure(trace)
    clean = np.asarray(counted.eqi) <= max_eqi
    if switch == "motion":
        motion = trace.acc.per_minute(trace.minutes)
        clean = np.where(np.isnan(motion), clean, (motion <= max_motion) & np.isfinite(counted.rr))
    rr = np.where(clean, counted.rr, _network_rates(trace, ~clean))
    agreement = respwatch.agreement(trace, respwatch.sound_pulses(trace), rr)
    return Measurement(rr, agreement, np.where(clean, counted.csr, np.isfinite(rr)), eqi=counted.eqi)


def _network_rates(trace: Trace, wanted: Array) -> Array:
    starts = windows.starts(trace.minutes)[:, 0]
    wanted = wanted & trace.present(starts, 60)
    rr = np.full(trace.minutes, np.nan)
    if wanted.any():
        minutes = windows.cut(network.condition(trace.ppg, FS), network.NETWORK_FS, starts[wanted], 60)
        rr[wanted] = np.clip(network.predict(minutes), *_RR_RANGE)
    return rr


METHODS = (
    published("respwatch-cnn", "A residual network reads each minute of PPG", cnn),
    published(
        "respwatch-hybrid",
        "Breath peaks while the signal is clean, and the network while it is not",
        hybrid,
        [
            options.choice("switch", "eqi", "What decides whether a minute is clean", ["eqi", "motion"]),
            options.number("max_eqi", MAX_EQI, "The highest quality index of a clean minute", 0, 1000),
            options.number("max_motion", MAX_MOTION_G, "The most motion in a clean minute, in g", 0, 16),
        ],
    ),
)
