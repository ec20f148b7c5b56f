"""Who first, and why? One ladder gives the board's status, the API's, and whom the patient rings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from monitor.alerts.rules.absences import open_doubts
from monitor.alerts.rules.catalogue import About, Kind, Severity
from monitor.alerts.rules.findings import Finding, Reason
from monitor.alerts.rules.judge import Judgement
from monitor.alerts.rules.samples import MINUTE
from monitor.alerts.rules.scores import ONE_READING
from monitor.alerts.rules.status import Level, Ring, Status
from monitor.vitals import exertion
from monitor.vitals.assessment import RECENT, Assessment
from monitor.vitals.latest import DISPUTED, MISFIT, PAUSING, THIN, Comparison
from monitor.vitals.precedence import Origin, Value, minute_of
from monitor.vitals.signs import steps_worse
from rrcore import news2

UNREADABLE_FOR = timedelta(minutes=15)
PROBLEM_STANDS = timedelta(days=1)


class Unresolved(NamedTuple):
    """An alert, as far as it bears on the status. One that is not `live` is over or retrospective."""

    finding: Finding
    live: bool
    open: bool
    escalations: int


def status_of(judged: Judgement, alerts: Sequence[Unresolved], spoken_of: Sequence[Finding]) -> Status:
    """`spoken_of` are the findings that a nurse had before her when she spoke to the patient."""
    assessment, clock, limits = judged.assessment, judged.clock, judged.limits
    aging: list[Value | Comparison] = [one for part in assessment.parts for one in part.latest]
    for one in (*aging, *assessment.disputes):
        clock.is_older(one.time, RECENT)
    status = _with_rate(Status(level=Level.QUIET, assessment=assessment, limits=limits), judged)
    past_limit = [value for value in assessment.rr.current if limits.is_past(value.value)]
    # A past episode needs review, and silence is unknown: neither outranks a patient who is unwell now.
    live = (one.finding for one in alerts if one.live and not one.finding.kind.is_silence)
    causes = [(finding, finding.severity) for finding in live]
    # A complaint has no values to take again, so it is over once it is resolved and they have spoken.
    unsettled = (one for one in judged.findings if not (one.outcome and _is_spoken_of(one, spoken_of)))
    holding = [(finding, finding.holds) for finding in unsettled if finding.holds]
    severity = max([Severity.WARNING if past_limit else 0, *(grade for _, grade in causes + holding)])
    points = max(assessment.last_known.lower_bound, status.earlier_total)
    signs = _signs(status, judged, [finding for finding, _ in holding], alerts, past_limit)
    needs_review = points or signs or any(not one.finding.kind.is_silence for one in alerts)
    remarks = list(_remarks(status, judged, bool(past_limit) and severity < Severity.URGENT))

    levels = [level for level, _ in remarks]
    if severity >= Severity.URGENT:
        levels.append(Level.EMERGENCY if severity == Severity.CRITICAL else Level.URGENT)
    elif severity or needs_review or status.beyond_limits:
        levels.append(Level.REVIEW)
    elif status.stale:
        levels.append(Level.UNKNOWN)
    elif alerts or assessment.rr.caveat:
        levels.append(Level.UNCONFIRMED)
    levels.append(Level.UNSCORED if assessment.not_applicable else Level.QUIET)

    by_people = (one for part in assessment.parts for one in part.current if one.origin.is_person)
    pressing = (
        severity,
        points,
        sum(value.weight for value in assessment.values),
        sum(value.weight for value in by_people),
        any(one.open and one.escalations and one.finding.severity >= severity for one in alerts),
        any(one.open for one in alerts),
        status.beyond_limits,
    )
    # An alert that nobody has answered does not become safe by waiting.
    fresh = [one.finding for one in alerts if one.open or not judged.is_old(one.finding)]
    return replace(
        status,
        level=min(levels),
        rank=tuple(-int(each) for each in pressing),
        reasons=(*signs, *(Reason(words) for _, words in remarks)),
        ring=_ring([cause for cause in causes if cause[0] in fresh] + holding, spoken_of),
    )


def _is_spoken_of(finding: Finding, spoken_of: Sequence[Finding]) -> bool:
    covering = (seen for seen in spoken_of if finding.continues(seen) or seen.stands_for(finding))
    return any(not finding.is_worse_than(seen) for seen in covering)


def _ring(causes: list[tuple[Finding, Severity]], spoken_of: Sequence[Finding]) -> Ring | None:
    of_health = ((one, grade) for one, grade in causes if one.kind.row.about is About.HEALTH)
    left = {grade for one, grade in of_health if not _is_spoken_of(one, spoken_of)}
    return Ring.EMERGENCY if Severity.CRITICAL in left else Ring.WARD if Severity.URGENT in left else None


def _inferred(judged: Judgement) -> list[Finding]:
    """The findings, answered or not, that rest on doubtful minutes or pauses in the last hour."""
    found = (one for one in judged.findings if (one.lately or one.paused) and not one.recovered)
    return [one for one in found if not judged.clock.is_older(one.last_seen, RECENT)]


def _outlasts_the_rate(finding: Finding, assessment: Assessment) -> bool:
    return not assessment.current or assessment.current.time + MINUTE < finding.last_seen


def _with_rate(status: Status, judged: Judgement) -> Status:
    assessment, rate = judged.assessment, judged.assessment.rr
    rate_at = max((value.time for value in rate.latest), default=None)
    last_minute_at = assessment.last_minute_at
    unreadable = last_minute_at is not None and (rate_at is None or last_minute_at - rate_at > UNREADABLE_FOR)
    by_person = rate.shown is not None and rate.shown.origin.is_person
    is_old = rate_at is None or not rate.recent or judged.clock.is_older(rate_at, judged.limits.stale_after)
    since = [finding for finding in _inferred(judged) if _outlasts_the_rate(finding, assessment)]
    # A count past a limit keeps its place.
    if by_person and rate.recent and status.beyond_limits:
        since = []
    in_use = {value.origin for value in rate.latest if assessment.is_recent(value)}
    disputes = (one for one in assessment.disputes if one.origin in in_use or assessment.is_recent(one))
    return replace(
        status,
        stale=is_old or (unreadable and not by_person),
        unreadable=unreadable,
        suspected=max(since, key=lambda finding: (finding.last_seen, finding.severity), default=None),
        disputes=tuple(disputes),
    )


def _signs(
    status: Status,
    judged: Judgement,
    held: list[Finding],
    alerts: Sequence[Unresolved],
    past_limit: list[Value],
) -> list[Reason]:
    """What is wrong, the gravest first. The alerts are not among them: each has its own label."""
    assessment, rate, found = status.assessment, status.assessment.rr, {}
    for finding in sorted(_inferred(judged), key=lambda one: one.severity):
        weight = news2.RED if finding.severity >= Severity.URGENT else 2
        if finding.paused:
            found["pauses"] = Reason("Pauses in breathing", weight)
        if finding.lately and (_outlasts_the_rate(finding, assessment) or (finding.about and not past_limit)):
            found["likely rate"] = Reason(f"RR about {finding.lately}", weight)
    complaints = (one for one in (*held, *(each.finding for each in alerts)) if one.kind == Kind.CHECK_IN)
    reasons = [*found.values(), *(reason for finding in complaints for reason in finding.reasons)]
    if status.beyond_limits and rate.shown and not rate.recent:
        past_limit = [rate.shown]
    current = (value for part in assessment.parts for value in part.current)
    past_limit = [*past_limit, *(one for one in current if status.limits.passed_by(one.name, one.value))]
    named: dict[tuple[object, ...], Value] = {}
    for value in (*assessment.values, *past_limit, *assessment.lingering):
        # Of several values of one sign from one minute, the one that counts is enough.
        if named.setdefault((value.name, value.origin, value.side, minute_of(value.time)), value) != value:
            continue
        weight = news2.RED if value in past_limit else value.weight
        if weight and not _is_superseded(value, status.suspected):
            reasons.append(Reason(value.brief, weight, None if assessment.is_recent(value) else value.time))
    # An urgent alert can outlast the values that raised it, and the row must still say why.
    urgent = (one.finding for one in alerts if one.live and one.finding.severity >= Severity.URGENT)
    reasons = reasons or [reason for finding in urgent for reason in finding.reasons]
    return sorted(dict.fromkeys(reasons), key=lambda reason: -reason.weight)


def _is_superseded(value: Value, suspected: Finding | None) -> bool:
    """Whether it is the watch's rate, and the likely rate since then says as much."""
    if not (suspected and suspected.lately) or (value.name, value.origin) != ("rr", Origin.WATCH):
        return False
    steps = steps_worse("rr", value.value, suspected.lately)
    return steps is not None and steps < 1


