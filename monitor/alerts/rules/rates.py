"""The findings about the respiratory rate: too high, too low, rising, or in need of a count."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from statistics import median
from typing import Any

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.episodes import LAPSE, Episode, Tracker
from monitor.alerts.rules.facts import Clock
from monitor.alerts.rules.findings import Finding, Outcome, counted
from monitor.alerts.rules.limits import HIGH_MARGIN, Limits
from monitor.alerts.rules.samples import MINUTE, Bound, Sample, Verdict, bounds
from monitor.vitals.precedence import Origin
from monitor.vitals.window import WINDOW
from rrcore.news2 import round_rate

# A patient who breathes fast and is never still for longer than this is more likely agitated than exercising.
LONGEST_EXERCISE_MINUTES = 45
# After a count by hand, the watch's doubts do not ask for another for this long.
COUNT_HOLDS = timedelta(hours=1)


def _both_sides() -> dict[int, Tracker]:
    return {1: Tracker(), -1: Tracker()}


@dataclass
class Rates:
    """What the rates so far amount to. The dictionaries are by side.

    Attributes:
        at_rest: Follows the high limit without the minutes of exercise.
        device_rates: A device's last ten minutes of them, or else its last two.
        counted_at: The time of a nurse's last count.
        cleared_at: That of the last one that was inside the limit by its margin.
    """

    breaches: dict[int, Tracker] = field(default_factory=_both_sides)
    reported: dict[int, Tracker] = field(default_factory=_both_sides)
    doubts: dict[int, Tracker] = field(default_factory=_both_sides)
    at_rest: Tracker = field(default_factory=Tracker)
    rise: Tracker = field(default_factory=Tracker)
    device_rates: list[Sample] = field(default_factory=list)
    last_count: int | None = None
    counted_at: datetime | None = None
    cleared_at: dict[int, datetime] = field(default_factory=dict)

    def take(self, samples: list[Sample], limits: Limits, baseline: float | None) -> list[Finding]:
        """Take the samples of one minute of the clock, the machines' first. Gives the episodes that ended."""
        counts = [sample for sample in samples if sample.origin.is_person]
        minutes = [sample for sample in samples if sample.origin == Origin.WATCH]
        reported = self._device_medians(samples, counts)
        ended = []
        for bound in bounds(limits):
            # Of two counts in one minute the worse counts, and a patient's own never holds an episode back.
            past = [count for count in counts if bound.excess(count.rr) >= 0]
            for sample in minutes + (past or [count for count in counts if count.reassures]):
                ended += [_breach(one, limits) for one in self._follow_limit(sample, bound, limits)]
            self._note_worse_counts(counts, bound)
            ended += self._follow_requests([*counts, *minutes, *reported], bound, limits)
        if baseline is not None:
            bound = Bound(round_rate(baseline) + limits.rise, 1, HIGH_MARGIN)
            # One count says nothing of how long a rise has lasted, so only the watch is followed.
            for sample in minutes:
                ended += [_rise(one, limits) for one in self.rise.follow(sample, bound, limits.for_a_rise)]
        self.last_count = counts[-1].rr if counts else self.last_count
        return ended

    def findings(self, limits: Limits, clock: Clock) -> Iterator[Finding]:
        """The episodes that no later sample has ended."""
        kinds = [(self.breaches.values(), _breach), ([self.rise], _rise)]
        kinds += [(self.reported.values(), _reported), (self.doubts.values(), _doubt)]
        for trackers, describe in kinds:
            for episode in filter(None, (tracker.episode for tracker in trackers)):
                finding = describe(episode, limits)
                has_lapsed = clock.is_older(episode.last_seen, LAPSE)
                yield finding if has_lapsed else replace(finding, outcome=None, ended_at=None)

    def settled(self, finding: Finding) -> Finding:
        """A nurse's normal count is the recovery of an episode that lapsed. Any count ends a request."""
        has_lapsed = finding.outcome in (Outcome.LAPSED, Outcome.COUNTED)
        if not (has_lapsed and finding.family in ("rate", "count")):
            return finding
        time = self.counted_at if finding.kind == Kind.COUNT_BY_HAND else self.cleared_at.get(finding.side)
        is_counted = time is not None and time > finding.last_seen
        return replace(finding, outcome=Outcome.COUNTED if is_counted else Outcome.LAPSED)

    def _follow_limit(self, sample: Sample, bound: Bound, limits: Limits) -> list[Episode]:
        tracker = self.breaches[bound.side]
        ended = tracker.follow(sample, bound, limits)
        if sample.origin == Origin.HAND and bound.judge(sample.rr) is Verdict.CLEAR:
            self.cleared_at[bound.side] = sample.time
        if bound.side > 0:
            self.at_rest = Tracker() if ended else self.at_rest
            if not sample.exerting:
                self.at_rest.follow(sample, bound, limits)
            if tracker.episode and self.at_rest.episode:
                tracker.episode.at_rest = max(tracker.episode.at_rest or 0, self.at_rest.episode.peak or 0)
        return ended

    def _note_worse_counts(self, counts: list[Sample], bound: Bound) -> None:
        episode, before = self.breaches[bound.side].episode, self.last_count
        for count in counts:
            is_worse = before is None or bound.excess(count.rr) > bound.excess(before)
            if episode and is_worse and bound.excess(count.rr) >= 0:
                episode.worse_entry = max(episode.worse_entry, count.source.id)
            before = count.rr

    def _device_medians(self, samples: list[Sample], counts: list[Sample]) -> list[Sample]:
        """A device's own rate is the median of its last ten minutes since a nurse's count."""
        medians = []
        if by_nurse := [count for count in counts if count.reassures]:
            self.device_rates, self.counted_at = [], by_nurse[-1].time
        for sample in (one for one in samples if one.origin == Origin.DEVICE):
            window = [one for one in self.device_rates if sample.time - one.time < WINDOW]
            before = [one for one in self.device_rates[-1:] if sample.time - one.time <= LAPSE]
            self.device_rates = [*(window or before), sample]
            rr = round_rate(median(one.rr for one in (*window, sample)))
            medians.append(sample._replace(rr=rr, reliable=True))
        return medians

    def _follow_requests(self, samples: list[Sample], bound: Bound, limits: Limits) -> Iterator[Finding]:
        """Any count by a nurse answers both kinds of request, whatever it shows."""
        device, doubts = self.reported[bound.side], self.doubts[bound.side]
        for sample in samples:
            verdict = Verdict.CLEAR if sample.origin == Origin.HAND else bound.judge(sample.rr)
            if sample.origin in (Origin.HAND, Origin.DEVICE):
                # A device may give one rate an hour, so it need not last.
                yield from (_reported(one, limits) for one in device.take(sample, verdict, bound, 1, []))
                if device.episode and sum(bound.excess(one.rr) >= 0 for one in self.device_rates) > 1:
                    device.episode.is_borne_out = True
            could_matter = verdict is Verdict.BREACH or not doubts.is_idle
            if could_matter and (sample.origin == Origin.HAND or self._may_doubt(sample, bound)):
                # Doubtful minutes get no double weight.
                judged = sample._replace(reliable=True), verdict, bound._replace(critical=None)
                over = doubts.take(*judged, limits.persistence_minutes, [])
                yield from (_doubt(one, limits) for one in over)

    def _may_doubt(self, sample: Sample, bound: Bound) -> bool:
        was_counted = self.counted_at and sample.time - self.counted_at < COUNT_HOLDS
        is_telling = not sample.paused and (sample.reliable or bound.is_beyond(sample))
        return sample.origin == Origin.WATCH and is_telling and not was_counted


