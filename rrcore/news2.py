"""The National Early Warning Score 2 (Royal College of Physicians, 2017, charts 1 and 4).

The chart has bands for whole numbers only (tenths for temperature), so each value is rounded half up,
once. Show, score and alert on that same number: `round` and `:.0f` turn 24.5 into 24 and hide a red score.
"""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

PARAMETERS = ("rr", "spo2", "oxygen", "systolic_bp", "pulse", "consciousness", "temperature")
RED = 3
"""The sub-score that calls for a medical review on its own."""


class Band(NamedTuple):
    """Rounded values from `low` to `high`, both included. None is an open end."""

    low: float | None
    high: float | None
    score: int


RR_BANDS = (Band(None, 8, 3), Band(9, 11, 1), Band(12, 20, 0), Band(21, 24, 2), Band(25, None, 3))
_SPO2_SCALE_1 = (Band(None, 91, 3), Band(92, 93, 2), Band(94, 95, 1), Band(96, None, 0))
_SPO2_SCALE_2 = (Band(None, 83, 3), Band(84, 85, 2), Band(86, 87, 1), Band(88, 92, 0))
_SPO2_SCALE_2_AIR = (*_SPO2_SCALE_2, Band(93, None, 0))
SPO2_SCALE_2_ON_OXYGEN = (*_SPO2_SCALE_2, Band(93, 94, 1), Band(95, 96, 2), Band(97, None, 3))
_SYSTOLIC_BP = (Band(None, 90, 3), Band(91, 100, 2), Band(101, 110, 1), Band(111, 219, 0), Band(220, None, 3))
_PULSE = (
    Band(None, 40, 3),
    Band(41, 50, 1),
    Band(51, 90, 0),
    Band(91, 110, 1),
    Band(111, 130, 2),
    Band(131, None, 3),
)
_TEMPERATURE = (
    Band(None, 35.0, 3),
    Band(35.1, 36.0, 1),
    Band(36.1, 38.0, 0),
    Band(38.1, 39.0, 1),
    Band(39.1, None, 2),
)
BANDS = {
    "rr": RR_BANDS,
    "spo2": _SPO2_SCALE_1,
    "systolic_bp": _SYSTOLIC_BP,
    "pulse": _PULSE,
    "temperature": _TEMPERATURE,
}
"""For drawing the chart, with SpO2 on scale 1."""

_CONSCIOUSNESS = {"A": 0, "C": 3, "V": 3, "P": 3, "U": 3}
# Enough digits for the largest float.
_HALF_UP = Context(prec=320, rounding=ROUND_HALF_UP)


@dataclass(frozen=True)
class Score:
    """The sub-score of each of `PARAMETERS` in `parts`, None where its input is missing."""

    parts: dict[str, int | None]

    @property
    def total(self) -> int | None:
        return None if None in self.parts.values() else self.lower_bound

    @property
    def risk(self) -> str | None:
        """One of "low", "low-medium", "medium" and "high", or None while an input is missing."""
        return None if self.total is None else self.least_risk

    @property
    def lower_bound(self) -> int:
        """The sum of the known sub-scores. It may raise concern, but never reassure."""
        return sum(part for part in self.parts.values() if part is not None)

    @property
    def least_risk(self) -> str:
        """The risk if every missing input scored 0."""
        if self.lower_bound >= 7:
            return "high"
        if self.lower_bound >= 5:
            return "medium"
        return "low-medium" if RED in self.parts.values() else "low"


