"""What is known of a recording's sampling rate. `vitals/pulse_checks.py` holds it against the pulse.

A session's `sampling_check` is empty unless its rate was given in answer (`fs`), is in doubt, or was
confirmed. It then has a `verdict` and a `finding` in words. One in doubt also has:

- `known`, `pulse`: the pulse that was measured otherwise, if any was, and the recording's nearest to it.
- `last_pulse`, `rr`: the recording's last values.
- `since`: when the doubt begins, in Unix seconds. The hours of a stream that share a doubt share this.
"""

import math
from enum import StrEnum
from typing import Any

from django.utils import timezone

from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import User
from monitor.uploads import reprocessing
from monitor.uploads.models import WatchSession
from monitor.uploads.signals import readings_changed
from rrcore import Recording
from rrcore.readers.options import Options

REASON = "sampling rate"


class Verdict(StrEnum):
    FITS = "fits"
    UNCHECKED = "unchecked"
    DIFFERS = "differs"
    CONFIRMED = "confirmed"


def is_in_doubt(check: dict[str, Any]) -> bool:
    return check.get("verdict") == Verdict.DIFFERS


def note_given_rate(session: WatchSession, recording: Recording) -> None:
    """What was found or confirmed of another rate says nothing of this one."""
    fs = recording.ppg_fs if _rests_on_answer(session, recording) else None
    if fs != session.sampling_check.get("fs"):
        session.sampling_check = {"fs": fs, "verdict": Verdict.UNCHECKED} if fs else {}
        session.rate_confirmed_at = None


def confirm(session: WatchSession, nurse: User, seen: str | None = None) -> bool:
    """Take a nurse's word that the rate is right and the pulse has changed.

    It sets aside the pulses that have been entered so far. One that is entered later is compared as ever.
    False if the rate is not in doubt, or its finding is no longer the one `seen`.
    """
    with locked(session.patient_id):
        session.refresh_from_db()
        if not session.is_in_doubt or seen not in (None, session.sampling_check["finding"]):
            return False
        doubted = WatchSession.objects.filter(pk=session.pk)
        if session.stream_hour:
            doubted = session.patient.sessions.filter(
                options__device=session.options["device"],
                sampling_check__since=session.sampling_check["since"],
            )
        doubted.update(rate_confirmed_at=timezone.now())
        audit.record(nurse, "confirmed a recording’s sampling rate", session.patient, str(session))
        starts, ends = zip(*doubted.values_list("started_at", "ended_at"), strict=True)
        readings_changed.send(WatchSession, patient=session.patient, since=min(starts), until=max(ends))
        # Earlier versions did not keep the confidence that they took away, so it is worked out again.
        if session.readings.filter(reason=REASON).exists():
            reprocessing.reprocess(session, force=True)
    session.refresh_from_db()
    return True


def _rests_on_answer(session: WatchSession, recording: Recording) -> bool:
    if recording.ppg_fs is None or "fs" not in session.options:
        return False
    given = Options.parse(fs=session.options["fs"], start=None, date_order=None, column=None, timezone=None)
    return math.isclose(recording.ppg_fs, given.fs or 0, rel_tol=0.01)
