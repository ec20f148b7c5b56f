"""A limit on the respiratory rate, and where a sample stands against it."""

from typing import NamedTuple

from monitor.alerts.rules.kinds import Severity
from monitor.alerts.rules.limits import HIGH_MARGIN, LOW_MARGIN, Limits
from monitor.alerts.rules.samples import Sample
from monitor.alerts.rules.tracking import Verdict
from rrcore.news2 import round_rate
from rrcore.quantiles import chance_below

SEVERE_ABOVE = 10
SEVERE_BELOW = 3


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

    def chance(self, sample: Sample) -> float | None:
        """That the true rate, rounded, is at the limit or past it. None without a distribution."""
        if sample.quantiles is None:
            return None
        below = chance_below(sample.quantiles, self.limit - self.sign / 2)
        return 1 - below if self.sign > 0 else below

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


def bounds(limits: Limits) -> tuple[Bound, Bound]:
    """The high and the low."""
    return Bound(limits.rr_high, 1, HIGH_MARGIN, SEVERE_ABOVE), Bound(
        limits.rr_low, -1, LOW_MARGIN, SEVERE_BELOW
    )
