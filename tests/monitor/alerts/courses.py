"""Courses of the respiratory rate, written as one entry per minute."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from statistics import NormalDist

from monitor.alerts.rules.samples import Measured, samples_from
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


PAUSED = "paused"


def values(entry):
    """A number is a trusted minute, and None an unreadable one."""
    if isinstance(entry, Moving):
        return values(entry.entry) | {"motion": entry.motion}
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


def samples(course, start=NOW):
    blank = dict.fromkeys(Measured._fields)
    minutes = [blank | values(entry) | {"time": start + n * MINUTE} for n, entry in enumerate(course)]
    return list(samples_from([Measured(**minute) for minute in minutes]))
