"""Why a minute got its rate: what `auto` saw at each step."""

from dataclasses import dataclass

import numpy as np

from rrcore.auto import estimator, network
from rrcore.auto.series import FS, SOURCE_FS
from rrcore.auto.sources import SOURCES
from rrcore.auto.spectra import RATES, power, transform
from rrcore.reading import TOLERANCE, Reading
from rrcore.signals import Array, Signals

LABELS = {
    "interval": "Pulse interval (FM)",
    "amplitude": "Pulse height (AM)",
    "baseline": "Baseline (BW)",
    "peak": "Pulse peak",
    "foot": "Pulse foot",
    "slope": "Upstroke steepness",
    "rise": "Shape before the upstroke",
    "crest": "Shape of the crest",
    "notch": "Shape of the notch",
    "tail": "Shape of the tail",
    "tilt x": "Arm tilt, x",
    "tilt y": "Arm tilt, y",
    "tilt z": "Arm tilt, z",
}


@dataclass(frozen=True, eq=False)
class Source:
    """One series that may carry breathing.

    Attributes:
        series: Its values at `Explanation.source_times_s`, scaled to a peak of 1.
        spectrum: Its power at `Explanation.rates`, scaled to a peak of 1.
        vote: The rate of that peak.
        agrees: Whether the vote is within 2/min of the reading.
    """

    name: str
    label: str
    series: Array
    spectrum: Array
    vote: float
    agrees: bool


@dataclass(frozen=True, eq=False)
class Explanation:
    """Times are seconds from the start of the minute. `raw` has NaN in gaps."""

    reading: Reading
    raw_times_s: Array
    raw: Array
    filtered_times_s: Array
    filtered: Array
    beat_times_s: Array
    beat_weights: Array
    """From 0 for a pulse that was left out to 1 for a clean one."""
    source_times_s: Array
    sources: list[Source]
    """Without those that are silent, such as the arm's tilt where there is no accelerometer."""
    rates: Array
    probabilities: Array
    """The fused probability of each of `rates`."""


def explain(signals: Signals, minute: int) -> Explanation:
    if not 0 <= minute < signals.minutes:
        raise ValueError(f"The signal has {signals.minutes} full minutes, so there is no minute {minute}.")
    evidence = estimator.gather(signals.cut(0, len(signals.ppg) / signals.fs))
    analysis, start_s = evidence.analysis, 60 * minute
    probabilities = estimator.weigh(evidence, network.shipped())
    reading = estimator.readings(evidence, probabilities, estimator.shipped_calibration())[minute]
    raw = signals.cut(start_s, start_s + 60).ppg
    beats = analysis.beats
    beat_times, weights = (
        (np.empty(0), np.empty(0)) if beats is None else (beats.time / FS - start_s, beats.weight)
    )
    inside = (beat_times >= 0) & (beat_times < 60)
    series = analysis.sources[start_s * SOURCE_FS : (start_s + 60) * SOURCE_FS]
    spectra = power(transform(analysis.sources, signals.minutes)[minute]).mean(axis=0)
    filtered = analysis.wave[start_s * FS : (start_s + 60) * FS]
    return Explanation(
        reading=reading,
        raw_times_s=np.arange(len(raw)) / signals.fs,
        raw=raw,
        filtered_times_s=np.arange(len(filtered)) / FS,
        filtered=filtered,
        beat_times_s=beat_times[inside],
        beat_weights=weights[inside],
        source_times_s=np.arange(len(series)) / SOURCE_FS,
        sources=[
            _source(name, values, spectrum, reading.rr)
            for name, values, spectrum in zip(SOURCES, series.T, spectra.T, strict=True)
            if np.abs(values).max() > 1e-6
        ],
        rates=RATES,
        probabilities=probabilities[minute],
    )


def _source(name: str, series: Array, spectrum: Array, rr: float | None) -> Source:
    vote = float(RATES[spectrum.argmax()])
    agrees = rr is not None and abs(vote - rr) <= TOLERANCE
    return Source(name, LABELS[name], series / np.abs(series).max(), spectrum / spectrum.max(), vote, agrees)
