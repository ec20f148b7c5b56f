"""The patients whom NEWS2 is not for, and the values that are dangerous even for them.

These limits are no early-warning chart. They lie where obstetric and paediatric charts alike call for help,
and the respiratory rate is left to each patient's alert limits.
"""

from bisect import bisect_right
from datetime import date, datetime
from typing import Any, NamedTuple, Protocol

from rrcore import news2

YOUNGEST = 16
FEVER = 38.0

# A value at either end of a pair, or beyond it, is dangerous.
_AT_ANY_AGE = {"temperature": (35.0, 40.0)}
_FROM_AGE = {
    12: {"systolic_bp": (89, 160), "pulse": (40, 131)},
    5: {"systolic_bp": (79, 160), "pulse": (50, 160)},
    0: {"systolic_bp": (70, 160), "pulse": (60, 180)},
}
_HIGHEST_DANGEROUS_SPO2 = {1: 91, 2: 83}
# From each age in months, the 1st and 99th centiles of healthy children's breathing (Fleming et al., 2011).
_CHILDREN_BREATHE = {
    0: (25, 66),
    3: (24, 64),
    6: (23, 61),
    9: (22, 58),
    12: (21, 53),
    18: (19, 46),
    24: (18, 38),
    36: (17, 33),
    48: (17, 29),
    72: (16, 27),
    96: (14, 25),
    144: (12, 23),
    180: (11, 22),
}


class Flags(Protocol):
    """The facts about a patient that change how their values are judged."""

    @property
    def birth_date(self) -> date | None: ...
    @property
    def pregnant(self) -> bool: ...
    @property
    def spo2_scale(self) -> int: ...


class Exclusion(NamedTuple):
    """`breathing` is the normal range of the rate for a child, and None for an adult."""

    reason: str
    limits: dict[str, tuple[float, float]]
    is_grown: bool
    breathing: tuple[int, int] | None

    def weight(self, name: str, value: Any, adult_score: int | None, spo2_scale: int) -> int:
        """Red if the value is dangerous, and 1 if it is worth a look."""
        if self._is_dangerous(name, value, spo2_scale):
            return news2.RED
        if name == "temperature":
            return int(value >= FEVER)
        # A young child's rate, pulse and pressure are not an adult's.
        return int((self.is_grown or name in ("spo2", "oxygen")) and (adult_score or 0) >= 2)

    def _is_dangerous(self, name: str, value: Any, spo2_scale: int) -> bool:
        if name == "consciousness":
            return value != "A"
        if name == "spo2":
            return value <= _HIGHEST_DANGEROUS_SPO2[spo2_scale]
        return name in self.limits and not self.limits[name][0] < value < self.limits[name][1]


def exclusion_of(patient: Flags, now: datetime) -> Exclusion | None:
    age = years_old(patient.birth_date, now) if patient.birth_date else YOUNGEST
    if not patient.pregnant and age >= YOUNGEST:
        return None
    reason = "for use in pregnancy" if patient.pregnant else f"for patients under {YOUNGEST}"
    limits = next(limits for youngest, limits in _FROM_AGE.items() if max(age, 0) >= youngest)
    breathing = childs_breathing(patient.birth_date, now)
    return Exclusion(f"NEWS2 is not {reason}.", {**_AT_ANY_AGE, **limits}, age >= max(_FROM_AGE), breathing)


def childs_breathing(born: date | None, today: date) -> tuple[int, int] | None:
    """The lowest and the highest normal rate at their age. None for an adult."""
    if born is None or years_old(born, today) >= YOUNGEST:
        return None
    ages = list(_CHILDREN_BREATHE)
    return _CHILDREN_BREATHE[ages[bisect_right(ages, max(_months_old(born, today), 0)) - 1]]


def years_old(born: date, today: date) -> int:
    return _months_old(born, today) // 12


def _months_old(born: date, today: date) -> int:
    return 12 * (today.year - born.year) + today.month - born.month - (today.day < born.day)
