"""What came of an upload, in plain words. It speaks of the recording, never of the patient's health."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from django.db.models import QuerySet

from monitor.patients.models import Patient, User
from monitor.uploads.models import Reading, WatchSession
from monitor.uploads.results import Row
from rrcore.reading import Reason

PAGE_SIZE = 5

ADVICE: dict[str, str] = {
    Reason.MOTION: "The main trouble was movement; keeping the arm still helps.",
    Reason.WEAK_PULSE: "The main trouble was a faint signal; a snug strap just above the wrist bone helps.",
    # The sensor cannot tell a loose strap from an arrhythmia, so this must not read as a finding.
    Reason.IRREGULAR_PULSE: "The main trouble was an uneven signal; check that the strap is snug.",
    Reason.NOT_WORN: "At times the watch seemed to be off the skin; check that it touches the wrist.",
    Reason.GAP: "The recording has gaps; keep the watch charged and near the phone.",
    Reason.SOURCES_DISAGREE: "At times breathing did not show clearly; resting without talking helps.",
    Reason.PAUSES: "At times breathing seemed to pause; tell the nurse.",
}


@dataclass(frozen=True)
class Tally:
    minutes: int = 0
    trusted: int = 0
    device_rates: int = 0
    # How many of them the patient's record held already.
    repeated: int = 0
    main_reason: str = ""


def tally(rows: Iterable[Row]) -> Tally:
    """Every row counts as repeated, until merging shows that the patient gained it."""
    kinds = Counter((row.source == Reading.Source.PPG, row.trusted, row.reason) for row in rows)
    minutes = sum(count for (is_minute, *_), count in kinds.items() if is_minute)
    reasons = Counter(
        {reason: count for (is_minute, trusted, reason), count in kinds.items() if is_minute and not trusted}
    )
    return Tally(
        minutes=minutes,
        trusted=minutes - reasons.total(),
        device_rates=kinds.total() - minutes,
        repeated=kinds.total(),
        main_reason=max(reasons, key=reasons.__getitem__, default=""),
    )


def sentences(counts: Tally) -> list[str]:
    """The headline, then whatever explains it."""
    if counts.minutes:
        return _of_minutes(counts)
    if counts.device_rates:
        return _of_device_rates(counts)
    return [
        "The recording is shorter than a minute, so it gave no reading.",
        "Record for ten minutes or more.",
    ]


def recent(patient: Patient) -> QuerySet[WatchSession]:
    return patient.sessions.listed()[:PAGE_SIZE]


def zone_shown(user: User, patient: Patient) -> ZoneInfo:
    """Staff read times on the ward's clock, a patient on their own."""
    return patient.ward.zone if user.is_ward_staff and patient.ward else patient.zone


def _of_minutes(counts: Tally) -> list[str]:
    verb = "was" if 1 in (counts.trusted, counts.minutes) else "were"
    said = [f"{counts.trusted:,} of {_count(counts.minutes, 'minute')} {verb} readable."]
    if advice := ADVICE.get(counts.main_reason):
        said.append(advice)
    if not counts.trusted:
        said.append("This recording says nothing reliable about breathing.")
    if counts.repeated:
        said.append(f"Other uploads also cover {_count(counts.repeated, 'minute')}; each counts once.")
    return said


def _of_device_rates(counts: Tally) -> list[str]:
    said = [f"Added {_count(counts.device_rates - counts.repeated, 'breathing rate')} from the device."]
    if counts.repeated:
        said.append(f"The record already held {counts.repeated:,} more.")
    return [*said, "The device worked these out itself, so we cannot say how reliable they are."]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