def _finding(kind: Kind, episode: Episode, limits: Limits, **particular: Any) -> Finding:
    """The episode as one that is over."""
    shared: dict[str, Any] = {
        "side": episode.bound.side,
        "severity": episode.severity,
        "start": episode.start,
        "breached_at": episode.breached_at,
        "last_seen": episode.last_seen,
        "outcome": Outcome.RECOVERED if episode.recovered else Outcome.LAPSED,
        "ended_at": episode.last_seen,
        "peak": episode.peak,
        "marks": tuple(episode.marks),
        "lasts": limits.persistence_minutes * MINUTE,
        "entry": episode.entry,
        "worse_entry": episode.worse_entry,
        "from_exercise": episode.is_mostly_exercise,
    }
    return Finding(kind=kind, **shared | particular)


def _breach(episode: Episode, limits: Limits) -> Finding:
    kind, severity, remark = Kind.RR_HIGH if episode.bound.side > 0 else Kind.RR_LOW, episode.severity, ""
    if kind == Kind.RR_HIGH and episode.exerting:
        if episode.at_rest:
            severity = episode.bound.severity(episode.at_rest)
            remark = "There was vigorous movement too, but it also lasted at rest."
            remark += f" At rest it reached {episode.at_rest}/min." if episode.at_rest != episode.peak else ""
        elif episode.samples >= LONGEST_EXERCISE_MINUTES:
            severity = Severity.URGENT
            remark = "There was vigorous movement throughout, for longer than exercise is likely to explain."
        else:
            severity = Severity.WARNING
            remark = "It was during or just after vigorous movement, and has not been seen to last at rest."
    told = _account(episode, after=remark)
    told |= {"severity": severity, "from_exercise": severity == Severity.WARNING}
    return _finding(kind, episode, limits, **told)


