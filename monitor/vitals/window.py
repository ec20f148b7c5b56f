"""A machine's last ten minutes as one value, and how far that value can be believed."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from statistics import median, median_high, median_low
from typing import Any, NamedTuple

from monitor.uploads import sampling_check
from monitor.uploads.results import pulse_band
from monitor.vitals.exertion import BOUT_MINUTES, VIGOROUS_G, WORKOUT, exerting
from monitor.vitals.precedence import Origin, Value
from monitor.vitals.signs import FIELDS, SIGNS, steps_worse
from rrcore import news2
from rrcore.reading import TOLERANCE, TRUSTED, Reason

WINDOW_MINUTES = 10
WINDOW = timedelta(minutes=WINDOW_MINUTES)
# How many of the latest minutes, trusted or not, are looked at beside the window.
CONTEXT_MINUTES = 2 * WINDOW_MINUTES
# This many trusted minutes in a row in a worse band are the new rate.
CHANGE_MINUTES = 2
# The odds that a rate is right fall in step with the share of its minutes that bear it out, once that is
# under this. docs/accuracy.md has the fit.
FULL_SUPPORT = 0.6
# A trusted rate cannot reassure once three of the last five minutes that say anything are far worse.
OVERTAKING_MINUTES, TELLING_MINUTES = 3, 5
# Where the breathing was doubtful, it takes this many minutes to give a pulse.
FEWEST_PULSES = 3


class Minute(NamedTuple):
    """A watch's minute or a device's own spot rate: a `Reading`, with its upload's `sampling_check`."""

    time: datetime
    rr: float | None
    low: float | None = None
    high: float | None = None
    confidence: float | None = None
    quantiles: tuple[float, ...] | None = None
    motion: float | None = None
    reason: str | None = None
    pulse: float | None = None
    agreement: float | None = None
    csr: float | None = None
    source: str = "ppg"
    id: int = 0
    session_id: int = 0
    sampling_check: dict[str, Any] = {}

    @property
    def from_device(self) -> bool:
        return self.source != "ppg"

    @property
    def trusted(self) -> bool:
        return self.rr is not None and (self.confidence or 0) >= TRUSTED

    @property
    def gives_pulse(self) -> bool:
        """Not in motion, nor on a sampling rate that somebody gave and that is in doubt."""
        is_guessed = self.reason == sampling_check.REASON and "fs" in self.sampling_check
        return bool(self.pulse) and self.reason != Reason.MOTION and not is_guessed


