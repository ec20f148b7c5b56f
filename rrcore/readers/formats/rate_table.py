"""Tables of the respiratory rates that a device worked out itself, in a maker's layout or in any other."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import accumulate

import numpy as np
import pandas as pd

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.clocks import zones
from rrcore.readers.clocks.times import DAY, PER_SECOND, Clock, TimeColumn
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.formats import rate_layouts
from rrcore.readers.formats.rate_layouts import ANY_TABLE, LAYOUTS, RATE, WHOOP, Layout
from rrcore.readers.streams import rates
from rrcore.readers.streams.channels import quoted
from rrcore.readers.tables import columns, devices, numbers, roles, sampling
from rrcore.readers.tables.reshaping import packets
from rrcore.readers.tables.table import HEADER_ROWS, Head, Table, key
from rrcore.recording import DeviceRate, RateKind, Recording
from rrcore.signals import Array

APPLE, APPLE_UNIT = "apple_health", "count/min"
# RR and RESP also name beat intervals and waveforms, whose middle value is no usual rate.
SHORT_NAME, USUAL_RR = re.compile("rr|br|resp|respirations?"), (4, 70)
# Apple gives the heart's rate the same unit. No heart is usually this slow.
SLOWER_THAN_A_HEART = 35
PER_SECOND_UNITS = ("hz", "1/s", "/s", "count/s")

_MEASURE = re.compile(f"(hkquantitytypeidentifier)?({RATE})")
_OFFSET = re.compile(r"(?i)(?:utc|gmt)? ?(?:z|([-+−])(\d\d?):?(\d\d)?)?")


@dataclass(frozen=True)
class Found:
    """A table, and where in it the columns of its layout are."""

    table: Table
    layout: Layout
    rate: int
    start: list[int]
    measure: int | None = None

    def column(self, pattern: str) -> list[int]:
        return self.table.matching(pattern)[:1] if pattern else []


@dataclass(frozen=True)
class Reader:
    """Reads the tables of one device."""

    FORMAT: str

    def recognises(self, head: Head) -> bool:
        found = head.remembered(_find)
        return found is not None and found.layout.format == self.FORMAT

    def read(self, sources: list[Source], context: Context) -> Recording:
        timed = context.each(sources, _rates)
        clock = next((clock for clock in Clock if any(found is clock for found, _ in timed)), Clock.UTC)
        if any(found is not clock for found, _ in timed):
            context.note("Rates whose times have no zone were left out; give the time zone to use them too.")
        device = DEVICES.get(self.FORMAT, "table")
        missing = (
            f"This {device} has a place for respiratory rates, but holds none with a readable time and value."
        )
        return rates.recording(
            self.FORMAT, [rate for found, rate in timed if found is clock], clock, context, missing
        )


DEVICES = {
    "whoop": "Whoop export",
    "samsung_health": "Samsung Health export",
    "oura": "Oura export",
    "withings": "Withings export",
    "garmin_sleep": "Garmin export",
    "health_connect": "Health Connect export",
    "empatica_embraceplus_rates": "EmbracePlus table",
    APPLE: "Apple Health table",
}
MAKERS = tuple(map(Reader, DEVICES))
ANY = Reader(ANY_TABLE)


def _find(head: Head) -> Found | None:
    table = head.table
    for line, row in enumerate(table.rows[:HEADER_ROWS]):
        if sum(cell[:1].isalpha() for cell in row) < 2 or roles.is_mostly_values(row):
            continue
        headed = table.under(line)
        title = " ".join([head.source.name, *(cell for above in table.rows[:line] for cell in above[:3])])
        if found := _of_a_maker(headed, title) or _of_whoop_abroad(headed) or _of_anybody(headed):
            return found
        if roles.count(headed) > 1:
            break
    return None


def _of_a_maker(table: Table, title: str) -> Found | None:
    for layout in LAYOUTS:
        start, rate = table.matching(layout.start), table.matching(layout.rate)
        marked = not layout.mark or table.matching(layout.mark)
        if start and rate and marked and re.search(layout.hint, title, re.IGNORECASE):
            return Found(table, layout, rate[0], start[:1])
    return None


def _of_whoop_abroad(table: Table) -> Found | None:
    """Its names follow the account's language, but the zone always comes before the times of the sleep."""
    if not (rate := table.matching(RATE)):
        return None
    cells = ["".join(table.cells(column)[:1]) for column in range(len(table.names))]
    zone = next(
        (c for c, cell in enumerate(cells) if re.fullmatch(r"UTC(Z|[-+]\d\d:\d\d)", cell)), len(cells)
    )
    sleep = [c for c in range(zone + 1, len(cells)) if re.search(r"\d:\d\d", cells[c])]
    if len(sleep) != 2:
        return None
    (_, is_nap), keys = WHOOP.skip[0], table.keys
    layout = replace(WHOOP, end=keys[sleep[1]], offset=keys[zone])
    skip = ((keys[-1], is_nap),) if cells[-1].isalpha() else ()
    return Found(table, replace(layout, skip=skip), rate[0], sleep[:1])


