"""Courses of the respiratory rate, written as one entry per minute."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from statistics import NormalDist
from typing import NamedTuple

from monitor.alerts.rules.facts import DatedLimits, Facts, Flags
from monitor.alerts.rules.judge import Progress, judge
from monitor.alerts.rules.limits import Limits
from monitor.vitals.latest import Entry
from monitor.vitals.precedence import Origin, Value
from monitor.vitals.window import Minute
from rrcore.quantiles import LEVELS
from rrcore.reading import Reason

NOW = datetime(2026, 3, 10, 12, 0, tzinfo=UTC)
MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Doubtful:
    rr: float
    spread: float = 6


@dataclass(frozen=True)
class Weak:
    """A doubtful minute with a normal distribution. Unless `rated`, it is too flat to give a rate."""

    rr: float
    deviation: float = 3
    rated: bool = True


@dataclass(frozen=True)
class Moving:
    entry: object
    motion: float = 0.4


@dataclass(frozen=True)
class Pulsing:
    entry: object
    pulse: float


PAUSED = "paused"


def values(entry):
    """A number is a trusted minute, and None an unreadable one."""
    if isinstance(entry, Moving):
        return values(entry.entry) | {"motion": entry.motion}
    if isinstance(entry, Pulsing):
        return values(entry.entry) | {"pulse": entry.pulse}
    if isinstance(entry, Weak):
        quantiles = tuple(max(0, round(NormalDist(entry.rr, entry.deviation).inv_cdf(p), 2)) for p in LEVELS)
        minute = Doubtful(entry.rr, 1.28 * entry.deviation) if entry.rated else None
        return values(minute) | {"quantiles": quantiles}
    if entry == PAUSED:
        return values(Weak(12)) | {"reason": Reason.PAUSES.value}
    if entry is None:
        return {"rr": None, "low": None, "high": None, "confidence": 0}
    rr, spread, confidence = (entry.rr, entry.spread, 0.5) if isinstance(entry, Doubtful) else (entry, 1, 0.9)
    return {"rr": rr, "low": rr - spread, "high": rr + spread, "confidence": confidence}


class Usual(NamedTuple):
    """A baseline that never changes."""

    rr: float | None

    def baseline(self, hour):
        return self.rr


def judged(course, baseline=None, entries=(), start=NOW, **limits):
    """The rules' judgement at the end of a course. Each entry is a minute of it and a nurse's values."""
    blank = dict.fromkeys(Minute._fields) | {"source": "ppg", "session_id": 1, "sampling_check": {}}
    minutes = [blank | values(one) | {"time": start + n * MINUTE} for n, one in enumerate(course)]
    taken = [(pk, start + n * MINUTE, signs) for pk, (n, signs) in enumerate(entries, 1)]
    long_ago, now = start - 60 * MINUTE, start + len(course) * MINUTE
    facts = Facts(
        now=now,
        since=long_ago,
        horizon=long_ago,
        admitted_at=now,
        flags=Flags(),
        limits=DatedLimits([], [Limits(**limits)]),
        baseline=Usual(baseline),
        minutes=[Minute(**minute) for minute in minutes],
        entries=[_entry(*one) for one in taken],
    )
    return judge(facts, Progress())


def _entry(pk, time, signs):
    measured = [Value(name, value, time, Origin.HAND, pk, entered=True) for name, value in signs.items()]
    return Entry(pk, time, Origin.HAND, 1, measured, None, [])
