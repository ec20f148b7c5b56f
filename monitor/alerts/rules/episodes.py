"""Persistence and hysteresis: follows the rate against one limit, a sample at a time."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from statistics import median_low

from monitor.alerts.rules.catalogue import Severity
from monitor.alerts.rules.findings import PAUSES, Mark, with_mark
from monitor.alerts.rules.inference import Run, likely_beyond, repeated_pauses
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.samples import MAX_GAP, Bound, Sample, Verdict

# This many reliable minutes in a row, inside the limit by its margin, end an episode.
RECOVERY_MINUTES = 10
# With nothing reliable outside the margin for this long, a later breach is a new episode.
LAPSE = timedelta(hours=2)
# The worst rate on a weak signal is the worst median of this many minutes, since any one may be far out.
WEAK_PEAK_MINUTES = 5


@dataclass
class Episode:
    """Running tallies, so that an episode of a month is no larger than one of an hour.

    Attributes:
        minutes: The reliable ones past the limit. `weak` and `paused` count the inferred ones.
        rates: How many of all those had each rate.
        is_borne_out: Whether two of a device's own rates, close together, were past the limit.
        at_rest: The peak of what would have been an episode without the minutes of exercise.
    """

    bound: Bound
    start: datetime
    breached_at: datetime
    last_seen: datetime
    severity: Severity = Severity.URGENT
    peak: int | None = None
    minutes: int = 0
    summed_confidence: float = 0
    weak: int = 0
    paused: int = 0
    exerting: int = 0
    counts: int = 0
    own_counts: int = 0
    rates: dict[int, int] = field(default_factory=dict)
    last_few: list[Sample] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    entry: int = 0
    worse_entry: int = 0
    at_rest: int | None = None
    clear_minutes: int = 0
    has_lasted: bool = False
    is_borne_out: bool = False

    @property
    def recovered(self) -> bool:
        return self.clear_minutes >= RECOVERY_MINUTES

    @property
    def samples(self) -> int:
        return self.paused + sum(self.rates.values())

    @property
    def is_mostly_exercise(self) -> bool:
        return 2 * self.exerting > self.samples

    @property
    def typical(self) -> int:
        return median_low(rr for rr, times in self.rates.items() for _ in range(times))

    @property
    def lately(self) -> int:
        return median_low(sample.rr for sample in self.last_few)

    def add(self, samples: list[Sample], bound: Bound) -> None:
        self.bound, self.clear_minutes = bound, 0
        for sample in samples:
            self.start, self.breached_at = min(self.start, sample.time), max(self.breached_at, sample.time)
            self.last_seen = max(self.last_seen, sample.end)
            if sample.paused:
                self.paused += 1
                self.marks = with_mark(self.marks, Mark(PAUSES, 0, sample.time, -1, sample.source))
                continue
            self._tally(sample)
            if sample.reliable:
                self._note(sample.rr, sample)
            if self.weak and (len(self.last_few) == WEAK_PEAK_MINUTES or sample is samples[-1]):
                self._note_weak_rate()

    def _tally(self, sample: Sample) -> None:
        self.rates[sample.rr] = self.rates.get(sample.rr, 0) + 1
        self.last_few = sorted([*self.last_few, sample], key=lambda one: one.time)[-WEAK_PEAK_MINUTES:]
        self.exerting += sample.exerting
        if sample.origin.is_person:
            self.counts += sample.reassures
            self.own_counts += not sample.reassures
            self.entry = max(self.entry, sample.source.id)
        elif sample.reliable:
            self.minutes += 1
            self.summed_confidence += sample.confidence
        else:
            self.weak += 1

    def _note_weak_rate(self) -> None:
        if doubtful := [sample for sample in self.last_few if not sample.reliable]:
            self._note(self.lately, doubtful[-1])

    def _note(self, rr: int, sample: Sample) -> None:
        self.peak = max(rr, rr if self.peak is None else self.peak, key=self.bound.excess)
        self.severity = max(self.severity, self.bound.severity(rr))
        by_person = sample.origin.is_person
        mark = Mark("rr", rr, sample.time, self.bound.side, sample.source, by_person, sample.exerting)
        self.marks = with_mark(self.marks, mark)


@dataclass
class Tracker:
    """`breaches` are those in a row that have not yet lasted long enough, with the echoes among them."""

    episode: Episode | None = None
    breaches: list[Sample] = field(default_factory=list)
    likely: Run = field(default_factory=Run)
    pauses: Run = field(default_factory=Run)

    @property
    def is_idle(self) -> bool:
        return not (self.episode or self.breaches or self.likely.log_odds or self.pauses.until)

    def follow(self, sample: Sample, bound: Bound, limits: Limits) -> list[Episode]:
        """Take a count or a watch's minute, however doubtful. Gives any episode that is now over."""
        # The median of a minute's distribution can lie beyond a limit while its rate does not.
        is_inside = bound.excess(sample.rr) < 0
        if self.is_idle and is_inside and not (sample.quantiles and bound.chance(sample.quantiles) > 0.5):
            return []
        inferred = likely_beyond(self.likely, sample, bound, limits)
        inferred += repeated_pauses(self.pauses, sample, bound, limits)
        if sample.reliable:
            verdict: Verdict | None = bound.judge(sample.rr)
        else:
            verdict = None if is_inside else Verdict.ECHO
        return self.take(sample, verdict, bound, limits.persistence_minutes, inferred)

    def take(
        self, sample: Sample, verdict: Verdict | None, bound: Bound, minutes: int, inferred: list[Sample]
    ) -> list[Episode]:
        """As `follow`, for a sample that has been judged already."""
        over = []
        if self.episode and sample.time - self.episode.last_seen > LAPSE:
            over.append(self._end())
        has_lasted = self._persists(sample, verdict, bound, minutes)
        new = [sample] if verdict is Verdict.BREACH else []
        if self.episode is None and (inferred or has_lasted):
            new = [one for one in self.breaches if one.reliable]
            self.episode = Episode(bound, sample.time, (new + inferred)[0].time, (new + inferred)[0].end)
        if self.episode is None:
            return over
        self.episode.has_lasted |= has_lasted
        if inferred or new:
            self.episode.add(sorted([*inferred, *new], key=lambda one: one.time), bound)
        if verdict is Verdict.NEAR:
            self.episode.last_seen, self.episode.clear_minutes = max(self.episode.last_seen, sample.end), 0
        elif verdict is Verdict.CLEAR and sample.reassures:
            if sample.origin.is_person:
                self.episode.clear_minutes = RECOVERY_MINUTES
            elif not (self.episode.counts or self.episode.own_counts):
                # What a person counted, no machine takes back.
                self.episode.clear_minutes += 1
        return [*over, self._end()] if self.episode.recovered else over

    def _persists(self, sample: Sample, verdict: Verdict | None, bound: Bound, minutes: int) -> bool:
        """Whether a count, or that many minutes that were mostly reliable, have been past the limit."""
        if self.episode and self.episode.has_lasted:
            self.breaches = []
            return True
        reliable = [one for one in self.breaches if one.reliable]
        if verdict is Verdict.CLEAR or (reliable and sample.time - reliable[-1].end > MAX_GAP):
            self.breaches, reliable = [], []
        if verdict is Verdict.BREACH or (verdict is Verdict.ECHO and reliable):
            self.breaches.append(sample)
        if verdict is not Verdict.BREACH:
            return False
        reliable.append(sample)
        critical = sum(bound.severity(one.rr) == Severity.CRITICAL for one in reliable)
        is_long = len(self.breaches) + critical >= minutes and 2 * len(reliable) > minutes
        return is_long or sample.origin.is_person

    def _end(self) -> Episode:
        assert self.episode is not None
        episode, self.episode, self.breaches = self.episode, None, []
        return episode
