"""How each maker lays out a table of the respiratory rates that its device worked out."""

from dataclasses import dataclass

from rrcore.readers.tables.roles import RESPIRATORY_RATE
from rrcore.recording import RateKind


@dataclass(frozen=True)
class Layout:
    """The strings are patterns for a column's name, without its case, punctuation and unit.

    Attributes:
        format: Names the device, so that rates from different ones are never pooled.
        mark: A name that only this layout has, besides its rate and start.
        utc: Whether times without a zone are UTC. Otherwise they are local, at `offset` if there is one.
        durations: Where a row has a list of rates, the seconds that each lasts.
        skip: Pairs of a name, and a pattern for the cells of the rows to leave out.
        hint: A pattern that the file's name or title must match, where other tables look just the same.
    """

    format: str
    rate: str
    start: str
    end: str = ""
    mark: str = ""
    kind: RateKind = RateKind.SPOT
    utc: bool = False
    offset: str = ""
    durations: str = ""
    skip: tuple[tuple[str, str], ...] = ()
    hint: str = ""


RATE = RESPIRATORY_RATE.pattern
SAMSUNG = "(comsamsunghealthrespiratoryrate)?"
ANY_TABLE = "rate_table"

WHOOP = Layout(
    "whoop",
    RATE,
    "sleeponset",
    "wakeonset",
    kind=RateKind.NIGHTLY,
    mark="cycletimezone",
    offset="cycletimezone",
    skip=(("nap", "true|wahr|vrai|verdadero|1"),),
)

LAYOUTS = (
    WHOOP,
    # A night that is marked `is_outlier` is kept: it may be the one on which the wearer fell ill.
    Layout(
        "samsung_health",
        f"{SAMSUNG}average",
        f"{SAMSUNG}starttime",
        f"{SAMSUNG}endtime",
        mark=f"{SAMSUNG}timeoffset",
        kind=RateKind.NIGHTLY,
        utc=True,
        hint="respiratory.rate",
    ),
    Layout(
        "samsung_health", "respiratoryrate", "starttime", "endtime", utc=True, hint="binning.data|samsung"
    ),
    Layout(
        "oura",
        f"averagebreath|breathaverage|{RATE}",
        "bedtimestart",
        "bedtimeend",
        kind=RateKind.NIGHTLY,
        skip=(("type", "late_nap|rest|deleted"),),
    ),
    Layout(
        "withings",
        "value",
        "start",
        mark="duration",
        durations="duration",
        hint="raw_.*respirat|respirat.*withings",
    ),
    Layout(
        "garmin_sleep",
        "averagerespiration(value)?",
        "sleepstarttimestampgmt",
        "sleependtimestampgmt",
        kind=RateKind.NIGHTLY,
        utc=True,
        skip=(("sleepwindowconfirmationtype", "off_wrist|unconfirmed"),),
    ),
    Layout("health_connect", "rate", "time", hint="respiratory_rate_record_table"),
    Layout("empatica_embraceplus_rates", "respiratoryratebrpm", "timestampiso", utc=True),
    Layout("empatica_embraceplus_rates", "respiratoryratebrpm", "timestampunix"),
)

# Any other table is read by these names, best first.
STARTS = (
    "start(date|time|datetime|timestamp)?(utc|gmt)?",
    "bedtime|sleeponset|(sleep|bedtime)start(time)?|from(date)?|begin",
)
END = (
    "end(date|time|datetime|timestamp)?(utc|gmt)?|to(date)?|until|wake(onset|time)|(sleep|bedtime)end(time)?"
)
DATE = "date|day|night|datum|calendardate|dateofsleep|(date)?time|timestamp"
DURATION = "duration[a-z]*"
# In a table of several measures, one column names each row's, and another has its value.
MEASURE, VALUE = "type|name|metric|measure|measurement|parameter|variable|datatype|vital", "value|qty"
# Rates that `rrcore estimate` wrote as doubtful must not come back as sure.
ANY = Layout(ANY_TABLE, RATE, "", END, skip=(("trusted", "false|0"),))
