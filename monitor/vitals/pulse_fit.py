"""Whether a recording's pulse fits one that was measured otherwise, and the words for it.

Half the true sampling rate halves the pulse and the breathing alike, and leaves the signal looking as clear.
"""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import datetime, timedelta
from operator import attrgetter
from statistics import median
from typing import Any, NamedTuple

from monitor.uploads.sampling_check import Verdict

SAME_TIME, SAME_HOUR = timedelta(minutes=5), timedelta(hours=1)
# How many times higher or lower than the recording's a pulse may be. docs/accuracy.md has the false doubts.
SAME_TIME_RATIO, SAME_HOUR_RATIO = 1.25, 1.45
# A rate that was given in answer may be a guess. It gets the first ratio for an hour, and then this one.
GIVEN_RATE_RATIO = 1.35
# With nothing to compare it with, such a rate is questioned if it gives a pulse outside these.
USUAL_PULSES = (45, 150)
FEWEST_MINUTES, MINUTES_COMPARED = 3, 10


class Pulse(NamedTuple):
    """A measured pulse, or a recording's minute. Only one that a person took has `entered_at`."""

    time: datetime
    value: float
    entered_at: datetime | None = None
    rr: float | None = None
    by_nurse: bool = False


class Fit(NamedTuple):
    """A known pulse, beside the recording's minutes that are nearest to it. The nearest of all is `at`."""

    known: Pulse
    at: datetime
    pulse: float
    fits: bool

    @property
    def apart(self) -> timedelta:
        return max(abs(self.known.time - self.at), SAME_TIME)


def fit(known: Pulse, minutes: Sequence[Pulse], is_given: bool) -> Fit:
    """`minutes` are in order of time. A pulse may be changing, so it need fit only some of the nearest."""
    place = bisect_left(minutes, known.time, key=attrgetter("time"))
    around = minutes[max(place - MINUTES_COMPARED, 0) : place + MINUTES_COMPARED]
    nearest = sorted(around, key=lambda minute: abs(minute.time - known.time))[:MINUTES_COMPARED]
    apart = abs(nearest[0].time - known.time)
    if is_given:
        ratio = SAME_TIME_RATIO if apart <= SAME_HOUR else GIVEN_RATE_RATIO
    else:
        ratio = SAME_TIME_RATIO if apart <= SAME_TIME else SAME_HOUR_RATIO
    pulses, outliers = sorted(minute.value for minute in nearest), len(nearest) // 5
    fits = pulses[outliers] / ratio <= known.value <= pulses[-1 - outliers] * ratio
    return Fit(known, nearest[0].time, median(pulses), fits)


def of_own_rate(found: Fit, is_stream: bool) -> dict[str, Any]:
    """The `sampling_check` of a recording that timed itself."""
    if found.fits:
        return {}
    minutes = round(found.apart.total_seconds() / 60)
    side = "before" if found.known.time < found.at else "after"
    when = "at the same time" if found.apart == SAME_TIME else f"{minutes} minutes {side} it"
    finding = (
        f"The {'live signal' if is_stream else 'recording'} shows a pulse of {found.pulse:.0f}/min, but "
        f"{found.known.value:.0f}/min was taken {when}. "
        "If its sampling rate is wrong, so is its breathing rate."
    )
    known = {"known": found.known.value, "by_nurse": found.known.by_nurse}
    return {"verdict": Verdict.DIFFERS, "finding": finding, "pulse": found.pulse, **known}


def of_given_rate(fs: float, found: Fit | None, minutes: Sequence[Pulse]) -> dict[str, Any]:
    """The `sampling_check` of a recording whose rate somebody gave."""
    rests = f"The rates rest on a sampling rate of {fs:g} Hz that was given in answer"
    if not minutes:
        finding = f"{rests}, and no pulse was found to check it."
        return {"fs": fs, "verdict": Verdict.UNCHECKED, "finding": finding}
    pulse = found.pulse if found else median(minute.value for minute in minutes)
    known = found.known.value if found else None
    if known is None and USUAL_PULSES[0] <= pulse <= USUAL_PULSES[1]:
        verdict, remark = Verdict.UNCHECKED, "and no other was known to check it against"
    elif known is None:
        verdict, remark = Verdict.DIFFERS, "which is unusual, so the answer may be wrong"
    elif found and found.fits:
        verdict, remark = Verdict.FITS, f"which fits the known {known:.0f}/min"
    else:
        verdict = Verdict.DIFFERS
        remark = (
            f"but {known:.0f}/min was measured otherwise. Either it has changed, or the answer is wrong: "
            f"about {fs * known / pulse:.0f} Hz would fit"
        )
    finding = f"{rests}. It gives a pulse of {pulse:.0f}/min, {remark}."
    return {"fs": fs, "verdict": verdict, "finding": finding, "pulse": pulse, "known": known}
