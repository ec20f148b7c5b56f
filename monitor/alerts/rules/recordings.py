"""The findings about a recording itself: it may be somebody else's, or rest on a wrong sampling rate."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from monitor.alerts.rules.catalogue import Kind, Severity
from monitor.alerts.rules.facts import Facts
from monitor.alerts.rules.findings import Finding
from monitor.alerts.rules.limits import Limits
from monitor.uploads.sampling_check import Verdict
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
        if (checked := upload.sampling_check).get("verdict") == Verdict.DIFFERS:
            is_urgent = _may_be_urgent(checked, facts.limits.at(end))
            yield about(
                kind=Kind.SAMPLING_RATE,
                severity=Severity.URGENT if is_urgent else Severity.WARNING,
                subject=f"{upload.id} at {checked['fs']:g} Hz",
                summary=f"{checked['finding']} Count the rate and take the pulse by hand.",
            )


def _may_be_urgent(checked: dict[str, Any], limits: Limits) -> bool:
    """Whether the patient is, either if the answer is right or if the pulse known otherwise is."""
    if news2.score(pulse=checked["pulse"]).lower_bound == news2.RED:
        return True
    factors = (1, (checked["known"] or checked["pulse"]) / checked["pulse"])
    return checked["rr"] is not None and any(
        limits.is_past(news2.round_rate(checked["rr"] * by)) for by in factors
    )
