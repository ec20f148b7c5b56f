"""The episodes in a patient's respiratory rate. They depend on the samples alone, not on when they came."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cache
from statistics import fmean, median, median_low
from typing import Any

from monitor.alerts.rules.bounds import Bound, bounds
from monitor.alerts.rules.inference import likely_beyond, repeated_pauses
from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.rules.limits import HIGH_MARGIN, Limits
from monitor.alerts.rules.samples import Sample
from monitor.alerts.rules.tracking import LAPSE, Stretch, Verdict, stretches
from rrcore.news2 import round_rate

RISE_MINUTES = 30
# A patient who breathes fast and is never still for longer than this is more likely agitated than exercising.
LONGEST_EXERCISE_MINUTES = 45
# After a count by hand, the watch's doubts do not ask for another for this long.
COUNT_HOLDS = timedelta(hours=1)
# A device's own rate is the median of those in this long, as on the board.
DEVICE_WINDOW = timedelta(minutes=10)
# The worst rate on a weak signal is the worst median of this many minutes, since any one may be far out.
WEAK_PEAK_MINUTES = 5

Baseline = Callable[[datetime], float | None]


@dataclass
class Episode:
    """`absorbed` holds the lesser episodes that this one makes needless."""

    kind: Kind
    severity: Severity
    breaches: list[Sample]
    last_seen: datetime
    recovered: bool
    evidence: dict[str, Any]
    absorbed: list["Episode"] = field(default_factory=list)

    @property
    def start(self) -> datetime:
        return self.breaches[0].time

    def overlaps(self, since: datetime, until: datetime) -> bool:
        return self.start <= until and since <= self.last_seen

    def explains(self, lesser: "Episode") -> bool:
        """A warning about exercise does not cover what mostly happened at rest."""
        if self.evidence.get("exertion") == "only" and not _is_mostly_exertion(lesser.breaches):
            return False
        return self.overlaps(lesser.start, lesser.last_seen)

    def is_over(self, now: datetime) -> bool:
        return self.recovered or now - self.last_seen > LAPSE

    def lasted_from(self, time: datetime, minutes: int) -> bool:
        return sum(sample.end > time for sample in self.breaches) >= minutes


def find_episodes(
    samples: Sequence[Sample], limits: Limits, baseline: Baseline | None = None
) -> list[Episode]:
    """The episodes of every kind, in order of their start. `samples` must be in order of time."""
    # A patient's own count can begin an episode, but neither ends one nor holds one back.
    samples = [one for one in samples if one.reassures or not one.by_hand or limits.is_past(one.rr)]
    high, low = bounds(limits)
    upwards = list(_beyond(Kind.RR_HIGH, high, samples, limits))
    downwards = list(_beyond(Kind.RR_LOW, low, samples, limits))
    rises = _not_absorbed(_rises(samples, limits, baseline), upwards) if baseline else []
    doubts = []
    for bound, greater in ((high, upwards), (low, downwards)):
        reported = _not_absorbed(_reported(bound, samples), greater)
        doubts += reported + _not_absorbed(_doubts(bound, samples, limits), greater + reported)
    return sorted([*upwards, *downwards, *rises, *doubts], key=lambda episode: episode.start)


def could_breach(sample: Sample, limits: Limits, baseline: Baseline) -> bool:
    """False only if no episode can begin with this sample. Where all are so, a review is spared."""
    if not (sample.from_device or sample.quantiles or sample.is_reliable(limits.min_confidence)):
        return any(bound.is_beyond(sample) for bound in bounds(limits))
    usual = baseline(sample.time)
    return limits.is_past(sample.rr) or (usual is not None and sample.rr >= round_rate(usual) + limits.rise)


def _judge(sample: Sample, bound: Bound, limits: Limits, inferred: set[datetime]) -> Verdict | None:
    if sample.is_reliable(limits.min_confidence):
        return bound.judge(sample.rr)
    if sample.confidence is None or bound.excess(sample.rr) < 0:
        return None
    return Verdict.INFERRED if sample.time in inferred else Verdict.ECHO


def _stretches(bounded: Sequence[tuple[Sample, Bound]], limits: Limits) -> Iterator[Stretch]:
    inferred = likely_beyond(bounded, limits) | repeated_pauses(bounded, limits)
    judged = ((sample, _judge(sample, bound, limits, inferred)) for sample, bound in bounded)
    return stretches(judged, limits.persistence_minutes)


def _beyond(kind: Kind, bound: Bound, samples: Sequence[Sample], limits: Limits) -> Iterator[Episode]:
    for stretch in _stretches([(sample, bound) for sample in samples], limits):
        evidence = _evidence(stretch, bound, limits)
        severity = Severity.URGENT if evidence["peak"] is None else bound.severity(evidence["peak"])
        beyond = stretch.samples
        if bound.sign > 0 and any(sample.exerting for sample in beyond):
            during = (one for one in samples if beyond[0].time <= one.time <= stretch.last_seen)
            at_rest = _stretches([(one, bound) for one in during if not one.exerting], limits)
            peaks = [_evidence(each, bound, limits)["peak"] for each in at_rest]
            severity = bound.severity(max(peaks)) if peaks else Severity.WARNING
            evidence |= {"exertion": "outlasted", "at_rest": max(peaks)} if peaks else {"exertion": "only"}
            if not peaks and len(beyond) >= LONGEST_EXERCISE_MINUTES:
                severity, evidence["exertion"] = Severity.URGENT, "long"
        yield _episode(kind, severity, stretch, evidence)


def _rises(samples: Sequence[Sample], limits: Limits, baseline: Baseline) -> Iterator[Episode]:
    @cache
    def bound_over(usual: float | None) -> Bound | None:
        return None if usual is None else Bound(round_rate(usual) + limits.rise, 1, HIGH_MARGIN)

    # One count says nothing of how long a rise has lasted.
    measured = ((sample, bound_over(baseline(sample.time))) for sample in samples if not sample.by_hand)
    slow = replace(limits, persistence_minutes=max(RISE_MINUTES, limits.persistence_minutes))
    for stretch in _stretches([(sample, bound) for sample, bound in measured if bound], slow):
        if bound := bound_over(baseline(stretch.samples[0].time)):
            evidence = {**_evidence(stretch, bound, slow), "baseline": bound.limit - limits.rise}
            if _is_mostly_exertion(stretch.samples):
                evidence["exertion"] = "mostly"
            yield _episode(Kind.RR_RISE, Severity.WARNING, stretch, evidence)


def _is_mostly_exertion(samples: Sequence[Sample]) -> bool:
    return 2 * sum(sample.exerting for sample in samples) > len(samples)


def _doubts(bound: Bound, samples: Sequence[Sample], limits: Limits) -> Iterator[Episode]:
    for stretch in stretches(_suspicions(bound, samples, limits), limits.persistence_minutes):
        evidence = {
            "minutes": len(stretch.breaches),
            "typical": median_low(sample.rr for sample in stretch.breaches),
            "side": bound.side,
        }
        yield _episode(Kind.COUNT_BY_HAND, Severity.ADVISORY, stretch, evidence)


def _suspicions(bound: Bound, samples: Sequence[Sample], limits: Limits) -> Iterator[tuple[Sample, Verdict]]:
    counted_at = None
    for sample in samples:
        if sample.by_hand:
            counted_at = sample.time
            yield sample, Verdict.CLEAR
        elif sample.from_device or sample.paused or (counted_at and sample.time - counted_at < COUNT_HOLDS):
            continue
        elif sample.is_reliable(limits.min_confidence):
            verdict = bound.judge(sample.rr)
            yield sample, Verdict.BREACH if verdict is Verdict.SEVERE else verdict
        elif bound.is_beyond(sample):
            yield sample, Verdict.BREACH


def _reported(bound: Bound, samples: Sequence[Sample]) -> Iterator[Episode]:
    """A device may give one rate in an hour, so nothing can wait to see whether it lasts."""
    for stretch in stretches(_device_rates(bound, samples), minutes=1):
        peak = max((sample.rr for sample in stretch.breaches), key=bound.excess)
        evidence = {"peak": peak, "limit": bound.limit, "side": bound.side, "reported": len(stretch.breaches)}
        yield _episode(Kind.COUNT_BY_HAND, bound.severity(peak), stretch, evidence)


def _device_rates(bound: Bound, samples: Sequence[Sample]) -> Iterator[tuple[Sample, Verdict]]:
    window: list[Sample] = []
    for sample in samples:
        if sample.by_hand:
            window = []
            yield sample, Verdict.CLEAR
        elif sample.from_device:
            window = [*(one for one in window if sample.time - one.time < DEVICE_WINDOW), sample]
            rr = round_rate(median(one.rr for one in window))
            yield sample._replace(rr=rr), bound.judge(rr)


def _evidence(stretch: Stretch, bound: Bound, limits: Limits) -> dict[str, Any]:
    """Where reliable samples would not have been enough, `about` is the rate that the minutes suggest.

    `lately` is that of the last few, there and wherever none of those was reliable.
    """
    confidences = [sample.confidence for sample in stretch.breaches if sample.confidence is not None]
    peaks = [sample.rr for sample in stretch.breaches]
    evidence: dict[str, Any] = {
        "limit": bound.limit,
        "minutes": len(confidences),
        "confidence": round(fmean(confidences), 2) if confidences else None,
        "counts": len(stretch.breaches) - len(confidences),
    }
    if own := sum(sample.by_hand and not sample.reassures for sample in stretch.breaches):
        evidence["own_counts"] = own
    if paused := sum(sample.paused for sample in stretch.inferred):
        evidence["paused"] = paused
    if weak := len(stretch.inferred) - paused:
        evidence["weak"] = weak
        rated = [sample for sample in stretch.samples if not sample.paused]
        rates = [sample.rr for sample in rated]
        starts = range(max(1, len(rates) - WEAK_PEAK_MINUTES + 1))
        peaks += [median_low(rates[start : start + WEAK_PEAK_MINUTES]) for start in starts]
        if not stretch.has_lasted(limits.persistence_minutes):
            evidence["about"] = median_low(rates)
        last = rated[-WEAK_PEAK_MINUTES:]
        if "about" in evidence or not any(sample.is_reliable(limits.min_confidence) for sample in last):
            evidence["lately"] = median_low(sample.rr for sample in last)
    return {**evidence, "peak": max(peaks, key=bound.excess, default=None)}


def _episode(kind: Kind, severity: Severity, stretch: Stretch, evidence: dict[str, Any]) -> Episode:
    return Episode(kind, severity, stretch.samples, stretch.last_seen, stretch.recovered, evidence)


def _not_absorbed(lesser: Iterator[Episode], greater: list[Episode]) -> list[Episode]:
    alone = []
    for episode in lesser:
        if host := next((other for other in greater if other.explains(episode)), None):
            host.absorbed.append(episode)
        else:
            alone.append(episode)
    return alone
