"""Alert limits on the signs other than the rate. They add alerts, and take none from NEWS2."""

from typing import NamedTuple


class SignLimit(NamedTuple):
    """`side` is 1 if a value alerts at the limit or above, and -1 if at it or below."""

    sign: str
    side: int

    def excess(self, value: float, limit: float) -> float:
        return self.side * (value - limit)


SIGN_LIMITS = {
    "spo2_low": SignLimit("spo2", -1),
    "pulse_low": SignLimit("pulse", -1),
    "pulse_high": SignLimit("pulse", 1),
    "systolic_low": SignLimit("systolic_bp", -1),
    "systolic_high": SignLimit("systolic_bp", 1),
    "temperature_low": SignLimit("temperature", -1),
    "temperature_high": SignLimit("temperature", 1),
}
"""By the field of `Limits` that holds each."""
