"""What was last measured of one patient. It moves forward in memory, and `loading.py` reads it back."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from monitor.uploads.results import pulse_band
from monitor.uploads.sampling_check import Verdict
from monitor.vitals.models import SHORTEST_DIP_S, CountCheck
from monitor.vitals.precedence import Origin, Value, minute_of
from monitor.vitals.signs import FIELDS, SIGNS, steps_worse
from monitor.vitals.window import CONTEXT_MINUTES, WINDOW, WINDOW_MINUTES, Minute, Window
from rrcore import news2
from rrcore.reading import TRUSTED

DISPUTED = "A count disagreed with it"
UNKNOWN_ACCURACY = "A device’s own rate, of unknown accuracy"
UNCHECKED = "A device’s own value, of unknown accuracy"
GIVEN_RATE = "Rests on a sampling rate that no pulse by hand confirms"
MISFIT = "The watch’s pulse does not fit the known one"
THIN = "Few trusted minutes bear it out"
OVERTAKEN = "Overtaken by newer, doubtful minutes"
PAUSING = "Breathing seemed to pause in other minutes"


class Comparison(NamedTuple):
    """A nurse's count, and what the machine of this `origin` read at the same time."""

    origin: Origin
    time: datetime
    counted: int
    measured: int


class FullScore(NamedTuple):
    """A complete NEWS2 score. `set_at` is when the oldest of its seven values was measured."""

    time: datetime
    set_at: datetime
    parts: dict[str, int | None]

    @property
    def score(self) -> news2.Score:
        return news2.Score(self.parts)


class Entry(NamedTuple):
    """An observation that is not struck out, with what was derived from it."""

    id: int
    time: datetime
    origin: Origin
    spo2_scale: int
    values: list[Value]
    charted: FullScore | None
    comparisons: list[Comparison]


@dataclass
class Latest:
    """Measurements are added in order of time. The lists of minutes have the newest first.

    Attributes:
        entered: For each sign, the values from each origin's last minute with an observation of it.
        context: The watch's last minutes, trusted or not.
        red_pulses: A device's, from the ten minutes up to its last pulse.
        disputes: By machine, its last comparison with a count, if that disagreed.
    """

    entered: dict[str, list[Value]] = field(default_factory=lambda: {name: [] for name in FIELDS})
    trusted: list[Minute] = field(default_factory=list)
    context: list[Minute] = field(default_factory=list)
    device_rates: list[Minute] = field(default_factory=list)
    red_pulses: list[Value] = field(default_factory=list)
    disputes: dict[Origin, Comparison] = field(default_factory=dict)
    charted: FullScore | None = None

    def add_minute(self, minute: Minute) -> None:
        if not minute.from_device:
            self.context = [minute, *self.context[: CONTEXT_MINUTES - 1]]
            if minute.trusted:
                self.trusted = [minute, *self.trusted[: WINDOW_MINUTES - 1]]
        elif minute.rr is not None:
            self.device_rates = [minute, *self.device_rates[: WINDOW_MINUTES - 1]]

    def add_entry(self, entry: Entry) -> None:
        for value in entry.values:
            kept = [
                one
                for one in self.entered[value.name]
                if one.origin != value.origin or minute_of(one.time) == minute_of(value.time)
            ]
            is_device_pulse = (value.name, value.origin) == ("pulse", Origin.DEVICE)
            self.entered[value.name] = [*kept, self._add_device_pulse(value) if is_device_pulse else value]
        for comparison in entry.comparisons:
            self.add_comparison(comparison)
        self.charted = entry.charted or self.charted

    def _add_device_pulse(self, pulse: Value) -> Value:
        """A watch's pulse jumps for a moment at a knock or a stair, so one alone proves nothing.

        Another must bear it out: the device's last, or a red one of the ten minutes before, since a second
        watch may put ordinary pulses between them.
        """
        self.red_pulses = [one for one in self.red_pulses if pulse.time - one.time <= WINDOW]
        last = [
            one
            for one in self.entered["pulse"]
            if one.origin == Origin.DEVICE or pulse.time - one.time <= WINDOW
        ]
        pulse = pulse._replace(is_lone=not any(_bears_out(one, pulse) for one in (*self.red_pulses, *last)))
        if pulse_band(pulse.value) == news2.RED:
            self.red_pulses.append(pulse)
        return pulse

    def add_comparison(self, comparison: Comparison) -> None:
        if CountCheck.agree(comparison.counted, comparison.measured):
            self.disputes.pop(comparison.origin, None)
        else:
            self.disputes[comparison.origin] = comparison

    def values(self) -> tuple[dict[str, list[Value]], Window]:
        """For each sign, the latest from each origin. Also the minutes behind the watch's rate."""
        values = {name: list(entered) for name, entered in self.entered.items()}
        windows = [
            Window(Origin.WATCH, _last_ten_minutes(self.trusted), self.context),
            Window(Origin.DEVICE, _last_ten_minutes(self.device_rates)),
        ]
        for number, window in enumerate(windows):
            caveat = _clock_caveat(window)
            caveat = DISPUTED if window.origin in self.disputes else caveat
            if pulse := window.pulse(caveat):
                values["pulse"].append(pulse)
            windows[number] = window.since_change()
            if rate := windows[number].value("rr", caveat):
                values["rr"].append(_qualified(rate, windows[number]))
        return values, windows[0]


def _bears_out(earlier: Value, pulse: Value) -> bool:
    is_another = (pulse.time - earlier.time).total_seconds() >= SHORTEST_DIP_S or not earlier.is_lone
    steps = steps_worse("pulse", pulse.value, earlier.value)
    is_alike = steps is not None and (steps < 1 or pulse_band(earlier.value) >= 2)
    return is_another and is_alike and not earlier.exerting


def _last_ten_minutes(minutes: list[Minute]) -> list[Minute]:
    return [one for one in minutes if minutes[0].time - one.time < WINDOW]


def _qualified(rate: Value, window: Window) -> Value:
    if rate.origin == Origin.DEVICE:
        caveat = UNKNOWN_ACCURACY
    elif window.is_overtaken(rate.value):
        caveat = OVERTAKEN
    elif window.is_between_pauses():
        caveat = PAUSING
    else:
        caveat = THIN if (window.confidence(rate.value) or 0) < TRUSTED else ""
    exerting = rate.value > SIGNS["rr"].usual and window.is_from_exertion()
    return rate._replace(caveat=rate.caveat or caveat, exerting=exerting)


def _clock_caveat(window: Window) -> str:
    """A doubt about the newest minutes also covers the trusted ones just before them."""
    verdicts = [row.sampling_check.get("verdict") for row in (*window.rows[:1], *window.context[:1])]
    if Verdict.DIFFERS in verdicts:
        return MISFIT
    return GIVEN_RATE if verdicts[:1] == [Verdict.UNCHECKED] else ""
