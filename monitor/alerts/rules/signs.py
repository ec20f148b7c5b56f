"""One finding for each episode of a raised NEWS2 score, a dangerous value or a value past its limit.

Anybody's values can begin an episode. One that a person's value helped to begin ends only on a nurse's.
"""

from dataclasses import dataclass, field
from datetime import datetime

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.episodes import RECOVERY_MINUTES
from monitor.alerts.rules.facts import Resolution
from monitor.alerts.rules.findings import Finding, Mark, Outcome, Reason, Source, with_mark
from monitor.alerts.rules.limits import SIGN_LIMITS, Limits
from monitor.alerts.rules.samples import MINUTE
from monitor.alerts.rules.scores import ONE_READING, Concern, concern_of
from monitor.uploads.results import pulse_band
from monitor.vitals.assessment import RECENT, Assessment
from monitor.vitals.latest import Entry
from monitor.vitals.precedence import Value, minute_of
from monitor.vitals.signs import SIGNS
from monitor.vitals.window import Minute
from rrcore import news2


@dataclass
class Episode:
    """It is described by its worst moment, until a nurse's new full set shows a lower one.

    Attributes:
        since_then: By sign, what a person has found wrong after that moment.
        taken: By sign, when a person last found it wrong.
        measured: The signs that a machine found wrong.
        observed_at: When a nurse last measured anything.
        resolution: A nurse's, while it covers all that has happened.
    """

    start: datetime
    last_seen: datetime
    kind: Kind = Kind.SIGN_LIMIT
    severity: Severity = Severity.ADVISORY
    total: int = 0
    peak: int = 0
    complete: bool = False
    is_lone: bool = False
    values: list[Value] = field(default_factory=list)
    since_then: dict[str, str] = field(default_factory=dict)
    breaches: dict[str, str] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    entry: int = 0
    worse_entry: int = 0
    taken: dict[str, datetime] = field(default_factory=dict)
    measured: list[str] = field(default_factory=list)
    observed_at: datetime | None = None
    resolution: Resolution | None = None


