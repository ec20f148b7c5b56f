"""The values that an admin can set, and how those of several levels combine."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import timedelta
from functools import cached_property
from typing import Any, NamedTuple

from monitor.vitals.assessment import RECENT
from rrcore.reading import TRUSTED

# How far inside its limit a rate must come back before an episode ends.
HIGH_MARGIN, LOW_MARGIN = 3, 2
RISE_MINUTES = 30

Values = Mapping[str, Any]


class SignLimit(NamedTuple):
    """`side` is 1 if a value alerts at the limit or above, and -1 if at it or below."""

    sign: str
    side: int


# These add alerts, and take none from NEWS2.
SIGN_LIMITS = {
    "spo2_low": SignLimit("spo2", -1),
    "pulse_low": SignLimit("pulse", -1),
    "pulse_high": SignLimit("pulse", 1),
    "systolic_low": SignLimit("systolic_bp", -1),
    "systolic_high": SignLimit("systolic_bp", 1),
    "temperature_low": SignLimit("temperature", -1),
    "temperature_high": SignLimit("temperature", 1),
}


class Clash(NamedTuple):
    names: tuple[str, str]
    why: str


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
    def old_after(self) -> timedelta:
        """When an episode no longer speaks of the present. A value that still counts always does."""
        return max(self.stale_after, RECENT)

    def is_past(self, rr: int) -> bool:
        return not self.rr_low < rr < self.rr_high

    @cached_property
    def on_signs(self) -> dict[str, float]:
        """Those of `SIGN_LIMITS` that are set."""
        return {name: limit for name in SIGN_LIMITS if (limit := getattr(self, name)) is not None}

    @cached_property
    def for_a_rise(self) -> "Limits":
        return replace(self, persistence_minutes=max(RISE_MINUTES, self.persistence_minutes))

    def passed_by(self, sign: str, value: Any) -> str | None:
        """Which of `SIGN_LIMITS` a value is at or past, if any."""
        for name, limit in self.on_signs.items():
            if SIGN_LIMITS[name].sign == sign and SIGN_LIMITS[name].side * (value - limit) >= 0:
                return name
        return None

    def overridden(self, *levels: Values) -> "Limits":
        """These limits under each level in turn. None inherits."""
        chosen = {name: value for level in levels for name, value in level.items() if value is not None}
        return replace(self, **chosen)

    def tightened(self, other: "Limits") -> "Limits":
        """With each limit on a value taken from whichever of the two alerts sooner."""
        sides = {"rr_high": 1, "rr_low": -1, "news2_total": 1, "rise": 1}
        tightest = {}
        for name, side in (sides | {name: limit.side for name, limit in SIGN_LIMITS.items()}).items():
            both = [value for limits in (self, other) if (value := getattr(limits, name)) is not None]
            tightest[name] = (min if side > 0 else max)(both, default=None)
        return self.overridden(tightest)

    def clash(self) -> Clash | None:
        """Two values that cannot work together, if there are any."""
        if self.rr_high - self.rr_low < HIGH_MARGIN + LOW_MARGIN:
            why = f"The high limit ({self.rr_high}) must be at least {HIGH_MARGIN + LOW_MARGIN} above the "
            why += f"low limit ({self.rr_low}), or no rate would count as recovered."
            return Clash(("rr_high", "rr_low"), why)
        if self.stale_minutes <= self.persistence_minutes:
            why = f"Staleness ({self.stale_minutes} min) must be longer than persistence "
            why += f"({self.persistence_minutes} min), or a breach would be old before it could alert."
            return Clash(("stale_minutes", "persistence_minutes"), why)
        for sign in ("pulse", "systolic", "temperature"):
            low, high = self.on_signs.get(f"{sign}_low"), self.on_signs.get(f"{sign}_high")
            if low is not None and high is not None and low >= high:
                why = f"The high {sign} limit ({high}) must be above the low one ({low})."
                return Clash((f"{sign}_high", f"{sign}_low"), why)
        return None


LIMIT_NAMES = tuple(field.name for field in fields(Limits))


def combined(*levels: Values) -> Limits:
    """The limits under these levels, the most general first.

    Saving refuses a clash, but a transfer or a birthday can bring one about. The more general of the two
    values then gives way, and every other value stays.
    """
    left = [{name: value for name, value in level.items() if value is not None} for level in levels]
    while clash := (limits := Limits().overridden(*left)).clash():
        set_at = {name: depth for depth, level in enumerate(left) for name in clash.names if name in level}
        name = min(set_at, key=set_at.__getitem__)
        del left[set_at[name]][name]
    return limits