def _of_anybody(table: Table) -> Found | None:
    named = sorted(table.matching(RATE), key=lambda column: bool(SHORT_NAME.fullmatch(table.keys[column])))
    rate, measure = next((column for column in named if _may_be_rate(table, column)), None), None
    if rate is not None:
        is_apple = table.unit(rate) == APPLE_UNIT
    elif value := table.matching(rate_layouts.VALUE):
        rate, is_apple = value[0], _is_apples(table)
        measure = _measure(table, is_apple)
        if measure is None and not _is_named_as_rates(table, rate, is_apple):
            return None
    else:
        return None
    if not (start := _start(table)) or (roles.pulses(table) and not sampling.is_slow(table)):
        return None
    kind = RateKind.NIGHTLY if re.search("night|sleep|daily", table.keys[rate]) else RateKind.SPOT
    layout = replace(rate_layouts.ANY, format=APPLE if is_apple else ANY_TABLE, kind=kind)
    return Found(table, layout, rate, start, measure)


def _cells(table: Table, name: str) -> set[str]:
    return {cell.lower() for column in table.matching(name) for cell in table.cells(column)}


def _is_apples(table: Table) -> bool:
    measures = _cells(table, rate_layouts.MEASURE)
    return APPLE_UNIT in _cells(table, "units?") or any(name.startswith("hk") for name in measures)


def _measure(table: Table, is_apple: bool) -> int | None:
    """The column that names each row's measure. Apple's rates may lie far below the first rows."""
    for column in table.matching(rate_layouts.MEASURE):
        if is_apple or any(_MEASURE.fullmatch(key(cell)) for cell in table.cells(column)):
            return column
    return None


def _start(table: Table) -> list[int]:
    starts = [column for pattern in rate_layouts.STARTS for column in table.matching(pattern)]
    if len(time := roles.time(table)) == 2:
        return time
    return starts[:1] or time or table.matching(rate_layouts.DATE)[:1]


def _middle(table: Table, column: int) -> float | None:
    values = [value for value in roles.values(table, column) if value > 0]
    return float(np.median(values)) if values else None


def _may_be_rate(table: Table, column: int) -> bool:
    if not SHORT_NAME.fullmatch(table.keys[column]):
        return True
    middle = _middle(table, column)
    return (
        table.unit(column) not in ("ms", "s")
        and (middle is None or USUAL_RR[0] <= middle <= USUAL_RR[1])
        and sampling.is_slow(table)
    )


def _is_named_as_rates(table: Table, value: int, is_apple: bool) -> bool:
    """A column that is only called "value" takes its meaning from the file's name, or from Apple's unit."""
    name, middle = table.source.name.lower(), _middle(table, value)
    if re.search(r"respirat(ory|ion).?rate|breathing.?rate|resp.?rate", name):
        return middle is not None and sampling.is_slow(table)
    return (
        is_apple
        and middle is not None
        and middle < SLOWER_THAN_A_HEART
        and not re.search("heart|cadence|recovery", name)
    )


def _rates(source: Source, context: Context) -> list[tuple[Clock, DeviceRate]]:
    if (found := _find(Head(source))) is None:
        raise RefusedFile("A file changed while it was being read; try again.")
    rows = _rows(found, context)
    if rows.empty:
        return []
    starts, clock, whole_days = _times(found, found.start, rows, context)
    ends = np.zeros(len(rows))
    if end := found.column(found.layout.end):
        seconds, end_clock, _ = _times(found, [*found.start[:-1], *end], rows, context)
        ends = np.nan_to_num(seconds) if end_clock is clock else ends
    for column in [] if end else found.column(rate_layouts.DURATION):
        if per_second := PER_SECOND.get(found.table.unit(column)):
            lasting = numbers.to_numbers(rows[column], found.table.decimal(column)) / per_second
            ends = np.nan_to_num(starts + lasting)
    kind = RateKind.NIGHTLY if whole_days else found.layout.kind
    if durations := found.column(found.layout.durations):
        listed = zip(starts.tolist(), rows[durations[0]], rows[found.rate], strict=True)
        return [(clock, rate) for row in listed for rate in _listed(*row)]
    values = numbers.to_numbers(rows[found.rate], found.table.decimal(found.rate))
    values = values * (60 if found.table.unit(found.rate) in PER_SECOND_UNITS else 1)
    kinds = [kind] * len(rows)
    for column in found.column("source"):
        kinds = [RateKind(cell) if cell in set(RateKind) else kind for cell in rows[column]]
    timed = zip(starts.tolist(), values.tolist(), kinds, ends.tolist(), strict=True)
    return [(clock, rate) for row in timed for rate in rates.rate(*row)]


