"""When fast breathing is to be expected: during vigorous movement, and for a while after it."""

from collections.abc import Iterable
from datetime import datetime, timedelta

# Root mean square acceleration of a walk. Fidgeting reaches it too, but only in a minute here and there.
VIGOROUS_G = 0.25
BOUT_MINUTES, BOUT_WITHIN = 3, timedelta(minutes=4)
CATCHING_BREATH = timedelta(minutes=5)
# The reason of a device's own rate from a workout.
WORKOUT = "workout"
REMARK = "During or just after vigorous movement"


def exerting(minutes: Iterable[tuple[datetime, float | None]]) -> set[datetime]:
    """Those of the minutes, each with its motion and in order of time, that are in or just after a bout."""
    found: set[datetime] = set()
    vigorous: list[datetime] = []
    until = None
    for time, motion in minutes:
        if motion is not None and motion >= VIGOROUS_G:
            vigorous = [*(one for one in vigorous if time - one < BOUT_WITHIN), time]
            if len(vigorous) >= BOUT_MINUTES:
                found.update(vigorous)
                until = time + CATCHING_BREATH
        if until and time <= until:
            found.add(time)
    return found
