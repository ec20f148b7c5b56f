"""Reads a session's files into a recording with a believable place in time."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from django.utils import timezone

from monitor.uploads import storage
from monitor.uploads.models import WatchSession
from rrcore import AmbiguousFile, Recording, readers

# A watch's clock may run a little fast.
CLOCK_SLACK = timedelta(minutes=5)


def load(session: WatchSession) -> tuple[Recording, datetime]:
    """The recording, and its start in UTC.

    Raises:
        RefusedFile: It cannot be read, or not until a question is answered.
    """
    with storage.local_copies(session) as paths:
        recording = readers.read(paths, **session.options, scratch=storage.scratch())
    if recording.start is None:
        raise AmbiguousFile("The file does not say when it was recorded. When did it start?", "start")
    start = recording.start
    if start.tzinfo is None:
        start = start.replace(tzinfo=ZoneInfo(session.options["timezone"]))
    return recording, start.astimezone(UTC)


def in_the_past(recording: Recording, start: datetime, session: WatchSession) -> Recording:
    """The recording, if it was made before it was uploaded. Otherwise a clock was wrong, so ask."""
    # A start given in answer may be later than the upload, but then never later than now.
    deadline = (timezone.now() if "start" in session.options else session.created_at) + CLOCK_SLACK
    available_s = (deadline - start).total_seconds()
    rates = tuple(rate for rate in recording.device_rates if rate.start_s <= available_s)
    if rates and len(rates) < len(recording.device_rates):
        note = f"Rates dated in the future were left out: {len(recording.device_rates) - len(rates):,}."
        return replace(recording, device_rates=rates, duration_s=available_s, notes=(*recording.notes, note))
    if rates or recording.duration_s <= available_s:
        return recording
    local = start.astimezone(ZoneInfo(session.options["timezone"]))
    raise AmbiguousFile(
        f"This recording is dated {local.day} {local:%B %Y at %H:%M %Z}, so it would end in the future: "
        "the watch's clock or time zone may be wrong. When did it really start?",
        "start",
    )
