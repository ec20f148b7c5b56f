"""Where a patient stands on the NEWS2 chart: the values that count, total, response and next observation."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from django.utils.functional import cached_property

from monitor.vitals import signs
from monitor.vitals.current import CurrentRate, current_rate
from monitor.vitals.exclusions import Exclusion, Flags, exclusion_of
from monitor.vitals.latest import Comparison, FullScore, Latest
from monitor.vitals.precedence import Origin, Value, counting, minute_of, unreplaced
from monitor.vitals.responses import Response, response_to
from rrcore import news2

RECENT = timedelta(hours=1)
"""Older measurements are shown, but count towards no total."""

_KEEP_WATCHING = "An earlier score was higher, and holds until a nurse has taken a new full set."


class Part(NamedTuple):
    """One of the seven parameters. Only `name` is set if it has never been measured.

    Attributes:
        shown: The value that counts, or with none that is `recent`, the one that last did.
        latest: The latest from each origin, however old.
        contenders: Those of them from the hour in question.
        current: The recent ones that only a worse value, if any, has outranked.
        lingering: A graver value that has merely grown old, with nothing since that may replace it.
    """

    name: str
    shown: Value | None = None
    recent: bool = False
    score: int | None = None
    latest: tuple[Value, ...] = ()
    contenders: tuple[Value, ...] = ()
    current: tuple[Value, ...] = ()
    lingering: Value | None = None

    @property
    def label(self) -> str:
        return signs.SIGNS[self.name].label

    @property
    def value(self) -> Any:
        return self.shown and self.shown.value

    @property
    def text(self) -> str:
        return self.shown.text if self.shown else ""

    @property
    def origin(self) -> Origin | None:
        return self.shown.origin if self.shown else None

    @property
    def time(self) -> datetime | None:
        return self.shown.time if self.shown else None

    @property
    def caveat(self) -> str:
        return self.shown.caveat if self.shown else ""

    @property
    def outranked(self) -> list[Value]:
        """Those to show beside the one that counts."""
        beside = (one for one in (*self.contenders, self.lingering) if one and one != self.shown)
        return list({(one.origin, minute_of(one.time), one.value): one for one in beside}.values())

    def latest_from(self, origin: Origin) -> Value | None:
        return next((value for value in reversed(self.latest) if value.origin == origin), None)


@dataclass(frozen=True)
class Assessment:
    """One patient at one moment.

    Attributes:
        not_applicable: Why NEWS2 is not for this patient, or empty. With a reason, nothing is scored.
        disputes: The machines with which the last count that could be compared disagreed.
        charted: The latest complete score, however old.
        last_minute_at: The start of the watch's latest minute, readable or not.
    """

    now: datetime
    parts: tuple[Part, ...]
    current: CurrentRate | None
    spo2_scale: int
    not_applicable: str = ""
    disputes: tuple[Comparison, ...] = ()
    charted: FullScore | None = None
    last_minute_at: datetime | None = None

    @property
    def rr(self) -> Part:
        return self.parts[0]

    def is_recent(self, value: Value | Comparison) -> bool:
        return self.now - value.time <= RECENT

    @cached_property
    def values(self) -> list[Value]:
        """Those that count now."""
        return [part.shown for part in self.parts if part.shown and part.recent]

    @property
    def taken_by_nurse(self) -> dict[str, datetime]:
        """By sign, when a nurse last measured it."""
        return {part.name: value.time for part in self.parts if (value := part.latest_from(Origin.HAND))}

    @cached_property
    def lingering(self) -> list[Value]:
        return [part.lingering for part in self.parts if part.lingering]

    @cached_property
    def awaits_nurse(self) -> bool:
        """Whether a nurse found more than low risk, and only the patient has measured since."""
        if not self.is_self_reported:
            return False
        found = (value for value in (*self.values, *self.lingering) if value.origin == Origin.HAND)
        return news2.Score({value.name: value.weight for value in found}).least_risk != "low"

    @cached_property
    def is_self_reported(self) -> bool:
        """Whether any value that counts is the patient's own."""
        return any(value.origin == Origin.PATIENT for value in self.values)

    @cached_property
    def score(self) -> news2.Score:
        """The score of the recent parts."""
        return news2.Score({part.name: part.score if part.recent else None for part in self.parts})

    @cached_property
    def last_known(self) -> news2.Score:
        """The weights of the recent values, or of graver ones that linger."""
        return news2.Score({value.name: value.weight for value in (*self.values, *self.lingering)})

    @cached_property
    def unconfirmed(self) -> set[str]:
        """A value with a caveat adds what it scores, but completes no total that would reassure."""
        is_low = self.score.least_risk == "low"
        return {value.name for value in self.values if value.caveat and is_low}

    @property
    def known(self) -> int:
        """How many of the seven can be relied on for a total."""
        return len({name for name, part in self.score.parts.items() if part is not None} - self.unconfirmed)

    @cached_property
    def total(self) -> int | None:
        return None if self.unconfirmed else self.score.total

    @cached_property
    def risk(self) -> str | None:
        return None if self.total is None else self.score.risk

    @cached_property
    def lower_bound(self) -> int:
        return self.score.lower_bound

    @cached_property
    def concern(self) -> str | None:
        """The risk above low that the recent parts already prove, complete or not."""
        return None if self.score.least_risk == "low" else self.score.least_risk

    @cached_property
    def _strictest(self) -> Response:
        present = response_to(self.score)
        earlier = [self.last_known, *([self.charted.score] if self.charted else [])]
        strictest = min(map(response_to, earlier), key=lambda response: response.interval)
        if strictest.interval >= present.interval:
            return present
        return strictest._replace(advice=present.advice if self.concern else _KEEP_WATCHING)

    @property
    def response(self) -> Response | None:
        """What to do. None while an incomplete set proves no concern, since it must not reassure."""
        return self._strictest if self.total is not None or self.concern else None

    @cached_property
    def last_set_at(self) -> datetime | None:
        """When all seven signs were last taken: the time of the oldest, so that one sign renews no set."""
        times = [self.charted.set_at] if self.charted else []
        if self.total is not None and not self.awaits_nurse:
            times.append(min(value.time for value in self.values))
        return max(times, default=None)

    @cached_property
    def due_at(self) -> datetime | None:
        """When the next full set is due: now if there has never been one, and sooner once the score rises."""
        if self.not_applicable:
            return None
        return self.last_set_at + self._strictest.interval if self.last_set_at else self.now

    @property
    def due(self) -> bool:
        return self.due_at is not None and self.due_at <= self.now


