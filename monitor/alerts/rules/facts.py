"""All that the rules know of one patient at one moment. Nothing struck out or withdrawn is in it."""

from bisect import bisect_right
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from monitor.alerts.rules.findings import Finding
from monitor.alerts.rules.limits import Limits
from monitor.vitals.baseline import History
from monitor.vitals.latest import Entry
from monitor.vitals.nights import Night
from monitor.vitals.window import Minute

# A sender's clock may be this far ahead. A time that is further ahead dates from before ours was set back.
CLOCK_SLACK = timedelta(minutes=5)


class Clock:
    """Answers every question that a review asks about time, and so knows when an answer will next change."""

    def __init__(self, now: datetime) -> None:
        self.now = now
        self.next_change: datetime | None = None

    def has_come(self, time: datetime) -> bool:
        if time > self.now:
            self.look_again_in(time - self.now)
        return time <= self.now

    def look_again_in(self, wait: timedelta) -> None:
        self.next_change = min(self.now + wait, self.next_change or self.now + wait)

    def is_older(self, time: datetime, age: timedelta) -> bool:
        return self.has_come(time + age + timedelta.resolution)

    def has_waited(self, since: datetime, until: datetime) -> bool:
        """A wait that began before the clock was set back is over, rather than that much longer."""
        return since > self.now + CLOCK_SLACK or self.has_come(until)


class Flags(NamedTuple):
    birth_date: date | None = None
    pregnant: bool = False
    spo2_scale: int = 1


class DatedLimits(NamedTuple):
    """`limits[0]` holds before the first of the `changes`, and each of the others from one of them on."""

    changes: list[datetime]
    limits: list[Limits]

    def at(self, time: datetime) -> Limits:
        return self.limits[bisect_right(self.changes, time)]


class Complaint(NamedTuple):
    """A check-in with an answer that calls for a nurse."""

    id: int
    time: datetime
    warnings: list[str]
    measured: list[str]


class Doubt(NamedTuple):
    """A value of a check-in that waits for its correction, as it was typed. It is not charted."""

    check_in_id: int
    time: datetime
    sign: str
    typed: str


class Dip(NamedTuple):
    """A device's grave value that was too brief to be scored."""

    observation_id: int
    time: datetime
    sign: str
    level: int


class Resolution(NamedTuple):
    """A nurse resolved an alert or, if it `is_undone`, a call about one went unanswered."""

    time: datetime
    seen: Finding
    is_undone: bool


class Upload(NamedTuple):
    """One that is being read, could not be read, or is in doubt. A stream in doubt gives its last hour."""

    id: int
    created_at: datetime
    started_at: datetime | None
    ended_at: datetime | None
    status: str
    question: dict[str, Any]
    sampling_check: dict[str, Any]
    has_twin: bool
    options: dict[str, Any]


class Stream(NamedTuple):
    """The patient's best live device. `signal_at` is when a signal last came from the skin."""

    signal_at: datetime
    break_until: datetime | None
    not_worn: bool
    battery: int | None
    removed_by_patient: bool


class AwaitedCheckIns(NamedTuple):
    """`times` are those that no check-in has met, up to the first that is not yet late."""

    times: list[datetime]
    grace: timedelta
    unreminded: bool


@dataclass(frozen=True, kw_only=True)
class Facts:
    """The lists hold what was measured or said from `since` on, in order of time.

    Attributes:
        horizon: What happened before this is drawn, but raises no alert.
        outage: The last spell in which the site was not running.
    """

    now: datetime
    since: datetime
    horizon: datetime
    admitted_at: datetime
    flags: Flags
    limits: DatedLimits
    baseline: History
    minutes: list[Minute]
    entries: list[Entry]
    complaints: list[Complaint] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    dips: list[Dip] = field(default_factory=list)
    resolutions: list[Resolution] = field(default_factory=list)
    nights: dict[str, list[Night]] = field(default_factory=dict)
    uploads: list[Upload] = field(default_factory=list)
    stream: Stream | None = None
    awaited: AwaitedCheckIns | None = None
    outage: tuple[datetime, datetime] | None = None