@dataclass
class Signs:
    """Most minutes cannot matter here, so they are passed over after `watched_until`."""

    episode: Episode | None = None
    last_entered: dict[str, Value] = field(default_factory=dict)
    watched_until: datetime | None = None

    def needs(self, minutes: list[Minute], limits: Limits) -> bool:
        """Whether these minutes could begin, prolong or end an episode."""
        for minute in minutes:
            pulse = news2.round_rate(minute.pulse) if minute.pulse else None
            # The rate alone adds at most a red score, and that alerts only with enough beside it.
            band, enough = pulse_band(pulse) if pulse else 0, min(limits.news2_total - news2.RED, news2.RED)
            if band >= enough or (pulse and limits.passed_by("pulse", pulse)):
                self.watched_until = minute.time + RECENT
        is_watched = self.watched_until is not None and any(one.time <= self.watched_until for one in minutes)
        return is_watched or bool(minutes and self.episode and not self.episode.taken)

    def note(self, resolution: Resolution, limits: Limits) -> None:
        if self.episode and resolution.seen.continues(now := self.describe(self.episode, limits)):
            is_overtaken = now.is_worse_than(resolution.seen) or now.went_on_after(resolution.seen)
            self.episode.resolution = None if is_overtaken or resolution.is_undone else resolution

    def take(self, assessment: Assessment, entries: list[Entry], limits: Limits) -> list[Finding]:
        """Take how the patient stood after one minute's entries. Gives any episode that has ended."""
        resolution = self.episode.resolution if self.episode else None
        concern, ended = concern_of(assessment, limits, bool(self.episode and not resolution)), []
        worse_entry = self._worse_entry(assessment, entries, limits)
        for value in (value for part in assessment.parts for value in part.current if value.entered):
            if value.weight or limits.passed_by(value.name, value.value):
                self.watched_until = max(value.time + RECENT, self.watched_until or value.time)
        if concern is None:
            if self.episode and (time := _recovered_at(self.episode, assessment)):
                ended, self.episode = [self.describe(self.episode, limits, Outcome.RECOVERED, time)], None
            return ended
        if self.episode and resolution and concern.seen_at > resolution.time:
            # A nurse has dealt with what went before, so what follows is judged by itself.
            is_entered = any(one.entered and one.time > resolution.time for one in _wrong(concern))
            lasted = concern.seen_at - resolution.seen.breached_at
            if is_entered or lasted >= limits.persistence_minutes * MINUTE:
                ended, self.episode = [self.describe(self.episode, limits, Outcome.LAPSED)], None
        self.episode = self.episode or Episode(_start_of(concern, assessment), concern.seen_at)
        _extend(self.episode, concern, assessment, limits)
        self.episode.worse_entry = max(self.episode.worse_entry, worse_entry)
        if self.episode.resolution:
            self.note(self.episode.resolution, limits)
        return ended

    def _worse_entry(self, assessment: Assessment, entries: list[Entry], limits: Limits) -> int:
        """The id of the last of these in which a person found a sign worse than the time before."""
        entered = (one for part in assessment.parts for one in part.latest if one.entered)
        scored, found = {(one.source_id, one.name): one for one in entered}, 0
        for entry in (entry for entry in entries if entry.origin.is_person):
            for value in (scored[entry.id, one.name] for one in entry.values):
                if _is_worse(value, self.last_entered.get(value.name), assessment, limits):
                    found = max(found, entry.id)
                self.last_entered[value.name] = value
        return found

    @staticmethod
    def describe(
        episode: Episode, limits: Limits, outcome: Outcome | None = None, ended_at: datetime | None = None
    ) -> Finding:
        return Finding(
            kind=episode.kind,
            severity=episode.severity,
            summary=" ".join(_sentences(episode)),
            start=episode.start,
            breached_at=episode.last_seen,
            last_seen=episode.last_seen,
            outcome=outcome,
            ended_at=ended_at or (episode.last_seen if outcome else None),
            peak=episode.peak,
            marks=tuple(episode.marks),
            lasts=limits.persistence_minutes * MINUTE,
            entry=episode.entry,
            worse_entry=episode.worse_entry,
            reasons=tuple(Reason(f"{one.label} was {one.attributed}", one.weight) for one in episode.values),
        )


def _start_of(concern: Concern, assessment: Assessment) -> datetime:
    """A second entry in the same minute must not move it, or the episode would lose its alert."""
    times = (value.time for part in assessment.parts for value in part.current if value.entered)
    return min([concern.seen_at, *(time for time in times if minute_of(time) == minute_of(concern.seen_at))])


def _wrong(concern: Concern) -> list[Value]:
    return list(dict.fromkeys([*concern.values, *concern.taken, *concern.breaches]))


def _side(value: Value, limits: Limits) -> int:
    name = limits.passed_by(value.name, value.value)
    return SIGN_LIMITS[name].side if name else value.side


def _is_worse(value: Value, before: Value | None, assessment: Assessment, limits: Limits) -> bool:
    """A value that alerts on its own need only be further out. One that adds a point needs a clear step."""
    alerts_alone = value.weight == news2.RED or bool(limits.passed_by(value.name, value.value))
    if not alerts_alone and (assessment.not_applicable or not value.weight):
        return False
    if before is None or value.weight > before.weight:
        return True
    side = _side(value, limits)
    further = round(side * (value.level - before.level), 6)
    return further > 0 if alerts_alone else further >= SIGNS[value.name].step(side)