def _rise(episode: Episode, limits: Limits) -> Finding:
    remark = "Most of it was during or just after vigorous movement." if episode.is_mostly_exercise else ""
    told = _account(episode, f"The baseline is {episode.bound.limit - limits.rise}/min.", remark)
    return _finding(Kind.RR_RISE, episode, limits.for_a_rise, severity=Severity.WARNING, **told)


def _account(episode: Episode, before: str = "", after: str = "") -> dict[str, Any]:
    """The summary, and the likely rates where doubtful minutes have the last word."""
    about = episode.typical if episode.weak and not episode.has_lasted else None
    is_weak_now = about or (episode.weak and not any(sample.reliable for sample in episode.last_few))
    said = [before]
    if about and episode.peak is not None:
        worst = f" and {episode.peak} at worst" if abs(episode.peak - about) >= 5 else ""
        minutes = counted(episode.minutes + episode.weak, "minute")
        said.append(f"About {about}/min for {minutes}{worst}, on a weak signal.")
    elif episode.peak is not None:
        reach, side = ("Up", "more") if episode.bound.side > 0 else ("Down", "less")
        said.append(f"{reach} to {episode.peak}/min; {episode.bound.limit} or {side} in {_basis(episode)}.")
        said.append(f"Lately about {episode.lately}/min." if is_weak_now else "")
    if episode.paused:
        said.append(f"Breathing seemed to pause for long in {counted(episode.paused, 'minute')}.")
    summary = " ".join(filter(None, [*said, after]))
    return {"summary": summary, "about": about, "lately": episode.lately if is_weak_now else None}


def _basis(episode: Episode) -> str:
    parts = []
    if episode.minutes:
        confidence = round(episode.summed_confidence / episode.minutes, 2)
        parts.append(f"{counted(episode.minutes, 'trusted minute')} (mean confidence {confidence:.0%})")
    if episode.counts:
        parts.append(f"{counted(episode.counts, 'count')} by hand")
    if episode.own_counts:
        parts.append(f"{counted(episode.own_counts, 'count')} by the patient or a carer")
    weak = f", and probably in {episode.weak} more on a weak signal" if episode.weak else ""
    return " and ".join(parts) + weak


def _reported(episode: Episode, limits: Limits) -> Finding:
    bound, readings = episode.bound, counted(episode.samples if episode.is_borne_out else 1, "reading")
    summary = f"The device’s own rate went {'up' if bound.side > 0 else 'down'} to {episode.peak}/min, "
    summary += f"and was past the limit of {bound.limit} in {readings}. Only a count can confirm it."
    is_exercise = bound.side > 0 and episode.exerting == episode.samples < LONGEST_EXERCISE_MINUTES
    severity = episode.severity if episode.is_borne_out and not is_exercise else Severity.WARNING
    return _finding(Kind.COUNT_BY_HAND, episode, limits, summary=summary, subject="device", severity=severity)


def _doubt(episode: Episode, limits: Limits) -> Finding:
    readings = counted(episode.samples, "uncertain reading")
    pace = "fast" if episode.bound.side > 0 else "slow"
    summary = f"{readings} suggested {pace} breathing, around {episode.typical}/min. Only a count can tell."
    finding = _finding(Kind.COUNT_BY_HAND, episode, limits, summary=summary)
    return replace(finding, severity=Severity.ADVISORY, peak=None, marks=())
