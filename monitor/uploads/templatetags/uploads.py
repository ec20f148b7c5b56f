import re
from collections.abc import Iterable
from datetime import timedelta

from django import template
from django.utils import timezone

from monitor.patients.models import User
from monitor.uploads import outcome
from monitor.uploads.models import WatchSession
from monitor.work import heartbeat

# How long a rate counts as current.
FRESH = timedelta(hours=1)
_TECHNICAL = re.compile(r"\b(PPG|BVP|EDF|WFDB|Hz|pleth|waveform|sampling|accelerometer)\b", re.IGNORECASE)

register = template.Library()


@register.filter
def is_technical(text: str) -> bool:
    return bool(_TECHNICAL.search(text))


@register.filter
def was_old(session: WatchSession) -> bool:
    return session.ended_at is not None and session.created_at - session.ended_at > FRESH


@register.simple_tag
def split_off_past(sessions: Iterable[WatchSession], user: User) -> dict[str, list[WatchSession]]:
    """A patient is first shown only what they have just sent, and what is not finished with."""
    lately, groups = timezone.now() - FRESH, {"current": list[WatchSession](), "past": []}
    for session in sessions:
        is_open = session.in_progress or session.question or session.created_at > lately
        groups["current" if is_open or user.is_ward_staff else "past"].append(session)
    return groups


@register.filter
def outcome_sentences(session: WatchSession) -> list[str]:
    return outcome.sentences(outcome.Tally(**session.tally))


@register.filter
def in_progress(sessions: Iterable[WatchSession]) -> list[WatchSession]:
    return [session for session in sessions if session.in_progress]


@register.simple_tag
def worker_alive() -> bool:
    return heartbeat.worker_alive(timezone.now())
