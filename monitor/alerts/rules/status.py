"""How one patient stands, as a review stores it and the pages show it."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import IntEnum
from typing import NamedTuple

from monitor.alerts.rules.findings import Finding, Reason
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.samples import MINUTE
from monitor.patients.durations import duration
from monitor.vitals.assessment import Assessment
from monitor.vitals.latest import Comparison
from monitor.vitals.responses import RESPONSES, Response

_ASSESS_NOW = "The patient is urgent whatever this total says. Assess them now, and answer the alert."


class Level(IntEnum):
    """In the order of the board. There is no "fine": a rate alone cannot show that."""

    EMERGENCY = 0
    URGENT = 1
    OUT_OF_DATE = 2
    REVIEW = 3
    UNKNOWN = 4
    UNCONFIRMED = 5
    UNSCORED = 6
    QUIET = 7


class Looks(NamedTuple):
    """`tone` completes the name of a CSS class, as in `badge-high`, and may add another."""

    label: str
    tone: str
    api_name: str


LOOKS = {
    Level.EMERGENCY: Looks("Emergency", "high emergency", "urgent"),
    Level.URGENT: Looks("Urgent", "high", "urgent"),
    Level.OUT_OF_DATE: Looks("Out of date", "unknown", "unknown"),
    Level.REVIEW: Looks("Review", "medium", "review"),
    Level.UNKNOWN: Looks("No recent rate", "unknown", "unknown"),
    Level.UNCONFIRMED: Looks("Unconfirmed", "unknown", "unconfirmed"),
    Level.UNSCORED: Looks("Not scored", "unknown", "unscored"),
    Level.QUIET: Looks("Nothing flagged", "plain", "quiet"),
}


class Ring(IntEnum):
    WARD = 1
    EMERGENCY = 2


@dataclass(frozen=True, kw_only=True)
class Status:
    """One patient at one moment. It holds no name or note, so a wall may show it.

    Attributes:
        rank: The lower, the sooner among patients of one level.
        stale: Whether the rate is missing, overtaken by doubtful minutes, or too old.
        unreadable: Whether the watch has gone on recording for a good while since the last usable rate.
        suspected: A finding from doubtful minutes since then, to show in place of that rate.
        disputes: Those that are fresh, or whose machine is still giving rates.
    """

    level: Level
    assessment: Assessment
    limits: Limits
    rank: tuple[int, ...] = ()
    reasons: tuple[Reason, ...] = ()
    ring: Ring | None = None
    stale: bool = True
    unreadable: bool = False
    suspected: Finding | None = None
    disputes: tuple[Comparison, ...] = ()

    @property
    def looks(self) -> Looks:
        return LOOKS[self.level]

    @property
    def is_urgent(self) -> bool:
        return self.level <= Level.URGENT

    @property
    def beyond_limits(self) -> bool:
        """Whether the last rate, however old, is at or past an alert limit."""
        return self.assessment.current is not None and self.limits.is_past(self.assessment.current.rr)

    @property
    def earlier_total(self) -> int:
        """The last full score, if it was above low risk. It does not become harmless by growing old."""
        charted = self.assessment.charted
        return charted.score.lower_bound if charted and charted.score.least_risk != "low" else 0

    @property
    def response(self) -> Response | None:
        """The score's, unless that would send a nurse away from an urgent patient."""
        scored, least = self.assessment.response, self._least_response
        return least if scored and least and scored.interval > least.interval else scored

    @property
    def _least_response(self) -> Response | None:
        risk = "high" if self.level == Level.EMERGENCY else "low-medium"
        return RESPONSES[risk]._replace(advice=_ASSESS_NOW) if self.is_urgent else None

    @property
    def due_at(self) -> datetime | None:
        due_at, last_set_at, least = self.assessment.due_at, self.assessment.last_set_at, self._least_response
        return min(due_at, last_set_at + least.interval) if due_at and last_set_at and least else due_at

    @property
    def due(self) -> bool:
        return self.due_at is not None and self.due_at <= self.assessment.now

    def worded(self, reason: Reason) -> str:
        if reason.time is None:
            return reason.text
        return f"{reason.text} ({duration((self.assessment.now - reason.time) / MINUTE)} ago)"

    def out_of_date(self) -> "Status":
        """What was urgent stays so, and nothing else may reassure."""
        reasons = (*self.reasons, Reason("Not reviewed against the latest data"))
        return replace(self, level=min(self.level, Level.OUT_OF_DATE), reasons=reasons, stale=True)