def _rows(found: Found, context: Context) -> pd.DataFrame:
    """The rows that hold a rate to use."""
    table, layout = found.table, found.layout
    skips = {column: cells for name, cells in layout.skip for column in found.column(name)}
    wearers = found.column(devices.WEARER.pattern)
    others = [
        c for name in (layout.end, layout.offset, rate_layouts.DURATION, "source") for c in found.column(name)
    ]
    wanted = [
        found.rate,
        *found.start,
        *others,
        *skips,
        *wearers,
        *([] if found.measure is None else [found.measure]),
    ]
    kept, count = [], 0
    for block in columns.text_blocks(table, sorted(set(wanted)), context):
        keep = block[found.rate] != ""
        if found.measure is not None:
            names = [name for name in block[found.measure].unique() if _MEASURE.fullmatch(key(name))]
            keep &= block[found.measure].isin(names)
        for column, cells in skips.items():
            skipped = keep & block[column].map(re.compile(rf"(?i)\s*({cells})\s*").fullmatch).notna()
            if skipped.any():
                context.note(
                    f"Some rates were left out, as the column {quoted(table.label(column))} marks them."
                )
            keep &= ~skipped
        kept.append(block[keep])
        limits.check_rates(count := count + len(kept[-1]))
    rows = pd.concat(kept) if kept else pd.DataFrame()
    for column in wearers if kept else ():
        if len(set(rows[column]) - {"", table.names[column]}) > 1:
            raise RefusedFile("This table holds the rates of several people; send only this patient's rows.")
    return rows


def _times(found: Found, time: list[int], rows: pd.DataFrame, context: Context) -> tuple[Array, Clock, bool]:
    """Each row's time, its clock, and whether the table gives only dates."""
    # The first rows of the file may all be of other measures, or empty.
    first = rows.iloc[:100].reindex(columns=range(found.table.width), fill_value="").to_numpy().tolist()
    column = TimeColumn(replace(found.table, rows=first, first=0), time, days_apart=True)
    column.add(rows)
    times = column.as_written(context)
    seconds = times.seconds
    known = seconds[np.isfinite(seconds)]
    if times.clock is Clock.UTC:
        return seconds, Clock.UTC, _are_midnights(known, [row[time[-1]] for row in first], context)
    if times.clock is not Clock.LOCAL:
        return seconds, Clock.ELAPSED if times.clock is Clock.COUNT else times.clock, False
    whole_days = not (known % DAY).any() and (
        len(known) > 1 or not any(":" in row[time[-1]] for row in first)
    )
    if found.layout.utc or re.search("utc|gmt", found.table.label(time[-1]), re.IGNORECASE):
        return seconds, Clock.UTC, whole_days
    for offset in found.column(found.layout.offset):
        offsets = np.array([_offset(cell) for cell in rows[offset]])
        if np.isfinite(offsets).any():
            return seconds - pd.Series(offsets).ffill().bfill().to_numpy(), Clock.UTC, whole_days
    if zone := context.options.zone:
        return zones.each_to_utc(seconds, zone), Clock.UTC, whole_days
    return seconds, Clock.LOCAL, whole_days


def _are_midnights(seconds: Array, cells: list[str], context: Context) -> bool:
    """Whether times that have a zone only stand for dates: in that zone, in UTC, or in the wearer's."""
    if len(set(seconds[:1000])) < 2 or (seconds % 900).any():
        return False
    if not (seconds % DAY).any() or all(re.search(r"[T ]00:00(:00)?\b(?!:)", cell) for cell in cells):
        return True
    zone = context.options.zone
    local = (datetime.fromtimestamp(second, zone) for second in seconds.clip(0, zones.LATEST))
    return zone is not None and not any(time.hour or time.minute for time in local)


def _offset(cell: str) -> float:
    if not cell.strip() or not (match := _OFFSET.fullmatch(cell.strip())):
        return np.nan
    return (1 if match[1] == "+" else -1) * (3600 * int(match[2] or 0) + 60 * int(match[3] or 0))


def _listed(start: float, durations: str, values: str) -> list[DeviceRate]:
    """Rates that follow on from one another."""
    lasting, listed = (
        [numbers.number(cell) for cell in (packets.unfolded(cells.strip()) or [[cells]])[0]]
        for cells in (durations, values)
    )
    edges = list(accumulate(lasting, initial=start))
    timed = zip(edges, listed, edges[1:], strict=False)
    return [rate for begin, rr, end in timed for rate in rates.rate(begin, rr, RateKind.SPOT, end)]
