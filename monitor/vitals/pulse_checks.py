"""Every pulse that a person took near a recording or a stream is a check of its sampling rate.

The verdicts follow from what is stored now, so it does not matter which came first or what was struck out. A
session is judged by the pulse nearest to it. A wrong rate does not mend itself, so an hour of a stream with
no pulse of its own shares the doubt of the hour before, or of a pulse in the hour after.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from statistics import median
from typing import Any

from django.db.models import F, Q, QuerySet

from monitor.patients.locks import locked
from monitor.patients.models import Patient
from monitor.uploads.models import Reading, WatchSession
from monitor.uploads.results import DEVICE_METHOD
from monitor.uploads.sampling_check import REASON, Verdict, is_in_doubt
from monitor.vitals import pulse_fit, summaries
from monitor.vitals.models import UNRECORDABLE, Observation
from monitor.vitals.pulse_fit import FEWEST_MINUTES, MINUTES_COMPARED, SAME_HOUR, USUAL_PULSES, Fit, Pulse

# A pulse is compared with minutes up to an hour away, and casts doubt on the hour before those.
REACH = 2 * SAME_HOUR
# A rate that was given in answer is held against any pulse from this near.
KNOWN_FOR = timedelta(days=30)
LAST_MINUTES = 30
# Between the first two, a rate rounds to one that NEWS2 scores 0.
SLOWEST_NORMAL, FASTEST_NORMAL, FASTEST = 11.5, 20.5, 1000
CONFIRMED = "A nurse confirmed that the sampling rate is right."

_FIELDS = (
    "patient",
    "options",
    "stream_hour",
    "started_at",
    "ended_at",
    "rate_confirmed_at",
    "sampling_check",
)
_SESSIONS = WatchSession.objects.filter(withdrawn_at=None).exclude(status=WatchSession.Status.FAILED)
_SESSIONS = _SESSIONS.exclude(method=DEVICE_METHOD).only(*_FIELDS, "notes", "question").order_by("started_at")

Span = tuple[datetime, datetime]


def recheck(patient: Patient, since: datetime, until: datetime, *, is_entry: bool = False) -> Span:
    """Follow a change of readings, or of entries. Gives the span, widened by each session that it changed."""
    changed, spans = [], [(since, until)]
    with locked(patient.pk):
        while spans:
            first, last = spans.pop()
            for sessions in _sources(patient, first, last, is_entry):
                judged = [one for one in sessions if _is_near(one, first, last)]
                revised = [one for one, check in _checks(sessions, judged) if _store(one, check)]
                changed += revised
                if revised and revised[-1] is judged[-1] and (later := _neighbour(judged[-1], later=True)):
                    spans.append((_span(later)[0], _span(later)[0] + timedelta(days=1)))
        for session in changed:
            summaries.refresh(patient, *_span(session))
    times = [since, until, *(time for session in changed for time in _span(session))]
    return min(times), max(times)


def _sources(patient: Patient, since: datetime, until: datetime, is_entry: bool) -> list[list[WatchSession]]:
    """Each upload by itself, and each device's hours together, with those around them."""

    def uploads(reach: timedelta) -> Q:
        return Q(
            patient=patient.pk, stream_hour=None, ended_at__gte=since - reach, started_at__lte=until + reach
        )

    near = Q(patient=patient.pk, stream_hour__range=(since - 2 * REACH, until + 2 * REACH))
    if is_entry:
        near |= uploads(REACH) | (uploads(KNOWN_FOR) & Q(sampling_check__has_key="fs"))
    else:
        near |= uploads(timedelta())
    sources = defaultdict(list)
    for session in _SESSIONS.filter(near):
        if session.started_at:
            sources[session.options["device"] if session.stream_hour else str(session)].append(session)
    return list(sources.values())


def _is_near(session: WatchSession, since: datetime, until: datetime) -> bool:
    start, end = _span(session)
    return not session.stream_hour or (end >= since - REACH and start <= until + REACH)


