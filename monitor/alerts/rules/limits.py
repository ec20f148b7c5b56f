"""The values that an admin can set, and which of them contradict each other."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import timedelta
from functools import cached_property
from typing import Any

from monitor.alerts.rules.sign_limits import SIGN_LIMITS
from rrcore.reading import TRUSTED

# How far inside its limit a rate must come back before an episode ends.
HIGH_MARGIN = 3
LOW_MARGIN = 2


@dataclass(frozen=True)
class Limits:
    """The limits in force for one patient. The defaults are the red bands of NEWS2."""

    rr_high: int = 25
    rr_low: int = 8
    persistence_minutes: int = 5
    min_confidence: float = TRUSTED
    rise: int = 6
    news2_total: int = 5
    stale_minutes: int = 240
    escalate_minutes: int = 15
    silence_minutes: int = 10
    spo2_low: int | None = None
    pulse_low: int | None = None
    pulse_high: int | None = None
    systolic_low: int | None = None
    systolic_high: int | None = None
    temperature_low: float | None = None
    temperature_high: float | None = None

    @property
    def stale_after(self) -> timedelta:
        return timedelta(minutes=self.stale_minutes)

    @property
    def escalate_after(self) -> timedelta:
        return timedelta(minutes=self.escalate_minutes)

    def is_past(self, rr: int) -> bool:
        return not self.rr_low < rr < self.rr_high

    @cached_property
    def on_signs(self) -> dict[str, float]:
        """Those of `SIGN_LIMITS` that are set."""
        return {name: limit for name in SIGN_LIMITS if (limit := getattr(self, name)) is not None}

    def passed_by(self, sign: str, value: Any) -> str | None:
        """Which of `SIGN_LIMITS` a value is at or past, if any."""
        for name, limit in self.on_signs.items():
            if SIGN_LIMITS[name].sign == sign and SIGN_LIMITS[name].excess(value, limit) >= 0:
                return name
        return None

    def overridden(self, *levels: Mapping[str, Any]) -> "Limits":
        """These limits under each level in turn. None inherits."""
        chosen = {name: value for level in levels for name, value in level.items() if value is not None}
        return replace(self, **chosen)

    def contradiction(self) -> str | None:
        """Why these values cannot work together, if they cannot."""
        if self.rr_high - self.rr_low < HIGH_MARGIN + LOW_MARGIN:
            return (
                f"The high limit ({self.rr_high}) must be at least {HIGH_MARGIN + LOW_MARGIN} above the "
                f"low limit ({self.rr_low}), or no rate would count as recovered."
            )
        if self.stale_minutes <= self.persistence_minutes:
            return (
                f"Staleness ({self.stale_minutes} min) must be longer than persistence "
                f"({self.persistence_minutes} min), or a breach would be old before it could alert."
            )
        for sign in ("pulse", "systolic", "temperature"):
            low, high = self.on_signs.get(f"{sign}_low"), self.on_signs.get(f"{sign}_high")
            if low is not None and high is not None and low >= high:
                return f"The high {sign} limit ({high}) must be above the low one ({low})."
        return None


LIMIT_NAMES = tuple(field.name for field in fields(Limits))
