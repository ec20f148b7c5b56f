"""A warning that asks for a count, after two raised nights running or a night past a limit."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.facts import Facts
from monitor.alerts.rules.findings import Finding
from monitor.alerts.rules.limits import Limits
from monitor.vitals.nights import Night
from rrcore.news2 import round_rate

# People export their nights every few days. A count says nothing about older ones.
WORTH_COUNTING = timedelta(days=7)


class Unusual(NamedTuple):
    end: datetime
    start: datetime
    text: str


def unusual_nights(facts: Facts, counted_at: datetime | None) -> Iterator[Finding]:
    """All those since a nurse's last count make one finding, and each further night asks again."""
    since = max(facts.horizon, counted_at or facts.horizon)
    found = sorted(
        one for nights in facts.nights.values() for one in _unusual(nights, facts) if one.end > since
    )
    if found:
        end, number = found[-1].end, int(found[-1].end.timestamp())
        yield Finding(
            kind=Kind.RR_NIGHTLY,
            severity=Severity.WARNING,
            summary=f"{found[-1].text} Please count the rate by hand.",
            start=min(one.start for one in found),
            breached_at=end,
            last_seen=min(end, facts.now),
            entry=number,
            worse_entry=number,
        )


def past_limit(night: Night, limits: Limits) -> float | None:
    """The worst of its sleeps that is. A calmer one in the same night must not average it away."""
    past = [round(rr, 1) for rr in night.sleeps if limits.is_past(round_rate(rr))]
    return max(past, key=lambda rr: max(rr - limits.rr_high, limits.rr_low - rr), default=None)


def _unusual(nights: list[Night], facts: Facts) -> Iterator[Unusual]:
    for before, night in zip([None, *nights], nights, strict=False):
        when, limits = f"{night.day.day} {night.day:%b}", facts.limits.at(night.end)
        usual = f" The usual is {night.usual.rr:g}." if night.usual else ""
        if (rr := past_limit(night, limits)) is not None:
            limit = limits.rr_high if rr > limits.rr_low + 1 else limits.rr_low
            text = f"{rr:g}/min in the night to {when}, and the alert limit is {limit}."
            yield Unusual(night.end, night.start, f"{night.device_name} averaged {text}{usual}")
        elif before and night.is_raised and night.follows_raised:
            text = f"{before.rr:g} and {night.rr:g}/min in the two nights to {when}."
            yield Unusual(night.end, before.start, f"{night.device_name} averaged {text}{usual}")