def _is_from_exertion(status: Status, judged: Judgement) -> bool:
    """Movement explains nothing once the rate has been fast at rest, or after a newer rate at rest."""
    high = [one for one in judged.findings if one.kind == Kind.RR_HIGH and not one.outcome]
    if not all(finding.from_exercise for finding in high):
        return False
    if status.suspected:
        return status.suspected.from_exercise
    rate = status.assessment.rr
    if rate.shown and rate.recent and (rate.shown.weight or status.beyond_limits):
        return rate.shown.exerting
    return any(not judged.clock.is_older(finding.last_seen, RECENT) for finding in high)


def _remarks(status: Status, judged: Judgement, is_not_for_long: bool) -> Iterator[tuple[Level, str]]:
    """What is in doubt, each with the best level that it allows."""
    assessment, rate, facts = status.assessment, status.assessment.rr, judged.facts
    if _is_from_exertion(status, judged):
        yield Level.QUIET, exertion.REMARK
    elif is_not_for_long:
        yield Level.REVIEW, "Past the limit: count by hand"
    for pulse in (value for value in assessment.values if value.name == "pulse" and value.weight):
        if pulse.exerting and not _is_from_exertion(status, judged):
            yield Level.QUIET, exertion.REMARK
        elif pulse.is_lone and pulse.weight == news2.RED and not pulse.exerting:
            yield Level.REVIEW, ONE_READING
    for dispute in status.disputes:
        words = f"Count {dispute.counted} and {dispute.origin} {dispute.measured} disagree"
        is_recent = assessment.is_recent(dispute)
        yield (Level.REVIEW, words) if is_recent else (Level.QUIET, f"{words}: count again")
    # The board gives a thin rate's confidence, which is enough where the rate is not reassuring anyway.
    said: tuple[str, ...] = ("", DISPUTED, THIN) if rate.score else ("", DISPUTED)
    said += (PAUSING,) if any(finding.paused for finding in _inferred(judged)) else ()
    if rate.recent and not status.suspected and rate.caveat not in said:
        yield Level.UNCONFIRMED, rate.caveat
    for doubt, words in open_doubts(facts, assessment).items():
        if not judged.clock.is_older(doubt.time, RECENT):
            yield Level.UNCONFIRMED, words
    misfits = (one for one in judged.findings if one.kind == Kind.SAMPLING_RATE)
    if rate.caveat != MISFIT and any(not judged.clock.is_older(one.last_seen, RECENT) for one in misfits):
        yield Level.UNCONFIRMED, MISFIT
    uploads = [one for one in facts.uploads if not judged.clock.is_older(one.created_at, PROBLEM_STANDS)]
    if any(upload.question for upload in uploads):
        yield Level.REVIEW, "An upload waits for an answer"
    refused = (one for one in uploads if one.status == "failed" and not one.question)
    if any(all(upload.created_at > value.time for value in rate.latest) for upload in refused):
        yield Level.UNCONFIRMED, "The last upload could not be read"
    stream = facts.stream
    if stream and stream.removed_by_patient and not judged.clock.is_older(stream.signal_at, RECENT):
        yield Level.UNCONFIRMED, "The patient removed their device"
