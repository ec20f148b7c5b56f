"""The kinds of alert, and all that differs between them once a rule has made its finding."""

from enum import Enum, IntEnum, StrEnum, auto
from typing import NamedTuple


class Severity(IntEnum):
    ADVISORY = 1
    WARNING = 2
    URGENT = 3
    CRITICAL = 4


class About(Enum):
    HEALTH = auto()
    RECORD = auto()  # It needs a nurse, but gives the patient no cause to ring.
    SILENCE = auto()  # It says that nothing is known, not that something is wrong.


class ClosedBy(Enum):
    """What closes an alert, besides a nurse."""

    NOTHING = auto()
    RECOVERY = auto()  # Only once a nurse has acknowledged it.
    COUNT = auto()  # A nurse's count of the rate, or a recovery as above.
    ENDING = auto()  # It is no longer so.
    FIX = auto()  # The upload is corrected or withdrawn.


class Kind(StrEnum):
    RR_HIGH = "rr_high"
    RR_LOW = "rr_low"
    RR_RISE = "rr_rise"
    RR_NIGHTLY = "rr_nightly"
    NEWS2 = "news2"
    STALE = "stale"
    SILENT = "silent"
    COUNT_BY_HAND = "count_by_hand"
    DANGER = "danger"
    SIGN_LIMIT = "sign_limit"
    DIPS = "dips"
    CHECK_IN = "check_in"
    MISSED_CHECK_IN = "missed_check_in"
    DOUBTFUL_VALUE = "doubtful_value"
    SAME_RECORDING = "same_recording"
    SAMPLING_RATE = "sampling_rate"

    @property
    def row(self) -> "Row":
        return CATALOGUE[self]

    @property
    def label(self) -> str:
        return self.row.label

    @property
    def is_silence(self) -> bool:
        return self.row.about is About.SILENCE


class Row(NamedTuple):
    """
    Attributes:
        family: An alert may change its kind within this.
        snoozed_by: The families whose snooze holds back a new alert of this kind, in the same direction.
        covered_by: The families whose alert can stand for one of this kind, in the same direction.
    """

    label: str
    family: str
    closed_by: ClosedBy
    snoozed_by: tuple[str, ...] = ()
    covered_by: tuple[str, ...] = ()
    about: About = About.HEALTH


CATALOGUE = {
    Kind.RR_HIGH: Row("High respiratory rate", "rate", ClosedBy.RECOVERY, ("rate", "rise")),
    Kind.RR_LOW: Row("Low respiratory rate", "rate", ClosedBy.RECOVERY, ("rate",)),
    Kind.RR_RISE: Row("Rate rising above baseline", "rise", ClosedBy.RECOVERY, ("rate", "rise"), ("rate",)),
    Kind.COUNT_BY_HAND: Row("Please count by hand", "count", ClosedBy.COUNT, ("count",), ("rate", "count")),
    Kind.RR_NIGHTLY: Row("Unusual night: please count", "night", ClosedBy.COUNT, ("night",)),
    Kind.NEWS2: Row("Raised NEWS2", "signs", ClosedBy.RECOVERY),
    Kind.DANGER: Row("Dangerous vital sign", "signs", ClosedBy.RECOVERY),
    Kind.SIGN_LIMIT: Row("Vital sign past its limit", "signs", ClosedBy.RECOVERY),
    Kind.DIPS: Row("Repeated brief dips", "dips", ClosedBy.NOTHING),
    Kind.CHECK_IN: Row("Patient feels unwell", "symptoms", ClosedBy.NOTHING),
    Kind.MISSED_CHECK_IN: Row("Missed check-in", "missed", ClosedBy.ENDING, about=About.RECORD),
    Kind.DOUBTFUL_VALUE: Row("Check-in value in doubt", "doubt", ClosedBy.ENDING, about=About.RECORD),
    Kind.STALE: Row("No recent reading", "stale", ClosedBy.ENDING, ("stale",), about=About.SILENCE),
    Kind.SILENT: Row("Live signal lost", "signal", ClosedBy.ENDING, ("signal",), about=About.SILENCE),
    Kind.SAME_RECORDING: Row("Recording may be somebody else’s", "owner", ClosedBy.FIX, about=About.RECORD),
    Kind.SAMPLING_RATE: Row("Recording does not fit the pulse", "clock", ClosedBy.FIX),
}

# By family, what an alert's history says when it closes by itself.
CLOSING_NOTES = {
    **dict.fromkeys(("rate", "rise", "count"), "The rate came back inside the limit."),
    "signs": "Later values gave no cause for an alert.",
    "missed": "No check-in is overdue any more.",
    "doubt": "The value was corrected, taken again or struck out.",
    "stale": "The data is no longer stale.",
    "signal": "The signal is back, or is not expected now.",
    "owner": "The recording is no longer on two records.",
    "clock": "The sampling rate is no longer in doubt, or the recording no longer counts.",
}
