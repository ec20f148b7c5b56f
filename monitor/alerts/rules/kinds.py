"""The kinds of alert, and how pressing one can be."""

from enum import IntEnum, StrEnum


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
    CHECK_IN = "check_in"
    MISSED_CHECK_IN = "missed_check_in"
    SAME_RECORDING = "same_recording"
    SAMPLING_RATE = "sampling_rate"

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def direction(self) -> tuple["Kind", ...]:
        """The kinds whose snooze holds back a new alert of this kind."""
        upwards = (Kind.RR_HIGH, Kind.RR_RISE)
        # The next of these may be about another sign altogether.
        if self in (Kind.NEWS2, Kind.DANGER, Kind.SIGN_LIMIT, Kind.CHECK_IN, Kind.MISSED_CHECK_IN):
            return ()
        return upwards if self in upwards else (self,)

    @property
    def is_silence(self) -> bool:
        """Whether it says that nothing is known, rather than that something is wrong."""
        return self in (Kind.STALE, Kind.SILENT)


_LABELS = {
    Kind.RR_HIGH: "High respiratory rate",
    Kind.RR_LOW: "Low respiratory rate",
    Kind.RR_RISE: "Rate rising above baseline",
    Kind.RR_NIGHTLY: "Unusual night: please count",
    Kind.NEWS2: "Raised NEWS2",
    Kind.STALE: "No recent reading",
    Kind.SILENT: "Live signal lost",
    Kind.COUNT_BY_HAND: "Please count by hand",
    Kind.DANGER: "Dangerous vital sign",
    Kind.SIGN_LIMIT: "Vital sign past its limit",
    Kind.CHECK_IN: "Patient feels unwell",
    Kind.MISSED_CHECK_IN: "Missed check-in",
    Kind.SAME_RECORDING: "Recording may be somebody else’s",
    Kind.SAMPLING_RATE: "Recording does not fit the pulse",
}


class Severity(IntEnum):
    ADVISORY = 1
    WARNING = 2
    URGENT = 3
    CRITICAL = 4


# The change in the peak, since the ward was last told, that is worth telling it again.
_WORSENING = {Kind.RR_HIGH: 5, Kind.RR_LOW: -2, Kind.NEWS2: 2, Kind.DANGER: 2, Kind.SIGN_LIMIT: 2}


def has_worsened(kind: Kind, announced: int | None, peak: int | None) -> bool:
    if kind not in _WORSENING or announced is None or peak is None:
        return False
    return (peak - announced) / _WORSENING[kind] >= 1
