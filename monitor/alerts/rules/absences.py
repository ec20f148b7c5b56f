"""The findings about what has not come: a usable rate, a live signal, a check-in or its correction."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.facts import Clock, Doubt, Facts
from monitor.alerts.rules.findings import Finding
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.samples import MINUTE
from monitor.live.status import LIVE_FOR
from monitor.patients.durations import duration
from monitor.vitals.assessment import Assessment
from monitor.vitals.signs import as_typed

# An upload that is being read may be about to end the staleness.
UPLOAD_GRACE = timedelta(minutes=10)
# A nurse who resolves the alert knows of the lost signal, but the next shift may not.
SIGNAL_TOLD_AGAIN = timedelta(hours=1)
# Somebody who is going to correct a slip has done so by then.
CORRECTION_GRACE = timedelta(minutes=5)


def stale(facts: Facts, assessment: Assessment, limits: Limits, clock: Clock) -> Iterator[Finding]:
    """It goes by when the last usable rate was measured, not by when it arrived."""
    measured_at = max((value.time for value in assessment.rr.latest), default=None)
    if clock.is_older(measured_at or facts.admitted_at, limits.stale_after):
        since = "the last one" if measured_at else "admission"
        summary = f"No usable respiratory rate for over {duration(limits.stale_minutes)} after {since}."
        arriving = (upload for upload in facts.uploads if upload.status in ("queued", "processing"))
        raises = all(clock.is_older(upload.created_at, UPLOAD_GRACE) for upload in arriving)
        particular = {"summary": summary, "lasts": limits.stale_after, "raises": raises}
        start = min(max(measured_at or facts.admitted_at, facts.admitted_at), facts.now)
        yield _absence(Kind.STALE, Severity.ADVISORY, start, facts, **particular)


def signal_lost(facts: Facts, limits: Limits, clock: Clock) -> Iterator[Finding]:
    stream, limit = facts.stream, limits.silence_minutes * MINUTE
    if stream is None or not clock.is_older(stream.signal_at, limit):
        return
    if stream.break_until and not clock.has_come(stream.break_until):
        return
    if stream.removed_by_patient:
        summary = "The patient removed the device, and no other is sending. Check on them."
        yield _absence(Kind.SILENT, Severity.WARNING, stream.signal_at, facts, summary=summary)
        return
    raises = True
    if facts.outage:
        down, back = facts.outage
        # A device that was live when the site went down gets its time again, unless most of it is left.
        if 2 * (back - down) > limit and stream.signal_at >= down - LIVE_FOR:
            raises = clock.is_older(back, limit)
    what = "seems to have been off the skin" if stream.not_worn else "has sent no pulse signal"
    battery = "" if stream.battery is None else f" Its battery was at {stream.battery}%."
    summary = f"The device {what} for over {duration(limits.silence_minutes)}.{battery} Check on the patient."
    particular = {"summary": summary, "lasts": SIGNAL_TOLD_AGAIN, "raises": raises}
    yield _absence(Kind.SILENT, Severity.WARNING, stream.signal_at, facts, **particular)


def missed_check_ins(facts: Facts, clock: Clock) -> Iterator[Finding]:
    if facts.awaited is None:
        return
    times, grace, unreminded = facts.awaited
    if not (missed := [time for time in times if clock.has_come(time + grace)]):
        return
    # The times that passed during an outage had no reminder, and count as one.
    unasked = [time for time in missed if facts.outage and facts.outage[0] < time < facts.outage[1]]
    number = len(missed) - len(unasked[1:])
    which = "The check-in has" if number == 1 else f"{number} check-ins in a row have"
    reminder = " The reminder could not be sent." if unreminded else ""
    summary = f"{which} not come, {duration(grace / MINUTE)} after the time that was set.{reminder}"
    severity, last = Severity.URGENT if number > 1 else Severity.WARNING, int(missed[-1].timestamp())
    particular = {"summary": summary, "entry": last, "worse_entry": last}
    yield _absence(Kind.MISSED_CHECK_IN, severity, missed[0], facts, **particular)


def open_doubts(facts: Facts, assessment: Assessment) -> dict[Doubt, str]:
    """Those of signs that no person has measured since, each with its words."""
    by_people = [value for part in assessment.parts for value in part.latest if value.origin.is_person]
    return {
        doubt: as_typed(doubt.sign, doubt.typed)
        for doubt in facts.doubts
        if not any(value.name == doubt.sign and value.time > doubt.time for value in by_people)
    }


def uncorrected(facts: Facts, assessment: Assessment, clock: Clock) -> Iterator[Finding]:
    """A patient who leaves a slip uncorrected may be too ill to go on, and the value may have been true."""
    late = {
        doubt: words
        for doubt, words in open_doubts(facts, assessment).items()
        if clock.has_come(doubt.time + CORRECTION_GRACE)
    }
    if late:
        summary = f"{'. '.join(dict.fromkeys(late.values()))}. It was not corrected, and is not charted."
        has_no_breaths = any((doubt.sign, doubt.typed) == ("rr", "0") for doubt in late)
        severity = Severity.URGENT if has_no_breaths else Severity.WARNING
        last = max(doubt.check_in_id for doubt in late)
        particular = {"summary": f"{summary} Ring the patient.", "entry": last, "worse_entry": last}
        yield _absence(Kind.DOUBTFUL_VALUE, severity, min(one.time for one in late), facts, **particular)


def _absence(kind: Kind, severity: Severity, since: datetime, facts: Facts, **particular: Any) -> Finding:
    now = facts.now
    return Finding(kind=kind, severity=severity, start=since, breached_at=now, last_seen=now, **particular)