class Window(NamedTuple):
    """The usable readings of one origin in the 10 minutes up to its latest, newest first.

    A watch also has a `context`: its latest minutes, trusted or not, newest first. After a change, it `opens`
    at the first minute of the new rate.
    """

    origin: Origin
    rows: list[Minute]
    context: Sequence[Minute] = ()
    opens: datetime | None = None

    def median(self, field: str) -> float | None:
        values = [value for row in self.rows if (value := getattr(row, field)) is not None]
        # Rounding drops the float error of a mean of two, which could move 24.5 below its band edge.
        return round(median(values), 9) if values else None

    @property
    def given_fs(self) -> float | None:
        """The sampling rate that the newest rests on, if somebody gave it in answer to a question."""
        return self.rows[0].sampling_check.get("fs") if self.rows else None

    def value(self, name: str, caveat: str = "") -> Value | None:
        if (middle := self.median(name)) is None:
            return None
        rows = [row for row in self.rows if getattr(row, name) is not None]
        low, high = (pick(getattr(row, name) for row in rows) for pick in (median_low, median_high))
        if low < SIGNS[name].usual < high:
            # The mean of a slow half and a fast half would be a normal value that was never measured.
            scores = {one: news2.score(**{FIELDS[name]: one}).lower_bound for one in (high, low)}
            middle = max(scores, key=scores.__getitem__) if all(scores.values()) else middle
        last, rounded = rows[0], news2.round_rate(middle)
        return Value(name, rounded, last.time, self.origin, last.id, len(rows), caveat, last.session_id)

    def pulse(self, caveat: str) -> Value | None:
        """A racing pulse is no less clear where the breathing was not. Such minutes only raise a concern."""
        held = self.value("pulse", caveat)
        rows = [row for row in self.context if row.gives_pulse]
        rows = [row for row in rows if rows[0].time - row.time < WINDOW]
        if len(rows) < FEWEST_PULSES or not (every := self._replace(rows=rows).value("pulse", caveat)):
            return held
        least = pulse_band(held.value) if held and every.time - held.time < WINDOW else 0
        return every if pulse_band(every.value) >= max(least, 1) else held

    def since_change(self) -> "Window":
        """Only the last minutes, if the rate has got worse in them. A median would take five to follow."""
        rising = bool(self.rows) and (self.rows[0].rr or 0) > SIGNS["rr"].usual
        if not all(_band(row.rr) for row in self.rows[:CHANGE_MINUTES]):
            return self
        for count in reversed(range(CHANGE_MINUTES, len(self.rows))):
            worse, before = self.rows[:count], self._replace(rows=self.rows[count:]).value("rr")
            if before and all(_is_worse(row.rr or 0, before.value, rising) for row in worse):
                return self._replace(rows=worse, opens=worse[-1].time).since_change()
        return self

    def confidence(self, rr: int) -> float | None:
        """The chance that `rr` is within 2/min of the truth of all the window's minutes, trusted or not."""
        if (each := self.median("confidence")) is None:
            return None
        agreeing = sum(abs((row.rr or 0) - rr) <= TOLERANCE for row in self.rows)
        support = max(agreeing, 0.5) / self._recorded()
        if support >= FULL_SUPPORT:
            return each
        each, discount = min(each, 0.99), support / FULL_SUPPORT
        return each * discount / (1 - each + each * discount)

    def is_overtaken(self, rr: int) -> bool:
        """Whether the doubtful minutes since were mostly paused, or in a red band while `rr` is not."""
        if len(self.context) == CONTEXT_MINUTES and self.context[-1].time > self.rows[0].time:
            # What came next is out of sight, and the watch has not been trusted for a long while.
            return _band(rr) < news2.RED
        # A minute that says nothing takes nothing back.
        telling = [row for row in self.context if row.rr or row.reason == Reason.PAUSES]
        since = [row for row in telling[:TELLING_MINUTES] if row.time > self.rows[0].time]
        worse = (row.reason == Reason.PAUSES or _band(row.rr or rr) == news2.RED for row in since)
        return _band(rr) < news2.RED and sum(worse) >= OVERTAKING_MINUTES

    def is_between_pauses(self) -> bool:
        """Whether pauses recur among its minutes, so that the true rate is lower than theirs."""
        near = (row for row in self.context if self.rows[0].time - row.time < WINDOW)
        return sum(row.reason == Reason.PAUSES for row in near) >= OVERTAKING_MINUTES

    def is_from_exertion(self) -> bool:
        """Whether most of its minutes came during or just after vigorous movement."""
        marked = exerting((row.time, row.motion) for row in reversed(self.context))
        # The first minutes of a bout must not alert before there are enough of them to show that it is one.
        marked |= {row.time for row in self.context[: BOUT_MINUTES - 1] if (row.motion or 0) >= VIGOROUS_G}
        return 2 * sum(row.time in marked or row.reason == WORKOUT for row in self.rows) > len(self.rows)

    def _recorded(self) -> int:
        newest = self.rows[0].time
        opens = self.opens or newest - WINDOW + timedelta(seconds=1)
        if len(self.context) == CONTEXT_MINUTES and self.context[-1].time > opens:
            return 1 + (newest - opens) // timedelta(minutes=1)
        return max(len(self.rows), sum(opens <= row.time <= newest for row in self.context))


@lru_cache(maxsize=4096)
def _band(rr: float | None) -> int:
    return news2.rr_score(rr) or 0


def _is_worse(rr: float, usual: int, rising: bool) -> bool:
    if (rr > SIGNS["rr"].usual) != rising:
        return False
    # The red band has no far edge, and a swing to the other one is a change too.
    steps = steps_worse("rr", news2.round_rate(rr), usual)
    is_further = _band(rr) == news2.RED and (steps is None or steps >= 1)
    return _band(rr) > _band(usual) or is_further
