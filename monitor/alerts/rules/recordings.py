"""The findings about a recording itself: it may be somebody else's, or rest on a wrong sampling rate."""

from collections.abc import Iterator
from datetime import UTC, datetime
from functools import partial
from typing import Any

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.facts import Facts, Upload
from monitor.alerts.rules.findings import Finding
from monitor.alerts.rules.limits import Limits
from monitor.uploads.sampling_check import is_in_doubt
from rrcore import news2

_TWIN = (
    "The same recording was also uploaded for another patient, so its readings may not be this "
    "patient’s. Find out whose it is, and withdraw it if it is not theirs."
)


def doubtful_recordings(facts: Facts) -> Iterator[Finding]:
    for upload in facts.uploads:
        start, end = upload.started_at or upload.created_at, upload.ended_at or upload.created_at
        about = partial(Finding, start=start, breached_at=end, last_seen=end, upload_id=upload.id)
        if upload.has_twin:
            subject = str(upload.id)
            yield about(kind=Kind.SAME_RECORDING, severity=Severity.WARNING, subject=subject, summary=_TWIN)
        if is_in_doubt(check := upload.sampling_check):
            is_urgent = _may_be_urgent(check, facts.limits.at(end))
            yield about(
                kind=Kind.SAMPLING_RATE,
                severity=Severity.URGENT if is_urgent else Severity.WARNING,
                start=datetime.fromtimestamp(check["since"], UTC) if "device" in upload.options else start,
                subject=_subject(upload),
                summary=f"{check['finding']} Count the rate and take the pulse by hand.",
            )


def _subject(upload: Upload) -> str:
    """A stream's doubt is one alert, however many hours it lasts."""
    if fs := upload.sampling_check.get("fs"):
        return f"{upload.id} at {fs:g} Hz"
    return f"device {upload.options['device']}" if "device" in upload.options else str(upload.id)


def _may_be_urgent(check: dict[str, Any], limits: Limits) -> bool:
    """Whether the patient is, either if the sampling rate is right or if the pulse known otherwise is."""
    if news2.score(pulse=check.get("last_pulse") or check["pulse"]).lower_bound == news2.RED:
        return True
    factors = (1, (check["known"] or check["pulse"]) / check["pulse"])
    return check["rr"] is not None and any(
        limits.is_past(news2.round_rate(check["rr"] * by)) for by in factors
    )
