"""Ages, confidence and scores as the pages put them."""

import math
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from monitor.patients.models import Patient
from rrcore.reading import TRUSTED

VERY_SURE = 0.9

_SCORE_TONES = {0: "plain", 1: "low", 2: "medium", 3: "high"}
_RISK_TONES = {"low": "plain", "low-medium": "low", "medium": "medium", "high": "high"}


def span(length: timedelta) -> str:
    minutes = int(length.total_seconds() // 60)
    if minutes < 60:
        return f"{minutes} min"
    hours, minutes = divmod(minutes, 60)
    if hours < 3 and minutes:
        return f"{hours} h {minutes} min"
    if hours < 48:
        return f"{hours} h"
    return f"{length.days} days" if length.days < 730 else f"{length.days // 365} years"


def ago(time: datetime, now: datetime) -> str:
    return "just now" if now - time < timedelta(minutes=1) else f"{span(now - time)} ago"


def percent(share: float | None) -> str:
    """Rounded down, so that a doubtful 0.798 never reads as a trusted 80%."""
    return "–" if share is None else f"{math.floor(round(share * 100, 6))}%"


def confidence(value: float | None) -> str:
    if value is None:
        return "Not known"
    return "High" if value >= VERY_SURE else "Good" if value >= TRUSTED else "Doubtful"


def tone(score_or_risk: int | str | None) -> str:
    """The colour class of a sub-score or a NEWS2 risk. What is not known has its own, never normal's."""
    if isinstance(score_or_risk, str):
        return _RISK_TONES.get(score_or_risk, "unknown")
    return "unknown" if score_or_risk is None else _SCORE_TONES[score_or_risk]


def ward_zone(patient: Patient) -> ZoneInfo:
    """The zone in which staff see a patient's times. It is the patient's own once they are discharged."""
    return patient.ward.zone if patient.ward else patient.zone
