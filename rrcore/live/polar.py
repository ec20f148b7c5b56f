"""Turns the frames that a page or gateway relays from a Polar band into evenly sampled signals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from rrcore.live import pmd
from rrcore.live.band_clock import Arrival, BandClock
from rrcore.live.pmd import Frame, Measurement
from rrcore.readers.streams import rhythm
from rrcore.signals import Array

POSSIBLE_HZ = (10, 500)
# Frames are not numbered, so a lost one shows only as an interval that is too long by this factor.
OVERLONG = 1.25
PERIODS_KEPT = 32
# How much each ten seconds add to a light's score.
SCORE_WEIGHT = 0.2


class Run(NamedTuple):
    """Evenly spaced samples with no frame lost between them. `start` is in Unix seconds."""

    start: float
    fs: float
    values: Array


@dataclass
class Track:
    """The frames of one measurement: where the last ended, and the recent intervals between samples."""

    layout: int
    stamp: float | None = None
    time: float = 0
    periods: list[float] = field(default_factory=list)

    @property
    def period(self) -> float:
        """The usual interval among the shortest, since a lost frame can only make one longer."""
        ordered = sorted(self.periods)
        whole = [period for period in ordered if period < OVERLONG * ordered[len(ordered) // 10]]
        return whole[len(whole) // 2]

    def runs(self, stamps: list[float], times: list[float], samples: list[Array]) -> list[Run]:
        """Spaces each frame's samples between its stamp and the one before. Empty until a rate is known."""
        counts = [len(values) for values in samples]
        periods = np.diff(stamps, prepend=math.nan if self.stamp is None else self.stamp) / counts
        possible = (periods >= 1 / POSSIBLE_HZ[1]) & (periods <= 1 / POSSIBLE_HZ[0])
        self.periods = (self.periods + periods[possible].tolist())[-PERIODS_KEPT:]
        self.stamp = stamps[-1]
        if not self.periods:
            return []
        usual = self.period
        # Each run's frames, and the times of the sample before its first and of its last.
        parts: list[list[Array]] = []
        spans: list[list[float]] = []
        for time, values, period in zip(times, samples, periods, strict=True):
            spacing = (time - self.time) / len(values)
            follows = all(1 / OVERLONG < each / usual < OVERLONG for each in (period, spacing))
            if not (follows and parts):
                parts.append([])
                spans.append([self.time if follows else time - usual * len(values), time])
            parts[-1].append(values)
            self.time = spans[-1][1] = time
        runs = []
        for (before, last), values in zip(spans, map(np.concatenate, parts), strict=True):
            fs = len(values) / (last - before)
            runs.append(Run(before + 1 / fs, fs, values))
        return runs


