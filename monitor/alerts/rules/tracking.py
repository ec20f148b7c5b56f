"""Persistence and hysteresis: from a verdict on each sample to stretches of time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import Enum, auto

from monitor.alerts.rules.samples import Sample

MAX_GAP = timedelta(minutes=10)
"""A longer wait for the next breach restarts the count."""

RECOVERY_MINUTES = 10
"""This many reliable minutes in a row, inside the limit by its margin, end an episode."""

LAPSE = timedelta(hours=2)
"""With nothing reliable outside the margin for this long, a later breach is a new episode."""


class Verdict(Enum):
    SEVERE = auto()  # Far beyond the limit. It counts double.
    BREACH = auto()
    INFERRED = auto()  # Not reliable, but one of several that together show a breach that has lasted.
    ECHO = auto()  # Doubtful, but beyond the limit too. It counts only between two breaches.
    NEAR = auto()  # Inside the limit, but not by the margin.
    CLEAR = auto()


@dataclass
class Stretch:
    """Breaches that belong together. `last_seen` is the end of the last sample that was not clear."""

    last_seen: datetime
    breaches: list[Sample] = field(default_factory=list)
    inferred: list[Sample] = field(default_factory=list)
    severe: int = 0
    recovered: bool = False
    _counted: bool = False
    _echoes: int = 0
    _pending_echoes: int = 0
    _clear_minutes: int = 0

    def note(self, sample: Sample, verdict: Verdict) -> None:
        if verdict is Verdict.ECHO:
            self._pending_echoes += 1
        elif verdict is Verdict.CLEAR:
            # What a person counted, no machine takes back.
            if sample.reassures and (sample.by_hand or not self._counted):
                self._clear_minutes += RECOVERY_MINUTES if sample.by_hand else 1
            self.recovered = self._clear_minutes >= RECOVERY_MINUTES
        else:
            self.last_seen = max(self.last_seen, sample.end)
            self._clear_minutes = 0
            if verdict is Verdict.INFERRED:
                self.inferred.append(sample)
            elif verdict is not Verdict.NEAR:
                self.breaches.append(sample)
                self._counted |= sample.by_hand
                self.severe += verdict is Verdict.SEVERE
                self._echoes = self._pending_echoes

    def has_lasted(self, minutes: int) -> bool:
        """Whether that much time was measured, most of it reliably. A nurse's count needs no more."""
        reliable = len(self.breaches)
        measured = reliable + self.severe + self._echoes
        return self._counted or (measured >= minutes and 2 * reliable > minutes)

    @property
    def samples(self) -> list[Sample]:
        """The reliable breaches and the inferred ones, in order of time."""
        return sorted([*self.breaches, *self.inferred], key=lambda sample: sample.time)


def stretches(judged: Iterable[tuple[Sample, Verdict | None]], minutes: int) -> Iterator[Stretch]:
    """Each breach that lasted `minutes`, up to its recovery. Samples come in order of time."""
    current: Stretch | None = None
    confirmed = False
    for sample, verdict in judged:
        if verdict is None:
            continue
        if current and _is_over(current, confirmed, sample, verdict):
            if confirmed:
                yield current
            current, confirmed = None, False
        if current is None and verdict in (Verdict.BREACH, Verdict.SEVERE, Verdict.INFERRED):
            current = Stretch(sample.end)
        if current:
            current.note(sample, verdict)
            confirmed = confirmed or verdict is Verdict.INFERRED or current.has_lasted(minutes)
    if current and confirmed:
        yield current


def _is_over(stretch: Stretch, confirmed: bool, sample: Sample, verdict: Verdict) -> bool:
    if confirmed:
        return stretch.recovered or sample.time - stretch.last_seen > LAPSE
    return verdict is Verdict.CLEAR or sample.time - stretch.breaches[-1].end > MAX_GAP
