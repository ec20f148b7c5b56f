"""Examples from real recordings.

Real minutes are mostly normal, and alone would teach the network to answer "normal". Played faster and
slower they cover every rate.
"""

from collections.abc import Iterator

import numpy as np
from scipy import ndimage
from scipy.spatial.transform import Rotation

from rrcore import physiology
from rrcore.auto.series import FS, SOURCE_FS
from rrcore.auto.sources import (
    CONTEXT,
    PULSE_CONTEXT,
    PULSE_SOURCES,
    SOURCES,
    Analysis,
    analyse,
)
from rrcore.auto.spectra import MINUTE
from rrcore.signals import Array, Signals
from training.auto import sensors
from training.auto.examples import Example, Person, example, targets
from training.auto.sensors import Bank, Random, log_uniform
from training.labelled import REFERENCE_HOP_S, Labelled

SPEEDS_PER_SENSOR = 3
FASTEST_PULSE = 175
_PULSES = slice(0, len(PULSE_SOURCES))
_TILTS = slice(len(PULSE_SOURCES), None)
_PULSE_RATE, _WEIGHT, _BETWEEN = map(CONTEXT.index, ("pulse", "weight", "between"))
_INTERVAL = SOURCES.index("interval")


def variations(
    rng: Random, recording: Labelled, analysis: Analysis, bank: Bank, sensor_count: int
) -> Iterator[tuple[bool, Example]]:
    """Examples at several speeds through several sensors, each with whether it runs at its own speed."""
    if analysis.beats is None:
        return
    # Wrist references are the least exact, and a network that fits them closely gives too narrow an interval.
    spread = 0.4 if recording.signals.acc is None else 0.7
    person = Person(recording.dataset, recording.subject)
    for number in range(sensor_count):
        tempo, seen = 1.0, analysis
        if number % 3 == 1 or (number % 6 == 3 and recording.signals.acc is not None):
            seen = analyse(_through_another_sensor(rng, analysis, bank))
        elif number % 3 == 2:
            tempo = rng.uniform(
                1.1, np.clip(FASTEST_PULSE / np.median(analysis.context[:, _PULSE_RATE]), 1.1, 2)
            )
            signals = Signals(analysis.conditioned.ppg, FS, analysis.conditioned.acc, FS)
            if rng.random() < 0.4:
                signals = _through_another_sensor(rng, analysis, bank)
            # The signal itself plays faster, so that pulses are found in a racing heart.
            seen = analyse(Signals(signals.ppg, FS * tempo, signals.acc, FS * tempo))
        for turn in range(SPEEDS_PER_SENSOR):
            own_heart = turn == 0
            speed = tempo * log_uniform(rng, 0.92, 1.08) if own_heart else _speed(rng, recording.reference)
            offset_s = rng.uniform(0, 50)
            times_s = np.arange(offset_s / tempo, len(seen.sources) / SOURCE_FS, speed / tempo / SOURCE_FS)
            rates = _true_rates(recording.reference, offset_s, speed, len(times_s) // MINUTE)
            if not np.isfinite(rates).any():
                continue
            sources, context = _played(rng, seen, times_s)
            if not own_heart:
                _give_another_heart(rng, sources, context, speed / tempo, np.nanpercentile(rates, 90))
            yield own_heart and tempo == 1, example(person, sources, context, targets(rates, spread))


def _through_another_sensor(rng: Random, analysis: Analysis, bank: Bank) -> Signals:
    assert analysis.beats is not None
    ppg, acc = analysis.conditioned.ppg / np.median(analysis.beats.usual_size), analysis.conditioned.acc
    finger, sensor = acc is None, rng.random()
    if finger and rng.random() < 0.3:
        ppg = sensors.wobbling(rng, ppg)
    if rng.random() < 0.6:
        ppg = sensors.noisy(rng, ppg, log_uniform(rng, 0.01, 0.15))
    if sensor < (0.45 if finger else 0.2):
        ppg = sensors.filtered(rng, ppg)
    elif sensor < 0.75:
        if not finger and sensors.raw_baseline(analysis) is None and rng.random() < 0.6:
            ppg = sensors.unfiltered(rng, ppg)
        ppg = sensors.wandering(rng, ppg, bank.baselines)
    if bank.disturbances and rng.random() < 0.45:
        ppg, movement = sensors.disturbed(rng, ppg, bank.disturbances)
        acc = sensors.accelerometer(rng, movement) if acc is None else acc + movement
    return Signals(ppg, FS, acc, FS)


def _speed(rng: Random, reference: Array) -> float:
    wanted = log_uniform(rng, 5.5, 40) if rng.random() < 0.6 else rng.uniform(20, 36)
    return float(np.clip(wanted / np.nanmedian(reference), 0.4, 2.2))


def _true_rates(reference: Array, offset_s: float, speed: float, minutes: int) -> Array:
    """The mean of the references that cover each played minute."""
    spread_s = 30 * max(speed - 1, 0) * np.array([-0.8, 0, 0.8])
    starts_s = offset_s + (np.arange(minutes)[:, None] + 0.5) * 60 * speed - 30 + spread_s
    known_s = np.arange(len(reference)) * REFERENCE_HOP_S
    return speed * np.interp(starts_s, known_s, reference, left=np.nan, right=np.nan).mean(axis=1)


def _played(rng: Random, analysis: Analysis, times_s: Array) -> tuple[Array, Array]:
    """The sources at these times, with the watch turned any way, or without its accelerometer."""
    index = times_s * SOURCE_FS
    sources = np.column_stack([np.interp(index, np.arange(len(each)), each) for each in analysis.sources.T])
    context = analysis.context[index.astype(int)]
    context[:, _BETWEEN] = np.interp(index, np.arange(len(analysis.context)), analysis.context[:, _BETWEEN])
    sources[:, _TILTS] = Rotation.random(rng=rng).apply(sources[:, _TILTS])
    if (kind := rng.random()) < 0.12:
        sources[:, _TILTS], context[:, len(PULSE_CONTEXT) :] = 0, 0
    elif kind < 0.27 and sources[:, _TILTS].any():
        # Breathing does not rock an arm that lies on a table.
        sources[:, _TILTS] = _scrambled(rng, sources[:, _TILTS])
    return sources.astype(np.float32), context


def _scrambled(rng: Random, series: Array) -> Array:
    """As loud from moment to moment, but with no rhythm."""
    noise = np.column_stack([physiology.wander(rng, len(series), 0.05, 0.8, SOURCE_FS) for _ in series.T])
    loudness = ndimage.uniform_filter1d(np.abs(series), 8 * SOURCE_FS, axis=0)
    return rng.uniform(0.4, 1) * loudness * noise


def _give_another_heart(rng: Random, sources: Array, context: Array, speed: float, top_rate: float) -> None:
    """Sample the pulse sources at another pulse rate, so that a fast pulse does not imply fast breathing.

    Playing also moved the blood-pressure waves from 6/min, so new ones are put there.
    """
    n, usual = len(sources), np.median(context[:, _PULSE_RATE])
    pulse = np.clip(usual * speed ** rng.uniform(0, 1) * log_uniform(rng, 0.8, 1.3), 2.2 * top_rate, 170)
    if rng.random() < 0.06 and top_rate > 25:
        pulse = top_rate * rng.uniform(1.3, 2.1)
    context[:, _PULSE_RATE] *= max(pulse, 45) / usual
    beats = np.arange(0, n, 60 * SOURCE_FS / max(pulse, 45))
    spread = sources[:, _PULSES].std(axis=0)
    values = np.column_stack(
        [ndimage.map_coordinates(each, [beats], order=3) for each in sources[:, _PULSES].T]
    )
    if rng.random() < 0.2:
        # Old and sick hearts hardly follow the breath.
        values[:, _INTERVAL] = rng.permutation(values[:, _INTERVAL]) * rng.uniform(0.2, 1)
    waves = np.interp(beats, np.arange(n), physiology.wander(rng, n, 0.08, 0.07, SOURCE_FS))
    extra = rng.uniform(0, 0.5) * rng.normal(size=values.shape)
    extra += log_uniform(rng, 0.1, 1.5) * waves[:, None] * rng.normal(size=len(spread))
    values += extra * spread * context[beats.astype(int), _WEIGHT, None]
    sources[:, _PULSES] = np.column_stack([np.interp(np.arange(n), beats, each) for each in values.T])