def score(
    *,
    rr: float | None = None,
    spo2: float | None = None,
    spo2_scale: int | None = 1,
    on_oxygen: bool | None = None,
    systolic_bp: float | None = None,
    pulse: float | None = None,
    acvpu: str | None = None,
    temperature_c: float | None = None,
) -> Score:
    """Score one set of observations. None or NaN is missing, and never scores 0.

    NEWS2 is not for under-16s or in pregnancy.

    Args:
        rr, pulse: Per minute.
        spo2: Oxygen saturation in per cent.
        spo2_scale: 1, or 2 where a clinician has chosen it for hypercapnic respiratory failure.
        on_oxygen: Whether the patient has supplemental oxygen.
        systolic_bp: In mmHg.
        acvpu: A (alert), C (new confusion), V (voice), P (pain) or U (unresponsive).
        temperature_c: In degrees Celsius.

    Raises:
        ValueError: A value cannot be a measurement.

    Example:
        >>> score(rr=24.5, spo2=97, on_oxygen=False, systolic_bp=120, pulse=70, acvpu="A",
        ...       temperature_c=37).risk
        'low-medium'
    """
    oxygen = _oxygen(on_oxygen)
    return Score(
        {
            "rr": rr_score(rr),
            "spo2": _spo2_score(_rounded(spo2, "spo2", most=100), spo2_scale, oxygen),
            "oxygen": None if oxygen is None else 2 * oxygen,
            "systolic_bp": _look_up(_rounded(systolic_bp, "systolic_bp"), _SYSTOLIC_BP),
            "pulse": _look_up(_rounded(pulse, "pulse"), _PULSE),
            "consciousness": _consciousness_score(acvpu),
            "temperature": _look_up(_rounded(temperature_c, "temperature_c", places=1), _TEMPERATURE),
        }
    )


def rr_score(rr: float | None) -> int | None:
    """The sub-score of a respiratory rate. On its own it is not a NEWS2 score."""
    return _look_up(_rounded(rr, "rr"), RR_BANDS)


def round_rate(rate: float) -> int:
    """The whole number to show, score and alert on: 24.5 gives 25, and 20.45 gives 20."""
    # A half is exact in binary, so this needs no decimals, which are slow.
    whole = math.floor(rate)
    return whole + int(rate - whole >= 0.5)


def round_half_up(value: float, places: int = 0) -> float:
    """Round the number as it is written, so that 38.05 gives 38.1 although the float lies just below."""
    if places == 0 and isinstance(value, int | float) and 0 <= value < math.inf:
        return float(round_rate(value))
    return float(_HALF_UP.quantize(Decimal(str(value)), Decimal(1).scaleb(-places)))


def _missing(value: object) -> bool:
    return value is None or value != value  # Only NaN differs from itself.


def _rounded(value: float | None, name: str, places: int = 0, most: float = math.inf) -> float | None:
    if value is None or _missing(value):
        return None
    try:
        rounded = round_half_up(value, places)
    except ArithmeticError:
        raise ValueError(f"{name} must be a finite number, but it is {value!r}.") from None
    if not 0 <= rounded <= most:
        raise ValueError(f"{name} cannot be {value}.")
    return rounded


def _look_up(value: float | None, bands: tuple[Band, ...]) -> int | None:
    if value is None:
        return None
    return next(band.score for band in bands if band.high is None or value <= band.high)


def _oxygen(on_oxygen: bool | None) -> bool | None:
    if _missing(on_oxygen):
        return None
    if on_oxygen not in (True, False):
        raise ValueError(f"on_oxygen must be True or False, but it is {on_oxygen!r}.")
    return bool(on_oxygen)


def _spo2_score(spo2: float | None, scale: int | None, on_oxygen: bool | None) -> int | None:
    if _missing(scale):
        return None
    if scale == 1:
        return _look_up(spo2, _SPO2_SCALE_1)
    if scale != 2:
        raise ValueError(f"spo2_scale must be 1 or 2, but it is {scale!r}.")
    on_air, with_oxygen = _look_up(spo2, _SPO2_SCALE_2_AIR), _look_up(spo2, SPO2_SCALE_2_ON_OXYGEN)
    if on_oxygen is None:
        return on_air if on_air == with_oxygen else None
    return with_oxygen if on_oxygen else on_air


def _consciousness_score(acvpu: str | None) -> int | None:
    if _missing(acvpu) or acvpu == "":
        return None
    level = str(acvpu).strip().upper()
    if level not in _CONSCIOUSNESS:
        raise ValueError(f"acvpu must be A, C, V, P or U, but it is {acvpu!r}.")
    return _CONSCIOUSNESS[level]
