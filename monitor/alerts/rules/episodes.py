"""The episodes in a patient's respiratory rate. They depend on the samples alone, not on when they came."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache
from statistics import fmean, median, median_low
from typing import Any, NamedTuple

from monitor.alerts.rules.kinds import Kind, Severity
from monitor.alerts.rules.limits import HIGH_MARGIN, LOW_MARGIN, Limits
from monitor.alerts.rules.samples import Sample
from monitor.alerts.rules.tracking import LAPSE, Stretch, Verdict, stretches
from rrcore.news2 import round_rate

RISE_MINUTES = 30
SEVERE_ABOVE = 10
SEVERE_BELOW = 3
# After a count by hand, the watch's doubts do not ask for another for this long.
COUNT_HOLDS = timedelta(hours=1)
# A device's own rate is the median of those in this long, as on the board.
DEVICE_WINDOW = timedelta(minutes=10)

Baseline = Callable[[datetime], float | None]


class Bound(NamedTuple):
    """A limit, with `sign` 1 if a breach lies above it and -1 if below."""

    limit: int
    sign: int
    margin: int
    severe: int | None = None

    def excess(self, rr: int) -> int:
        return self.sign * (rr - self.limit)

    def is_beyond(self, sample: Sample) -> bool:
        """Whether the sample's whole interval is."""
        nearest = sample.low if self.sign > 0 else sample.high
        return self.excess(sample.rr) >= 0 and self.excess(round_rate(nearest)) >= 0

    def judge(self, rr: int) -> Verdict:
        excess = self.excess(rr)
        if excess >= 0:
            return Verdict.SEVERE if self.severe and excess >= self.severe else Verdict.BREACH
        return Verdict.CLEAR if excess <= -self.margin else Verdict.NEAR

    def severity(self, peak: int) -> Severity:
        return Severity.CRITICAL if self.judge(peak) is Verdict.SEVERE else Severity.URGENT

    @property
    def side(self) -> str:
        return "fast" if self.sign > 0 else "slow"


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


def bounds(limits: Limits) -> tuple[Bound, Bound]:
    """The high and the low."""
    return Bound(limits.rr_high, 1, HIGH_MARGIN, SEVERE_ABOVE), Bound(
        limits.rr_low, -1, LOW_MARGIN, SEVERE_BELOW
    )


def could_breach(sample: Sample, limits: Limits, baseline: Baseline) -> bool:
    """False only if no episode can begin with this sample. Where all are so, a review is spared."""
    if not (sample.from_device or sample.is_reliable(limits.min_confidence)):
        return any(bound.is_beyond(sample) for bound in bounds(limits))
    usual = baseline(sample.time)
    return limits.is_past(sample.rr) or (usual is not None and sample.rr >= round_rate(usual) + limits.rise)


def _judge(sample: Sample, bound: Bound, limits: Limits) -> Verdict | None:
    if sample.is_reliable(limits.min_confidence):
        return bound.judge(sample.rr)
    return Verdict.ECHO if sample.confidence is not None and bound.excess(sample.rr) >= 0 else None


def _beyond(kind: Kind, bound: Bound, samples: Sequence[Sample], limits: Limits) -> Iterator[Episode]:
    judged = ((sample, _judge(sample, bound, limits)) for sample in samples)
    for stretch in stretches(judged, limits.persistence_minutes):
        evidence = _evidence(stretch, bound)
        yield _episode(kind, bound.severity(evidence["peak"]), stretch, evidence)


def _rises(samples: Sequence[Sample], limits: Limits, baseline: Baseline) -> Iterator[Episode]:
    @cache
    def bound_over(usual: float | None) -> Bound | None:
        return None if usual is None else Bound(round_rate(usual) + limits.rise, 1, HIGH_MARGIN)

    def judge(sample: Sample) -> Verdict | None:
        # One count says nothing of how long a rise has lasted.
        bound = None if sample.by_hand else bound_over(baseline(sample.time))
        return _judge(sample, bound, limits) if bound else None

    minutes = max(RISE_MINUTES, limits.persistence_minutes)
    for stretch in stretches(((sample, judge(sample)) for sample in samples), minutes):
        if bound := bound_over(baseline(stretch.breaches[0].time)):
            evidence = {**_evidence(stretch, bound), "baseline": bound.limit - limits.rise}
            yield _episode(Kind.RR_RISE, Severity.WARNING, stretch, evidence)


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
        elif sample.from_device or (counted_at and sample.time - counted_at < COUNT_HOLDS):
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


def _evidence(stretch: Stretch, bound: Bound) -> dict[str, Any]:
    confidences = [sample.confidence for sample in stretch.breaches if sample.confidence is not None]
    return {
        "limit": bound.limit,
        "peak": max((sample.rr for sample in stretch.breaches), key=bound.excess),
        "minutes": len(confidences),
        "confidence": round(fmean(confidences), 2) if confidences else None,
        "counts": len(stretch.breaches) - len(confidences),
    }


def _episode(kind: Kind, severity: Severity, stretch: Stretch, evidence: dict[str, Any]) -> Episode:
    return Episode(kind, severity, stretch.breaches, stretch.last_seen, stretch.recovered, evidence)


def _not_absorbed(lesser: Iterator[Episode], greater: list[Episode]) -> list[Episode]:
    alone = []
    for episode in lesser:
        if host := next(
            (other for other in greater if other.overlaps(episode.start, episode.last_seen)), None
        ):
            host.absorbed.append(episode)
        else:
            alone.append(episode)
    return alone
