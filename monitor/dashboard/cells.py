"""What the board, the wall screen and the handover sheet say of a patient, as pieces of HTML.

They are functions because a board of 200 patients spent half its time in their templates. Nothing is
escaped unless it says so: only numbers and fixed words may go in, never a name, a bed or a note.
"""

from django.utils.html import escape
from django.utils.safestring import SafeString

from monitor.alerts.board import Row
from monitor.alerts.rules.status import Level, Status
from monitor.dashboard import wording
from monitor.dashboard.sparkline import Sparkline
from monitor.vitals.latest import THIN
from monitor.vitals.precedence import Origin

_NEWS2_BANDS = (
    '<path class="sparkline-band" d="M0 19.5h150v9H0z"/>'
    '<path class="sparkline-limits" d="M0 15.5h150M0 31.5h150"/>'
)


def why(status: Status) -> SafeString:
    found = status.reasons
    signs = " ".join(
        f'<b class="sign sign-{wording.tone(one.weight)}">{escape(status.worded(one))}</b>'
        for one in found
        if one.weight
    )
    remarks = "".join(f'<span class="remark">{escape(one.text)}</span>' for one in found if not one.weight)
    return SafeString(f'<div class="why">{signs} {remarks}</div>' if found else "")


def rate(status: Status) -> SafeString:
    assessment, current = status.assessment, status.assessment.current
    if finding := status.suspected:
        about, age = finding.lately, wording.ago(finding.last_seen, assessment.now)
        return _rate(f"~{about}" if about else "?", finding.tone, "Weak signal" if about else "Pauses", age)
    if current is None:
        return _rate("–", "unknown", "No trusted rate", "")
    age, score, beyond = (
        wording.ago(current.time, assessment.now),
        assessment.rr.score,
        status.beyond_limits,
    )
    if status.stale:
        return _rate(current.rr, "unknown", "Old, past a limit" if beyond else "Old", age)
    if score:
        return _rate(current.rr, wording.tone(score), f"Sub-score {score}", age)
    if beyond:
        return _rate(current.rr, "high", "Past a limit", age)
    if assessment.rr.caveat:
        return _rate(current.rr, "unknown", "Unconfirmed", age)
    return _rate(current.rr, "plain", "", age)


def trust(status: Status) -> SafeString:
    current, rate = status.assessment.current, status.assessment.rr
    if status.suspected:
        return SafeString('<b>Doubtful</b><span class="detail">Count by hand</span>')
    if current and current.origin.is_person:
        beside = "".join(
            f'<span class="detail">{value.origin.value.capitalize()}: {value.value}</span>'
            for value in rate.outranked
            if not value.origin.is_person
        )
        who = "Counted by hand" if current.origin == Origin.HAND else current.origin.label
        return SafeString(who + beside)
    if status.unreadable:
        return SafeString('<b>Doubtful</b><span class="detail">Watch unreadable</span>')
    if current is None:
        return SafeString('<span class="muted">No data</span>')
    if current.origin == Origin.DEVICE:
        return SafeString('Not known<span class="detail">Device’s own value</span>')
    if rate.caveat not in ("", THIN):
        return SafeString('<b>Unconfirmed</b><span class="detail">Check by hand</span>')
    word = wording.confidence(current.confidence)
    word = f"Was {word.lower()}" if status.stale else word
    return SafeString(f'{word}<span class="detail">{wording.percent(current.confidence)}</span>')


def score(status: Status) -> SafeString:
    assessment = status.assessment
    if assessment.not_applicable:
        return SafeString('<span class="muted">Not applicable</span>')
    if (total := assessment.total) is not None:
        # "Low risk" must not stand beside a patient who is urgent anyway, or has a value in doubt.
        is_flagged = status.is_urgent or status.level == Level.UNCONFIRMED
        would_reassure = is_flagged and assessment.risk not in ("medium", "high")
        words = f"Total {total}" if would_reassure else f"{total} · {assessment.risk} risk"
        badge = _badge(words, assessment.risk)
    elif assessment.lower_bound:
        badge = _badge(f"{assessment.lower_bound}+ · incomplete", assessment.concern)
    else:
        badge = _badge(f"Incomplete ({assessment.known} of 7)", None)
    if total is not None and status.suspected:
        badge = SafeString(f'{badge} <span class="detail">Leaves out newer, doubtful minutes</span>')
    if assessment.is_self_reported:
        badge = SafeString(f'{badge} <span class="detail">With the patient’s own values</span>')
    if (charted := assessment.charted) and (total is None or status.earlier_total > total):
        age = wording.ago(charted.time, assessment.now)
        return SafeString(f'{badge} <span class="detail">Was {charted.score.total}, {age}</span>')
    return badge


def due(row: Row, name_zone: bool = False) -> SafeString:
    status = row.status
    if status.due_at is None:
        return SafeString("Use their own chart")
    if status.due:
        return SafeString("<b>Obs due now</b>")
    local = status.due_at.astimezone(wording.ward_zone(row.patient))
    return SafeString(f"Next obs by {local:%H:%M}" + (f" {local:%Z}" if name_zone else ""))


def sparkline(line: Sparkline | None, status: Status) -> SafeString:
    """The band is 12 to 20, and the dotted lines are where 25 and 8 begin. Both are NEWS2's."""
    if line is None:
        return SafeString('<span class="sparkline-none">Nothing usable in 24 h</span>')
    bands = "" if status.assessment.not_applicable else _NEWS2_BANDS
    return SafeString(
        '<svg class="sparkline" viewBox="0 0 150 40" role="img" '
        f'aria-label="Last 24 hours: {line.lowest} to {line.highest} per minute">'
        f'{bands}<path class="sparkline-ranges" d="{line.ranges}"/>'
        f'<path class="sparkline-medians" d="{line.medians}"/></svg>'
    )


def _rate(value: int | str, tone: str, flag: str, age: str) -> SafeString:
    return SafeString(
        f'<div class="rate"><span class="rate-value rate-{tone}">{value}</span>'
        f'<span class="rate-note"><b>{flag}</b> {age}</span></div>'
    )


def _badge(text: str, risk: str | None) -> SafeString:
    return SafeString(f'<span class="badge badge-{wording.tone(risk)}">{text}</span>')
