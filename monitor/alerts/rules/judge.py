"""From facts to findings.

The rules go through what was measured in order of time, whatever the order in which it arrived. `Progress` is
all that they carry from one minute to the next, so they can go on from a saved copy of it.
"""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple

from pydantic import TypeAdapter

from monitor.alerts.rules import absences
from monitor.alerts.rules.catalogue import ClosedBy, Kind, Severity
from monitor.alerts.rules.dips import repeated_dips
from monitor.alerts.rules.facts import CLOCK_SLACK, Clock, Complaint, Facts, Resolution
from monitor.alerts.rules.findings import Finding
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.nights import WORTH_COUNTING, unusual_nights
from monitor.alerts.rules.rates import Rates
from monitor.alerts.rules.recordings import doubtful_recordings
from monitor.alerts.rules.samples import from_count, from_minute
from monitor.alerts.rules.scores import concern_of
from monitor.alerts.rules.signs import Signs
from monitor.alerts.rules.symptoms import Symptoms
from monitor.vitals.assessment import Assessment, assess
from monitor.vitals.exertion import exerting
from monitor.vitals.latest import Entry, Latest
from monitor.vitals.precedence import minute_of
from monitor.vitals.summaries import hour_of
from monitor.vitals.window import Minute

# A measurement bears on this long before it: a count is compared with it, and movement marks a whole bout.
REACH_BACK = timedelta(minutes=6)
# The newest checkpoint stays behind the minutes that a stream still revises. Older ones are further apart.
CHECKPOINT_LAG, CHECKPOINT_STEP, KEPT_STEP = timedelta(minutes=11), timedelta(minutes=10), timedelta(hours=6)


@dataclass
class Progress:
    latest: Latest = field(default_factory=Latest)
    rates: Rates = field(default_factory=Rates)
    signs: Signs = field(default_factory=Signs)
    symptoms: Symptoms = field(default_factory=Symptoms)
    spo2_scale: int | None = None


PROGRESS = TypeAdapter(Progress)


class Judgement(NamedTuple):
    """`findings` leaves out those that ended before the facts begin. `checkpoints` are saved `Progress`."""

    facts: Facts
    findings: list[Finding]
    assessment: Assessment
    limits: Limits
    rates: Rates
    clock: Clock
    checkpoints: dict[datetime, str]

    def is_old(self, finding: Finding) -> bool:
        age = WORTH_COUNTING if finding.kind == Kind.RR_NIGHTLY else self.limits.old_after
        return self.clock.is_older(finding.last_seen, age)

    def is_counted(self, finding: Finding) -> bool:
        """Whether it asks for a count, and a nurse has made one since."""
        counted_at = self.rates.counted_at
        is_later = counted_at is not None and minute_of(counted_at) > minute_of(finding.breached_at)
        return is_later and finding.kind.row.closed_by is ClosedBy.COUNT


@dataclass
class _Events:
    """Those of one minute of the clock."""

    minutes: list[Minute] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)
    said: list[Complaint | Resolution] = field(default_factory=list)


def judge(facts: Facts, progress: Progress) -> Judgement:
    """`progress` is how things stood at `facts.since`, and is changed."""
    clock, limits = Clock(facts.now), facts.limits.at(facts.now)
    findings, checkpoints = _go_through(facts, progress, clock)
    assessment = assess(progress.latest, facts.flags, facts.now)
    # The limits or the SpO2 scale may have changed since the last value.
    findings += progress.signs.take(assessment, [], limits)
    findings += _going_on(progress, assessment, limits, clock)
    findings = [progress.rates.settled(finding) for finding in findings]
    findings += [*unusual_nights(facts, progress.rates.counted_at), *doubtful_recordings(facts)]
    findings += repeated_dips(facts, clock)
    findings += absences.stale(facts, assessment, limits, clock)
    findings += [*absences.signal_lost(facts, limits, clock), *absences.missed_check_ins(facts, clock)]
    findings += absences.uncorrected(facts, assessment, clock)
    return Judgement(facts, findings, assessment, limits, progress.rates, clock, checkpoints)