def assess(latest: Latest, patient: Flags, now: datetime, spo2_scale: int | None = None) -> Assessment:
    """`spo2_scale` is for a past moment, when the patient may have been on the other one."""
    values, watch = latest.values()
    chart = _Chart(now, spo2_scale or patient.spo2_scale, exclusion_of(patient, now))
    oxygen = chart.part("oxygen", values["oxygen"])
    parts = tuple(
        oxygen if name == "oxygen" else chart.part(name, values[name], oxygen) for name in news2.PARAMETERS
    )
    return Assessment(
        now=now,
        parts=parts,
        current=current_rate(parts[0].shown, watch),
        spo2_scale=chart.spo2_scale,
        not_applicable=chart.exclusion.reason if chart.exclusion else "",
        disputes=tuple(sorted(latest.disputes.values())),
        charted=None if chart.exclusion else latest.charted,
        last_minute_at=latest.context[0].time if latest.context else None,
    )


class _Chart(NamedTuple):
    """How one patient's values are judged at one moment."""

    now: datetime
    spo2_scale: int
    exclusion: Exclusion | None

    def part(self, name: str, found: list[Value], oxygen: Part | None = None) -> Part:
        if not found:
            return Part(name)
        values = tuple(self._scored(value, oxygen) for value in found)
        newest = max(value.time for value in values)
        recent = self.now - newest <= RECENT
        hour_end = self.now if recent else newest
        contenders = tuple(value for value in values if hour_end - value.time <= RECENT)
        current = tuple(unreplaced(contenders))
        shown = counting(current)
        # A machine's mildly raised value is soon outdated. A person's stands until somebody looks again.
        last = shown if contenders == values else counting(values)
        lasts = last.weight == news2.RED or any(value.weight and value.origin.is_person for value in values)
        lingers = lasts and last.weight > (shown.weight if recent else 0)
        score = None if self.exclusion else shown.score
        return Part(
            name,
            shown,
            recent,
            score,
            values,
            contenders,
            current if recent else (),
            last if lingers else None,
        )

    def _scored(self, value: Value, oxygen: Part | None) -> Value:
        # On scale 2, yesterday's oxygen must not decide today's SpO2 sub-score.
        applies = value.name == "spo2" and oxygen and (oxygen.recent or self.now - value.time > RECENT)
        score = _sub_score(
            value.name, value.value, self.spo2_scale, oxygen.value if oxygen and applies else None
        )
        side = _side(value, score, self.spo2_scale)
        if self.exclusion is None:
            return value._replace(score=score, weight=score or 0, side=side)
        if value.name == "rr" and self.exclusion.breathing and not self.exclusion.is_grown:
            # Of two rates of a young child, an adult's bands would take the normal one for the worse.
            lowest, highest = self.exclusion.breathing
            score, side = int(not lowest <= value.value <= highest), -1 if value.value < lowest else 1
        weight = self.exclusion.weight(value.name, value.value, score, self.spo2_scale)
        return value._replace(score=score, weight=weight, side=side)


def _side(value: Value, score: int | None, spo2_scale: int) -> int:
    is_high = value.level >= signs.SIGNS[value.name].usual
    if value.name == "spo2":
        # A saturation can be too high only on scale 2.
        is_high = is_high and spo2_scale == 2 and bool(score)
    return 1 if is_high else -1


@lru_cache(maxsize=4096)
def _sub_score(name: str, value: Any, spo2_scale: int, on_oxygen: bool | None) -> int | None:
    inputs: dict[str, Any] = {"on_oxygen": on_oxygen, signs.FIELDS[name]: value}
    return news2.score(spo2_scale=spo2_scale, **inputs).parts[name]