def _checks(
    sessions: list[WatchSession], judged: list[WatchSession]
) -> Iterator[tuple[WatchSession, dict[str, Any]]]:
    """Each of `judged`, which are among the `sessions` of one source, with its `sampling_check`."""
    if not judged:
        return
    place = sessions.index(judged[0])
    previous = sessions[place - 1] if place else _neighbour(judged[0], later=False)
    before, fs = previous.sampling_check if previous else {}, judged[0].sampling_check.get("fs")
    taken = _taken(judged[0].patient_id, _span(judged[0])[0] - SAME_HOUR, _span(judged[-1])[1] + REACH)
    minutes = _minutes(sessions) if taken or fs or is_in_doubt(before) else []
    can_tell = len(minutes) >= (1 if fs else FEWEST_MINUTES)
    fits = [pulse_fit.fit(pulse, minutes, bool(fs)) for pulse in taken if can_tell]
    for session in judged:
        check = _check(session, [one for one in fits if one.apart <= SAME_HOUR], minutes, before)
        if is_in_doubt(check):
            start, end = _span(session)
            since = before["since"] if is_in_doubt(before) else round(start.timestamp())
            check = check | {"since": since} | _last_values([one for one in minutes if one.time < end])
            if before.get("by_nurse"):
                check["by_nurse"] = True
        yield session, check
        before = check


def _check(
    session: WatchSession, fits: list[Fit], minutes: list[Pulse], before: dict[str, Any]
) -> dict[str, Any]:
    (start, end), fs, confirmed_at = (
        _span(session),
        session.sampling_check.get("fs"),
        session.rate_confirmed_at,
    )
    if confirmed_at:
        fits = [one for one in fits if one.known.entered_at and one.known.entered_at > confirmed_at]
    # What a nurse's pulse put in doubt, the patient's own cannot clear.
    by_nurse = [one for one in fits if one.known.by_nurse and one.at < end + SAME_HOUR]
    is_nurses_doubt = not by_nurse[-1].fits if by_nurse else before.get("by_nurse")
    if is_nurses_doubt:
        fits = [one for one in fits if one.known.by_nurse or not one.fits]
    # Of those that are as near as each other, the last counts.
    own = min(
        (one for one in reversed(fits) if start <= one.at < end), key=lambda one: one.apart, default=None
    )
    if confirmed_at and (own is None or own.fits):
        return {"verdict": Verdict.CONFIRMED, "finding": CONFIRMED} | ({"fs": fs} if fs else {})
    if fs:
        if own is None and minutes and (known := _nearest_known(session)):
            own = pulse_fit.fit(known, minutes, is_given=True)
        return pulse_fit.of_given_rate(fs, own, minutes)
    if own is None and is_in_doubt(before):
        return before
    own = own or next((one for one in fits if end <= one.at < end + SAME_HOUR), None)
    return pulse_fit.of_own_rate(own, bool(session.stream_hour)) if own else {}


def _last_values(minutes: list[Pulse]) -> dict[str, float | None]:
    pulses = [minute.value for minute in minutes[-MINUTES_COMPARED:]]
    rates = [minute.rr for minute in minutes[-LAST_MINUTES:] if minute.rr is not None]
    return {"last_pulse": median(pulses) if pulses else None, "rr": median(rates) if rates else None}


def _store(session: WatchSession, check: dict[str, Any]) -> bool:
    """Put the finding on the session and its readings. Gives whether it changes what they are worth."""
    old = session.sampling_check
    has_changed = _worth(check) != _worth(old)
    notes = [note for note in session.notes if note != old.get("finding")]
    notes += [check["finding"]] if check else []
    # Where an answer is in doubt, its question stands again.
    question = {"option": "fs", "choices": []} if "fs" in check and is_in_doubt(check) else {}
    if (check, notes, question) != (old, session.notes, session.question):
        session.sampling_check, session.notes, session.question = check, notes, question
        session.save(update_fields=["sampling_check", "notes", "question"])
    readings = Reading.objects.filter(session=session.pk)
    if has_changed:
        withheld = readings.filter(reason=REASON, withheld_confidence__isnull=False)
        withheld.update(confidence=F("withheld_confidence"), withheld_confidence=None, reason="")
    if rates := _doubted_rates(check):
        doubted = readings.trusted().filter(rr__gte=rates[0], rr__lt=rates[1])
        doubted.update(withheld_confidence=F("confidence"), confidence=0, reason=REASON)
    return has_changed


