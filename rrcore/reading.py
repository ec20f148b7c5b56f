"""What every method gives: one reading per minute."""

from dataclasses import dataclass
from enum import StrEnum

from rrcore.quantiles import chance_below

TRUSTED = 0.8
"""A reading is trusted from this confidence up."""

TOLERANCE = 2.0
"""A rate is right within this many breaths per minute of the truth."""


class Reason(StrEnum):
    """Why a rate is missing or doubtful."""

    MOTION = "motion"
    WEAK_PULSE = "weak pulse"
    IRREGULAR_PULSE = "irregular pulse"
    NOT_WORN = "not worn"
    GAP = "gap"
    SOURCES_DISAGREE = "sources disagree"
    PAUSES = "pauses in breathing"


@dataclass(frozen=True, slots=True)
class Reading:
    """The respiratory rate of one span of a recording, and how far to trust it.

    Attributes:
        start_s, end_s: Seconds from the start of the recording.
        rr: Breaths per minute.
        low, high: An 80% interval for the true rate.
        confidence: The probability that `rr` is within 2/min of the truth. It is 0 without a rate, and
            None for a rate that a device worked out itself.
        agreement: How well the fused sources agree, from 0 to 1.
        csr: The share of this minute's windows that gave a rate.
        pulse: Beats per minute.
        motion: The root mean square of the acceleration in g, gravity removed.
        reason: Why the rate is missing or doubtful. A trusted reading has none.
        quantiles: The distribution of the true rate, at `rrcore.quantiles.LEVELS`. Only `auto` gives one, and
            it may do so for a minute that is too weak for a rate.
    """

    start_s: float
    end_s: float
    rr: float | None = None
    low: float | None = None
    high: float | None = None
    confidence: float | None = 0.0
    agreement: float | None = 0.0
    csr: float | None = 0.0
    pulse: float | None = None
    motion: float | None = None
    reason: Reason | None = None
    quantiles: tuple[float, ...] | None = None

    @property
    def trusted(self) -> bool:
        return self.rr is not None and self.confidence is not None and self.confidence >= TRUSTED

    def chance_above(self, rate: float) -> float | None:
        """The probability that the true rate is over `rate`, or None without a distribution."""
        return None if self.quantiles is None else 1 - chance_below(self.quantiles, rate)

    def chance_below(self, rate: float) -> float | None:
        """The probability that the true rate is under `rate`, or None without a distribution."""
        return None if self.quantiles is None else chance_below(self.quantiles, rate)


@dataclass(frozen=True)
class Estimate:
    """The readings of a recording, and the method that made them."""

    readings: list[Reading]
    method: str
    version: str
