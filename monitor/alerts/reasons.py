"""Why a patient has their status, in a few words each. They hold no name or note, so a wall may show them."""

from collections.abc import Iterator
from typing import NamedTuple

from monitor.alerts.evidence import duration
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.triage import Standing, State
from monitor.vitals import exertion
from monitor.vitals.assessment import RECENT
from monitor.vitals.latest import DISPUTED, PAUSING, THIN
from monitor.vitals.precedence import Origin, Value
from monitor.vitals.signs import steps_worse
from rrcore import news2


class Reason(NamedTuple):
    """A sign that is wrong has a `weight` from 1 to 3. Without one, it is a remark on what is known."""

    text: str
    weight: int = 0


def reasons(standing: Standing) -> list[Reason]:
    """The gravest first. The alerts are not among them: each has its own label."""
    found = sorted(_signs(standing), key=lambda reason: -reason.weight) or _earlier_signs(standing)
    return [*found, *map(Reason, _remarks(standing))]


def _earlier_signs(standing: Standing) -> list[Reason]:
    """An urgent alert can outlast the values that raised it, and the row must still say why."""
    parts = (part for alert in standing.alerts if alert.is_urgent for part in alert.evidence.get("parts", ()))
    return [Reason(f"{label} was {text}", weight) for label, text, weight in parts]


def _signs(standing: Standing) -> Iterator[Reason]:
    assessment, rate = standing.assessment, standing.assessment.rr
    for alert in standing.inferred:
        weight = news2.RED if alert.severity >= Severity.URGENT else 2
        if "paused" in alert.evidence:
            yield Reason("Pauses in breathing", weight)
        is_only_rate = "about" in alert.evidence and not standing.rates_past_limit
        if "lately" in alert.evidence and (alert in standing.inferred_since or is_only_rate):
            yield Reason(f"RR about {alert.evidence['lately']}", weight)
    past_limit = standing.rates_past_limit
    if standing.beyond_limits and rate.shown and not rate.recent:
        past_limit = [rate.shown]
    if standing.limits.on_signs:
        others = (value for part in assessment.parts for value in part.standing)
        past_limit = [*past_limit, *(one for one in others if standing.limits.passed_by(one.name, one.value))]
    for alert in standing.alerts:
        yield from (Reason(words, news2.RED) for words in alert.evidence.get("warnings", ()))
    for value in dict.fromkeys([*assessment.values, *past_limit, *assessment.lingering]):
        if _is_superseded(value, standing):
            continue
        if weight := news2.RED if value in past_limit else value.weight or int(value in standing.unusual):
            yield Reason(value.brief + _age(standing, value), weight)


def _is_superseded(value: Value, standing: Standing) -> bool:
    """Whether it is the watch's rate, and the likely rate since then says as much."""
    lately = standing.suspected.evidence.get("lately") if standing.suspected else None
    if lately is None or (value.name, value.origin) != ("rr", Origin.WATCH):
        return False
    steps = steps_worse("rr", value.value, lately)
    return steps is not None and steps < 1


def _is_from_exertion(standing: Standing) -> bool:
    """Movement explains nothing once the rate has been fast at rest, or after a newer rate at rest."""
    high = [
        one for one in (*standing.alerts, *standing.dismissed) if one.kind == Kind.RR_HIGH and one.is_live
    ]
    if any(alert.is_urgent for alert in high):
        return False
    if standing.suspected:
        return standing.suspected.evidence.get("exertion") == "only"
    rate = standing.assessment.rr
    if rate.shown and rate.recent and (rate.shown.weight or standing.beyond_limits):
        return rate.shown.exerting
    return any(standing.assessment.now - alert.last_seen_at <= RECENT for alert in high)


def _age(standing: Standing, value: Value) -> str:
    if standing.assessment.is_recent(value):
        return ""
    return f" ({duration((standing.assessment.now - value.time).total_seconds() / 60)} ago)"


def _remarks(standing: Standing) -> Iterator[str]:
    assessment = standing.assessment
    if _is_from_exertion(standing):
        yield exertion.REMARK
    elif standing.rates_past_limit and standing.state != State.URGENT:
        yield "Past the limit, but not for long yet: count by hand"
    for dispute in standing.disputes:
        again = "" if assessment.is_recent(dispute) else ": count again"
        yield f"Count {dispute.counted} and {dispute.origin} {dispute.measured} disagree{again}"
    # The board gives a thin rate's confidence, which is enough where the rate is not reassuring anyway.
    said: tuple[str, ...] = ("", DISPUTED, THIN) if assessment.rr.score else ("", DISPUTED)
    if any("paused" in alert.evidence for alert in standing.inferred):
        said += (PAUSING,)
    if assessment.rr.recent and not standing.suspected and assessment.rr.caveat not in said:
        yield assessment.rr.caveat
    if standing.awaits_answer:
        yield "An upload waits for an answer"
    if standing.upload_failed:
        yield "The last upload could not be read"
