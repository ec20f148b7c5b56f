"""Which of several values of one vital sign counts. A machine may raise a concern, but never cancel one."""

from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum
from functools import reduce
from typing import Any, NamedTuple

from monitor.vitals import signs
from monitor.vitals.models import Observation
from rrcore import news2


class Origin(StrEnum):
    HAND = "hand"
    PATIENT = "patient"
    WATCH = "watch"
    DEVICE = "device"

    @property
    def is_person(self) -> bool:
        return _AUTHORITY[self] > 0

    @property
    def label(self) -> str:
        return _LABELS[self]


_AUTHORITY = {Origin.HAND: 2, Origin.PATIENT: 1, Origin.WATCH: 0, Origin.DEVICE: 0}
_LABELS: dict[str, str] = {**dict(Observation.Origin.choices), Origin.WATCH: "Watch"}


class Value(NamedTuple):
    """The latest value of one sign from one origin, rounded as it is shown.

    Attributes:
        source_id: Its observation, or the latest of the readings behind it.
        samples: How many readings it is the median of.
        caveat: Why it may raise a concern but not reassure, or empty.
        upload_id: The upload of that reading.
        score: Its NEWS2 sub-score, whether or not NEWS2 is for this patient.
        weight: How grave it is for this patient, from 0 to 3. Where NEWS2 applies, that is the sub-score.
        side: 1 if more of it would be worse, and -1 if less would.
        entered: Whether it is from an observation, and not from readings.
        exerting: Whether it is a machine's high value from during or just after exercise.
        is_lone: Whether it is a device's pulse that no other bears out.
    """

    name: str
    value: Any
    time: datetime
    origin: Origin
    source_id: int
    samples: int = 1
    caveat: str = ""
    upload_id: int = 0
    score: int | None = None
    weight: int = 0
    side: int = 1
    entered: bool = False
    exerting: bool = False
    is_lone: bool = False

    @property
    def label(self) -> str:
        return signs.SIGNS[self.name].label

    @property
    def text(self) -> str:
        return signs.text(self.name, self.value)

    @property
    def attributed(self) -> str:
        """The text, and whose it is if it was entered by anybody but a nurse."""
        is_marked = self.entered and self.origin != Origin.HAND
        return f"{self.text}, {self.origin}’s own" if is_marked else self.text

    @property
    def level(self) -> float:
        return signs.level(self.name, self.value)

    @property
    def brief(self) -> str:
        return signs.brief(self.name, self.value)


def minute_of(time: datetime) -> datetime:
    return time.replace(second=0, microsecond=0)


def unreplaced(values: Iterable[Value]) -> list[Value]:
    """Those with no value of at least their authority from a later minute, oldest first.

    Within one minute the worst comes first, because forms and devices do not agree on seconds.
    """
    dated = [(minute_of(value.time), _AUTHORITY[value.origin], value) for value in values]
    left = [
        value
        for minute, authority, value in dated
        if not any(later > minute and other >= authority for later, other, _ in dated)
    ]
    return sorted(left, key=_place) if len(left) > 1 else left


def _place(value: Value) -> tuple[Any, ...]:
    how_far_out = value.side * value.level if value.score else 0
    worst_first = (-value.weight, -(value.score or 0), -how_far_out)
    return (
        minute_of(value.time),
        *worst_first,
        -_AUTHORITY[value.origin],
        -value.time.timestamp(),
        value.level,
    )


def counting(values: Iterable[Value]) -> Value:
    """A value is replaced by a newer one of at least its authority, or by a newer and worse one of any."""
    return reduce(lambda held, newer: newer if _is_worse(newer, held) else held, unreplaced(values))


def _is_worse(value: Value, held: Value) -> bool:
    grade, held_grade = (value.weight, value.score or 0), (held.weight, held.score or 0)
    # The red band has no far edge, and 45/min must not hide behind a count of 25.
    if grade == held_grade and news2.RED in grade:
        return (signs.steps_worse(value.name, value.value, held.value) or 0) >= 1
    return grade > held_grade
