"""The patients whom NEWS2 is not for, and the values that are dangerous even for them.

These limits are no early-warning chart. They lie where obstetric and paediatric charts alike call for help,
and the respiratory rate is left to each patient's alert limits.
"""

from datetime import date, datetime
from typing import Any, NamedTuple

from monitor.patients.models import Patient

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


class Exclusion(NamedTuple):
    reason: str
    limits: dict[str, tuple[float, float]]
    is_grown: bool

    def is_unusual(self, name: str, value: Any, adult_score: int | None) -> bool:
        """Worth a look, short of dangerous. A young child's rate, pulse and pressure are not an adult's."""
        if name == "temperature":
            return value >= FEVER
        return (self.is_grown or name in ("spo2", "oxygen")) and (adult_score or 0) >= 2

    def is_dangerous(self, name: str, value: Any, spo2_scale: int) -> bool:
        if name == "consciousness":
            return value != "A"
        if name == "spo2":
            return value <= _HIGHEST_DANGEROUS_SPO2[spo2_scale]
        return name in self.limits and not self.limits[name][0] < value < self.limits[name][1]


def exclusion_of(patient: Patient, now: datetime) -> Exclusion | None:
    age = years_old(patient.birth_date, now) if patient.birth_date else YOUNGEST
    if not patient.pregnant and age >= YOUNGEST:
        return None
    reason = "for use in pregnancy" if patient.pregnant else f"for patients under {YOUNGEST}"
    limits = next(limits for youngest, limits in _FROM_AGE.items() if max(age, 0) >= youngest)
    return Exclusion(f"NEWS2 is not {reason}.", {**_AT_ANY_AGE, **limits}, age >= max(_FROM_AGE))


def years_old(born: date, today: date) -> int:
    return today.year - born.year - ((today.month, today.day) < (born.month, born.day))
