"""Checks a sampling rate that somebody gave against what is known of the patient's pulse.

Half the true rate halves the pulse and the breathing alike, and leaves the signal looking just as clear.
"""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from enum import StrEnum
from statistics import median
from typing import Any, NamedTuple

from monitor.uploads import results
from monitor.uploads.models import Chunk, Reading, WatchSession
from monitor.uploads.results import Row
from monitor.uploads.signals import pulse_wanted
from rrcore import Recording, news2
from rrcore.readers.options import Options

REASON = "sampling rate"
KNOWN_FOR = timedelta(days=30)
SAME_HOUR = timedelta(hours=1)
# How many times higher or lower a pulse may be than one taken in the same hour, and than any other.
NEAR_RATIO, FAR_RATIO = 1.25, 1.35
# With nothing to compare it with, a pulse outside these is questioned.
USUAL_PULSES = (45, 150)
MINUTES_COMPARED = 30
FAST_BREATHING = 21


class Verdict(StrEnum):
    FITS = "fits"
    UNCHECKED = "unchecked"
    DIFFERS = "differs"


class Pulse(NamedTuple):
    time: datetime
    value: float


def fits(read: Pulse, known: Pulse) -> bool:
    ratio = NEAR_RATIO if abs(read.time - known.time) <= SAME_HOUR else FAR_RATIO
    return known.value / ratio <= read.value <= known.value * ratio


def pending(recording: Recording, session: WatchSession) -> dict[str, Any]:
    """The start of a session's `sampling_check`: empty unless the recording rests on the rate given."""
    if recording.ppg_fs is None or "fs" not in session.options:
        return {}
    given = Options.parse(
        fs=session.options["fs"], start=None, date_order=None, column=None, timezone=None
    ).fs
    is_used = math.isclose(recording.ppg_fs, given or 0, rel_tol=0.01)
    return {"fs": recording.ppg_fs, "verdict": Verdict.UNCHECKED} if is_used else {}


def check(session: WatchSession, chunks: Iterable[Chunk]) -> dict[str, Any]:
    """The finished `sampling_check`: `fs`, `verdict`, `finding` in words, and the figures behind it."""
    fs, known = session.sampling_check["fs"], _known_pulse(session)
    rests = f"The rates rest on a sampling rate of {fs:g} Hz that was given in answer"
    minutes = [(time, row) for time, row in _minutes(chunks) if row.pulse]
    if not minutes:
        return {
            "fs": fs,
            "verdict": Verdict.UNCHECKED,
            "finding": f"{rests}, and no pulse was found to check it.",
        }
    near = sorted(minutes, key=lambda minute: abs(minute[0] - (known.time if known else minutes[-1][0])))
    read = Pulse(near[0][0], median(row.pulse or 0 for _, row in near[:MINUTES_COMPARED]))
    finding = f"{rests}. It gives a pulse of {read.value:.0f}/min"
    if known is None and USUAL_PULSES[0] <= read.value <= USUAL_PULSES[1]:
        verdict, finding = Verdict.UNCHECKED, f"{finding}, and no other was known to check it against."
    elif known is None:
        verdict, finding = Verdict.DIFFERS, f"{finding}, which is unusual, so the answer may be wrong."
    elif fits(read, known):
        verdict, finding = (
            Verdict.FITS,
            f"{finding}, which fits the known {known.value:.0f}/min.",
        )
    else:
        verdict = Verdict.DIFFERS
        finding += (
            f", but {known.value:.0f}/min was measured otherwise. Either it has changed, or the answer "
            f"is wrong: about {fs * known.value / read.value:.0f} Hz would fit."
        )
    rates = [row.rr for _, row in minutes[-MINUTES_COMPARED:] if row.rr is not None]
    figures = {"pulse": read.value, "known": known and known.value, "rr": median(rates) if rates else None}
    return {"fs": fs, "verdict": verdict, "finding": finding, **figures}


def doubted(chunk: Chunk, checked: dict[str, Any]) -> list[Row]:
    """The chunk's rows with their confidence taken away.

    A pulse and breathing that have both sped up are how a patient gets worse, so those minutes keep theirs.
    """
    is_faster = checked["pulse"] > (checked["known"] or USUAL_PULSES[1])
    return [
        row
        if row.rr is None or (is_faster and news2.round_rate(row.rr) >= FAST_BREATHING)
        else row._replace(confidence=0.0, low=None, high=None, reason=REASON)
        for row in results.rows_of(chunk)
    ]


def settle(session: WatchSession, checked: dict[str, Any]) -> None:
    """Put the finding on the session. Where the answer is in doubt, the question stands again."""
    session.sampling_check = checked
    session.notes = [*session.notes, checked["finding"]]
    session.question = {"option": "fs", "choices": []} if checked["verdict"] == Verdict.DIFFERS else {}


def _minutes(chunks: Iterable[Chunk]) -> Iterator[tuple[datetime, Row]]:
    for chunk in chunks:
        for row in results.rows_of(chunk):
            yield chunk.recording_start + timedelta(seconds=row.start_s), row


def _known_pulse(session: WatchSession) -> Pulse | None:
    """The nearest in time, of those that people took and those of recordings that carried their own clock."""
    start, end = session.started_at or session.created_at, session.ended_at or session.created_at
    span = (start - KNOWN_FOR, end + KNOWN_FOR)
    found: list[Pulse] = []
    pulse_wanted.send(WatchSession, patient=session.patient, span=span, found=found)
    others = Reading.objects.trusted().filter(
        patient=session.patient_id, time__range=span, pulse__isnull=False
    )
    others = others.exclude(session__sampling_check__has_key="fs").exclude(session=session)
    for side in (
        others.filter(time__lte=end).order_by("-time"),
        others.filter(time__gt=end).order_by("time"),
    ):
        if rows := list(side.values_list("time", "pulse")[:MINUTES_COMPARED]):
            found.append(Pulse(rows[0][0], median(pulse or 0 for _, pulse in rows)))
    return min(found, key=lambda pulse: abs(pulse.time - end), default=None)