def _extend(episode: Episode, concern: Concern, assessment: Assessment, limits: Limits) -> None:
    by_nurse, wrong = assessment.taken_by_nurse, _wrong(concern)
    observed_at = max(by_nurse.values(), default=None)
    is_new_set = assessment.total is not None and observed_at != episode.observed_at
    # Values age out of a score, and an incomplete set can hide one, so lowering asks as much as a recovery.
    is_sure = not any(one.caveat for one in assessment.values)
    may_lower = is_new_set and is_sure and _all_retaken(episode, by_nurse)
    if (concern.severity, concern.total) >= (episode.severity, episode.total) or (may_lower and by_nurse):
        episode.kind, episode.severity, episode.total = concern.kind, concern.severity, concern.total
        episode.values, episode.since_then, episode.is_lone = concern.values, {}, concern.is_lone
        episode.complete = assessment.total is not None
    else:
        later = (one for one in concern.taken if one.time > episode.last_seen)
        episode.since_then |= {one.name: f"{one.label} ({one.attributed})" for one in later}
    episode.peak, episode.observed_at = max(episode.peak, concern.total), observed_at
    episode.last_seen = max(episode.last_seen, concern.seen_at)
    for value in concern.breaches:
        name = limits.passed_by(value.name, value.value) or ""
        where, limit = "above" if SIGN_LIMITS[name].side > 0 else "below", limits.on_signs[name]
        episode.breaches[name] = f"{value.label} ({value.attributed}) is at or {where} the limit of {limit}."
    for value in sorted(dict.fromkeys([*assessment.values, *wrong]), key=lambda one: one.time):
        source = Source(False, value.source_id) if value.entered else Source(True, value.upload_id)
        side = _side(value, limits) if value in wrong else 0
        mark = Mark(value.name, value.level, value.time, side, source, value.origin.is_person, value.exerting)
        episode.marks = episode.marks if mark in episode.marks else with_mark(episode.marks, mark)
    episode.entry = max([episode.entry, *(value.source_id for value in wrong if value.entered)])
    episode.taken |= {value.name: value.time for value in concern.taken}
    episode.measured = sorted({*episode.measured, *(one.name for one in wrong if not one.origin.is_person)})


def _all_retaken(episode: Episode, by_nurse: dict[str, datetime]) -> bool:
    return all(name in by_nurse and by_nurse[name] > time for name, time in episode.taken.items())


def _recovered_at(episode: Episode, assessment: Assessment) -> datetime | None:
    """When the patient was seen to recover, if an assessment that gives no concern shows that."""
    by_nurse = assessment.taken_by_nurse
    later = {name: time for name, time in by_nurse.items() if time > episode.last_seen}
    if episode.taken:
        observed_at = max(later.values(), default=None)
        if not (observed_at and _all_retaken(episode, by_nurse)):
            return None
        # What the patient or their phone has sent since, the nurse had not seen.
        if any(value.entered and value.time > observed_at for value in assessment.values):
            return None
        if episode.kind == Kind.NEWS2 and not assessment.not_applicable:
            return None if assessment.total is None else observed_at
        if not episode.measured:
            return observed_at
    settled = episode.last_seen + RECOVERY_MINUTES * MINUTE
    later |= {one.name: one.time for one in assessment.values if not one.caveat and one.time > settled}
    return max(later[name] for name in episode.measured) if later.keys() >= set(episode.measured) else None


def _sentences(episode: Episode) -> list[str]:
    said = []
    if episode.kind == Kind.NEWS2:
        total = episode.total if episode.complete else f"at least {episode.total} (incomplete)"
        scores = "; ".join(f"{one.label} ({one.attributed}) scores {one.weight}" for one in episode.values)
        said += [f"NEWS2 {total}.", f"{scores}."]
        said += [f"At worst it was {episode.peak}."] if episode.peak > episode.total else []
    elif episode.kind == Kind.DANGER:
        values = "; ".join(f"{one.label}: {one.attributed}" for one in episode.values)
        said.append(f"{values}. NEWS2 does not apply to this patient, but this is dangerous for anybody.")
    if episode.since_then and episode.kind != Kind.SIGN_LIMIT:
        said.append(f"Since then: {'; '.join(episode.since_then.values())}.")
    return [*said, *episode.breaches.values(), *([f"{ONE_READING}."] if episode.is_lone else [])]
