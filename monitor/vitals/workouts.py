"""A workout that a phone reported explains its own high pulse and rate, as movement does a watch's."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from monitor.vitals.exertion import CATCHING_BREATH
from monitor.vitals.models import Workout
from monitor.vitals.signs import SIGNS

# A workout that somebody forgot to end must not quieten a whole day.
LONGEST = timedelta(minutes=90)
# By sign, the level from which no exercise explains it in a patient.
BEYOND_EXERCISE = {"pulse": 200, "rr": 60}


def explains(name: str, level: float) -> bool:
    return name in BEYOND_EXERCISE and SIGNS[name].usual < level < BEYOND_EXERCISE[name]


def during(patient_id: int, times: Sequence[datetime]) -> Callable[[datetime], bool]:
    """Tells of each of these times whether it is in a workout, or just after one."""
    spans = []
    if times:
        near = (min(times) - LONGEST - CATCHING_BREATH, max(times))
        rows = Workout.objects.filter(patient=patient_id, start__range=near).values_list("start", "end")
        spans = [(start, min(end, start + LONGEST) + CATCHING_BREATH) for start, end in rows]
    return lambda time: any(start <= time <= end for start, end in spans)