def floored(time: datetime, step: timedelta) -> datetime:
    return time - (time - datetime.fromtimestamp(0, UTC)) % step


def _go_through(facts: Facts, progress: Progress, clock: Clock) -> tuple[list[Finding], dict[datetime, str]]:
    """Gives the episodes that ended on the way, and the checkpoints that it passed."""
    ended: list[Finding] = []
    checkpoints: dict[datetime, str] = {}
    newest = floored(facts.now - CHECKPOINT_LAG, CHECKPOINT_STEP)
    # With nothing new since the last checkpoint, another would only repeat it.
    last_minute = facts.since if facts.since == facts.horizon else None
    watched = [*reversed(progress.latest.context), *facts.minutes]
    in_exertion = exerting((one.time, one.motion) for one in watched)
    baseline = cache(facts.baseline.baseline)

    def save_before(minute: datetime) -> None:
        time = newest if minute >= newest else floored(minute, KEPT_STEP)
        if last_minute is not None and last_minute < time:
            checkpoints[time] = PROGRESS.dump_json(progress, exclude_defaults=True).decode()

    for minute, events in _by_minute(facts):
        if not clock.has_come(minute - CLOCK_SLACK):
            break
        save_before(minute)
        limits = facts.limits.at(minute)
        ended += _take(progress, events, facts, limits, baseline(hour_of(minute)), in_exertion)
        last_minute = minute
    save_before(newest)
    return ended, checkpoints


def _by_minute(facts: Facts) -> list[tuple[datetime, _Events]]:
    grouped: defaultdict[datetime, _Events] = defaultdict(_Events)
    for minute in facts.minutes:
        grouped[minute_of(minute.time)].minutes.append(minute)
    for entry in facts.entries:
        grouped[minute_of(entry.time)].entries.append(entry)
    said: list[Complaint | Resolution] = [*facts.complaints, *facts.resolutions]
    for one in sorted(said, key=lambda one: one.time):
        grouped[minute_of(one.time)].said.append(one)
    return sorted(grouped.items())


def _take(
    progress: Progress,
    events: _Events,
    facts: Facts,
    limits: Limits,
    usual: float | None,
    bouts: set[datetime],
) -> list[Finding]:
    latest, samples = progress.latest, []
    for minute in events.minutes:
        latest.add_minute(minute)
        samples.append(from_minute(minute, limits, latest.disputes, minute.time in bouts))
    for entry in events.entries:
        latest.add_entry(entry)
        samples += [from_count(value) for value in entry.values if value.name == "rr"]
        progress.spo2_scale = entry.spo2_scale
    ended = progress.rates.take(list(filter(None, samples)), limits, usual)
    if progress.signs.needs(events.minutes, limits) or events.entries:
        measured: list[Minute | Entry] = [*events.minutes, *events.entries]
        then = assess(latest, facts.flags, max(one.time for one in measured), progress.spo2_scale)
        ended += progress.signs.take(then, events.entries, limits)
    for said in events.said:
        if isinstance(said, Complaint):
            progress.symptoms.take(said)
        else:
            progress.signs.note(said, limits)
            ended += progress.symptoms.note(said)
    return ended


def _going_on(progress: Progress, assessment: Assessment, limits: Limits, clock: Clock) -> list[Finding]:
    """The episodes that nothing has ended, each with what of it still holds."""
    found: list[tuple[Finding, Severity | None]] = []
    past = (value.value for value in assessment.rr.current if limits.is_past(value.value))
    sides = {1 if rr >= limits.rr_high else -1 for rr in past}
    for finding in progress.rates.findings(limits, clock):
        found.append((finding, finding.severity if finding.side in sides and not finding.outcome else None))
    if progress.signs.episode:
        concern = concern_of(assessment, limits)
        found.append((Signs.describe(progress.signs.episode, limits), concern.severity if concern else None))
    by_nurse = assessment.taken_by_nurse.values()
    full_set_at = min(by_nurse) if len(by_nurse) == len(assessment.parts) else None
    complaints = progress.symptoms.findings(full_set_at, clock)
    return [*(replace(finding, holds=holds) for finding, holds in found), *complaints]