@dataclass
class Lights:
    """Which light shows the pulse best. It changes seldom, since a change is a step in the baseline."""

    chosen: int = 0
    scores: list[float] = field(default_factory=list)
    latest_scores: list[float] = field(default_factory=list)
    unscored: list[list[int]] = field(default_factory=list)

    @property
    def shows_pulse(self) -> bool | None:
        """At any time in the last half minute, since a moving arm often hides it for a few seconds."""
        return max(self.latest_scores) >= rhythm.SOME if self.latest_scores else None

    def watch(self, values: Array, fs: float) -> None:
        pooled = max(1, int(fs / rhythm.WORKING_FS))
        rows = values[: len(values) // pooled * pooled].reshape(-1, pooled, values.shape[1]).sum(axis=1)
        self.unscored += rows.astype(int).tolist()
        if len(self.unscored) <= max(rhythm.BLOCK_S * fs / pooled, rhythm.WORKING_FS):
            return
        scores = np.array([rhythm.of(light, fs / pooled).mean for light in np.array(self.unscored, float).T])
        before = np.array(self.scores or scores)
        self.scores = (before + SCORE_WEIGHT * (scores - before)).tolist()
        self.chosen = rhythm.clearest(self.scores, self.chosen)
        self.latest_scores = [*self.latest_scores[-2:], float(scores[self.chosen])]
        # So that a batch a frame short of ten seconds is scored too.
        self.unscored = self.unscored[-rhythm.WORKING_FS :]


@dataclass
class Link:
    """What is remembered from one batch to the next, during one connection to a band.

    Attributes:
        taken: How many of the connection's frames have been dealt with.
    """

    taken: int = 0
    clock: BandClock = field(default_factory=BandClock)
    tracks: dict[Measurement, Track] = field(default_factory=dict)
    lights: Lights = field(default_factory=Lights)

    def take(
        self, first: int, frames: Sequence[tuple[float, bytes]], replies: Sequence[bytes]
    ) -> tuple[list[Run], list[Run]]:
        """The pulse signal and the acceleration in a batch. A damaged frame leaves a gap.

        Args:
            first: The number of the first frame, counted from 0 at the start of the connection.
            frames: Each with the Unix time at which it arrived.
            replies: The band's replies to the start commands.

        Raises:
            ProtocolError: Nothing in the batch can be read.
        """
        if not frames:
            return [], []
        if first + len(frames) <= self.taken:
            # Late or sent again: what has come since must not be disturbed.
            tracks = {kind: Track(one.layout, periods=one.periods) for kind, one in self.tracks.items()}
            lights = Lights(self.lights.chosen, self.lights.scores)
            return Link(0, BandClock(self.clock.offset), tracks, lights).take(0, frames, replies)
        factor = _acceleration_factor(replies)
        decoded = _readable(frames[max(0, self.taken - first) :])
        self.taken = first + len(frames)
        times = self.clock.place(
            [Arrival(frame.stamp_s, arrived - frame.stamp_s) for arrived, frame in decoded]
        )
        placed = [(time, frame) for time, (_, frame) in zip(times, decoded, strict=True)]
        ppg, acc = (self._runs(kind, placed, factor) for kind in (Measurement.PPG, Measurement.ACC))
        if ppg:
            measured = 1 / self.tracks[Measurement.PPG].period
            self.lights.watch(np.concatenate([run.values for run in ppg]), measured)
        return [run._replace(values=run.values[:, self.lights.chosen]) for run in ppg], acc

    def _runs(self, kind: Measurement, placed: list[tuple[float, Frame]], factor: float | None) -> list[Run]:
        own = [(time, frame) for time, frame in placed if frame.measurement == kind]
        if not own:
            return []
        layout = own[-1][1].layout
        if kind not in self.tracks or self.tracks[kind].layout != layout:
            self.tracks[kind] = Track(layout)
            self.lights = Lights() if kind == Measurement.PPG else self.lights
        own = [(time, frame) for time, frame in own if frame.layout == layout]
        runs = self.tracks[kind].runs(
            [frame.stamp_s for _, frame in own],
            [time for time, _ in own],
            [frame.lights() if kind == Measurement.PPG else frame.acceleration(factor) for _, frame in own],
        )
        if not runs and len(own) > 2 and kind == Measurement.PPG:
            raise pmd.ProtocolError("The band's clock stands still, or gives an impossible sampling rate.")
        return runs


def _readable(frames: Sequence[tuple[float, bytes]]) -> list[tuple[float, Frame]]:
    decoded, errors = [], []
    for arrived, data in frames:
        try:
            if frame := pmd.read_frame(data):
                decoded.append((arrived, frame))
        except pmd.ProtocolError as error:
            errors.append(error)
    if errors and not decoded:
        raise errors[0]
    return decoded


def _acceleration_factor(replies: Sequence[bytes]) -> float | None:
    for reply in map(pmd.read_reply, replies):
        if reply.measurement == Measurement.ACC:
            for factor in pmd.read_settings(reply.body).get(pmd.Setting.FACTOR, []):
                if not 0 < factor < math.inf:
                    raise pmd.ProtocolError("The band's factor for acceleration is not a positive number.")
                return factor
    return None