def _worth(check: dict[str, Any]) -> tuple[Any, ...]:
    return check.get("verdict"), check.get("since"), check.get("known"), _doubted_rates(check)


def _doubted_rates(check: dict[str, Any]) -> tuple[float, float] | None:
    """The rates that lose their confidence. An abnormal one keeps it: the patient may truly have changed.

    A sampling rate that somebody gave is more likely wrong, unless pulse and breathing are both faster.
    """
    if not is_in_doubt(check):
        return None
    if "fs" not in check:
        return SLOWEST_NORMAL, FASTEST_NORMAL
    return 0, FASTEST_NORMAL if check["pulse"] > (check["known"] or USUAL_PULSES[1]) else FASTEST


def _span(session: WatchSession) -> Span:
    assert session.started_at and session.ended_at
    return session.started_at, session.ended_at


def _neighbour(session: WatchSession, *, later: bool) -> WatchSession | None:
    """The same stream's next hour or last one, however long the break."""
    if not session.stream_hour:
        return None
    hours = _SESSIONS.filter(patient=session.patient_id, options__device=session.options["device"])
    hours = hours.exclude(started_at=None).order_by("stream_hour")
    if later:
        return hours.filter(stream_hour__gt=session.stream_hour).first()
    return hours.filter(stream_hour__lt=session.stream_hour).last()


def _pulses(patient_id: int) -> QuerySet[Observation]:
    return Observation.objects.counting().filter(patient=patient_id, pulse__gt=UNRECORDABLE)


def _taken(patient_id: int, since: datetime, until: datetime) -> list[Pulse]:
    by_people = [Observation.Origin.HAND, Observation.Origin.PATIENT]
    taken = _pulses(patient_id).filter(origin__in=by_people, taken_at__range=(since, until))
    rows = taken.order_by("taken_at", "pk").values_list("taken_at", "pulse", "entered_at", "origin")
    return [
        Pulse(time, pulse or 0, entered_at, by_nurse=origin == Observation.Origin.HAND)
        for time, pulse, entered_at, origin in rows
    ]


def _minutes(sessions: list[WatchSession]) -> list[Pulse]:
    """Those with a pulse, trusted or not: a pulse that truly leaps often spoils the breathing's signal."""
    readings = Reading.objects.filter(session__in=sessions, pulse__isnull=False).order_by("time")
    return [Pulse(time, pulse or 0, rr=rr) for time, pulse, rr in readings.values_list("time", "pulse", "rr")]


def _nearest_known(session: WatchSession) -> Pulse | None:
    """Of the pulses that anybody or any device took, and those of recordings that timed themselves."""
    start, end = _span(session)
    span = (start - KNOWN_FOR, end + KNOWN_FOR)
    taken = _pulses(session.patient_id).annotate(time=F("taken_at")).filter(time__range=span)
    read = Reading.objects.trusted().filter(patient=session.patient_id, time__range=span, pulse__isnull=False)
    read = read.filter(session__sampling_check={})
    found = []
    for pulses, count in ((taken, 1), (read, LAST_MINUTES)):
        for side in (
            pulses.filter(time__lte=end).order_by("-time"),
            pulses.filter(time__gt=end).order_by("time"),
        ):
            if rows := list(side.values_list("time", "pulse")[:count]):
                found.append(Pulse(rows[0][0], median(pulse or 0 for _, pulse in rows)))
    return min(found, key=lambda pulse: abs(pulse.time - end), default=None)
