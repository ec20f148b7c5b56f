"""What a rule finds, and when one finding is worse than another."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from monitor.alerts.rules.catalogue import ClosedBy, Kind, Severity
from monitor.vitals.assessment import RECENT
from monitor.vitals.signs import SIGNS

PAUSES = "pauses"


class Source(NamedTuple):
    """An observation, an upload or a check-in, any of which can be taken back."""

    is_upload: bool
    id: int
    is_check_in: bool = False


class Mark(NamedTuple):
    """A value that a finding rests on.

    Attributes:
        sign: One of `SIGNS`, `PAUSES`, or the words of a symptom.
        side: 1 if it is too high and -1 if too low. With 0 it is normal, and kept only for comparison.
    """

    sign: str
    level: float
    time: datetime
    side: int
    source: Source
    by_person: bool = False
    exerting: bool = False

    def is_worse_than(self, known: Iterable["Mark"]) -> bool:
        """Whether it is a clear step past the worst of the known values in their last hour before it."""
        if not (same := [mark for mark in known if mark.sign == self.sign]):
            return True
        if self.sign == PAUSES:
            return False
        # The peak of exercise must not hide a rise at rest.
        same = [mark for mark in same if self.exerting or not mark.exerting] or same
        since = min(self.time, max(mark.time for mark in same)) - RECENT
        worst = max(self.side * mark.level for mark in same if mark.time >= since)
        return round(self.side * self.level - worst, 6) >= SIGNS[self.sign].step(self.side)


def with_mark(marks: list[Mark], new: Mark) -> list[Mark]:
    """A person's last value of each sign stays, and each of a machine's that no later one has equalled.

    That is enough to tell the worst value since any time, and does not grow with the length of an episode.
    """

    def stays(old: Mark) -> bool:
        if (old.sign, old.by_person) != (new.sign, new.by_person):
            return True
        is_equalled = new.side == old.side and old.side * (new.level - old.level) >= 0
        return bool(old.side) and not old.by_person and not is_equalled

    return [*filter(stays, marks), new]


class Reason(NamedTuple):
    """A few words for the board. A sign that is wrong has a `weight` from 1 to 3, and a remark has none."""

    text: str
    weight: int = 0
    time: datetime | None = None


class Outcome(StrEnum):
    RECOVERED = "recovered"
    LAPSED = "lapsed"  # It ended, but no recovery was seen.
    COUNTED = "counted"  # It lapsed, and a nurse's later count has shown the recovery.


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One episode of something that a nurse should know. Alerts and answers store it.

    Attributes:
        side: Its direction: 1 for too high, -1 for too low, or 0.
        subject: What else tells it from others of its family, such as a device or an upload.
        breached_at: The time of the last value that called for it.
        last_seen: The end of the last value that was not clear of it.
        lasts: How long it must go on, after an alert about it has closed, to need another.
        entry: The id of the last entry that called for it.
        worse_entry: The id of the last such entry that was worse than the person's one before.
        reasons: What the board says of it once its values have been replaced.
        about: Where trusted minutes would not have been enough, the rate that the doubtful ones suggest.
        lately: That rate in its last few minutes.
        holds: Its severity as the values stand now, whatever a nurse has answered.
        raises: False if it only keeps an alert that it already has.
    """

    kind: Kind
    severity: Severity
    summary: str
    start: datetime
    breached_at: datetime
    last_seen: datetime
    side: int = 0
    subject: str = ""
    outcome: Outcome | None = None
    ended_at: datetime | None = None
    peak: int | None = None
    marks: tuple[Mark, ...] = ()
    lasts: timedelta | None = None
    entry: int = 0
    worse_entry: int = 0
    reasons: tuple[Reason, ...] = ()
    about: int | None = None
    lately: int | None = None
    from_exercise: bool = False
    upload_id: int | None = None
    holds: Severity | None = field(default=None, compare=False)
    raises: bool = field(default=True, compare=False)

    @property
    def family(self) -> str:
        return self.kind.row.family

    @property
    def recovered(self) -> bool:
        """Whether the patient was seen to come back. Readings that merely stop do not show that."""
        return self.outcome in (Outcome.RECOVERED, Outcome.COUNTED)

    @property
    def only_asks_for_a_count(self) -> bool:
        return self.kind.row.closed_by is ClosedBy.COUNT and self.severity < Severity.URGENT

    @property
    def paused(self) -> bool:
        return any(mark.sign == PAUSES for mark in self.marks)

    @property
    def tone(self) -> str:
        """Its colour in the design system, as in `badge-high`."""
        if self.severity >= Severity.URGENT:
            return "high"
        return "unknown" if self.kind.is_silence else "medium" if self.severity > Severity.ADVISORY else "low"

    @property
    def prompt(self) -> str:
        """What to do while it goes on, where a machine is unsure."""
        if self.paused and not self.recovered:
            return "Check that they can be roused, and count for a full minute."
        return "Count by hand." if self.lately and not self.outcome else ""

    def overlaps(self, other: "Finding") -> bool:
        return self.start <= other.breached_at and other.start <= self.breached_at

    def continues(self, other: "Finding") -> bool:
        is_same = (self.family, self.side, self.subject) == (other.family, other.side, other.subject)
        return is_same and self.overlaps(other)

    def is_worse_than(self, seen: "Finding") -> bool:
        """Any worse value from a person is news. A machine's values fluctuate, so they need a clear step."""
        if self.severity > seen.severity or self.worse_entry > seen.entry or self._adds_to(seen):
            return True
        return any(mark.side and not mark.by_person and mark.is_worse_than(seen.marks) for mark in self.marks)

    def _adds_to(self, seen: "Finding") -> bool:
        """Whether a correction has added something wrong to the last entry that was seen."""
        own = [mark for mark in seen.marks if mark.by_person and mark.source.id == seen.entry]
        sources, signs = {mark.source for mark in own}, {mark.sign for mark in own}
        return any(mark.side and mark.source in sources and mark.sign not in signs for mark in self.marks)

    def went_on_after(self, seen: "Finding") -> bool:
        has_lasted = self.lasts is not None and self.breached_at - seen.breached_at >= self.lasts
        return has_lasted or self.entry > seen.entry

    def stands_for(self, lesser: "Finding") -> bool:
        """Whether it says all that the other does, and more firmly."""
        # A device's own rate can stand for the watch's doubts, but not the other way round.
        is_other = self.kind != lesser.kind or (bool(self.subject) and not lesser.subject)
        may_cover = is_other and self.family in lesser.kind.row.covered_by and self.side == lesser.side
        says_more = lesser.is_worse_than(self) or (self.from_exercise and not lesser.from_exercise)
        return may_cover and self.overlaps(lesser) and not says_more


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
