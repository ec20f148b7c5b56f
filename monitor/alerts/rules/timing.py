"""The rules that depend on the clock."""

from datetime import datetime, timedelta

from monitor.alerts.rules.limits import Limits

LONGEST_WAIT = timedelta(days=1)


def is_old(measured_at: datetime, now: datetime, limits: Limits) -> bool:
    """Whether a measurement no longer speaks for the present: data this old is stale, an episode history."""
    return now - measured_at > limits.stale_after


def is_overdue(waiting_since: datetime, now: datetime, limits: Limits, doublings: int = 0) -> bool:
    """Whether an alert has gone unacknowledged for long enough to escalate, or to do so again."""
    return now - waiting_since >= min(limits.escalate_after * 2 ** min(doublings, 11), LONGEST_WAIT)
