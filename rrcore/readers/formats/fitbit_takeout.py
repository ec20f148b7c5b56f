"""Fitbit, from Google Takeout: one average rate per night, repeated in up to four families of files."""

import re
from dataclasses import replace

import numpy as np

from rrcore.readers.clocks import zones
from rrcore.readers.clocks.times import DAY, Clock
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.streams import rates
from rrcore.readers.tables import columns
from rrcore.readers.tables.table import Head, Table, table_of
from rrcore.recording import DeviceRate, RateKind, Recording

FORMAT = "fitbit_takeout"
# The rate column of each family, best first. Those by day come first, since their times cannot be misread.
DAILY = ("dailyrespiratoryrate", "breathsperminute")
PER_SLEEP = ("fullsleepbreathingrate", "fullsleepstatsmillibreathsperminute")
FAMILIES = DAILY + PER_SLEEP
MISSING = "These Fitbit files hold no respiratory rate; the watch records it when it is worn overnight."


def recognises(head: Head) -> bool:
    return _layout(head.table) is not None


def read(sources: list[Source], context: Context) -> Recording:
    """Use the family that covers the most days; together they would count each night several times."""
    found = context.each(sources, _nights)
    families: dict[tuple[str, Clock], list[DeviceRate]] = {
        (name, clock): [] for name in FAMILIES for clock in Clock
    }
    for name, clock, night in found:
        families[name, clock].append(night)
    (_, clock), nights = max(families.items(), key=lambda item: len({n.start_s // DAY for n in item[1]}))
    if clock is Clock.LOCAL and context.options.zone:
        starts = zones.each_to_utc(
            np.array([night.start_s for night in nights]), context.options.zone
        ).tolist()
        nights = [replace(n, start_s=start, end_s=start + 1) for n, start in zip(nights, starts, strict=True)]
        clock = Clock.UTC
    elif clock is Clock.UTC and nights:
        context.note(
            "Fitbit sometimes marks local times as UTC, so these nights may be timed a few hours off."
        )
    return rates.recording(FORMAT, nights, clock, context, MISSING)


def _layout(table: Table) -> Table | None:
    found = table.headed_where(lambda keys: "timestamp" in keys and not keys.isdisjoint(FAMILIES))
    if found and set(found.keys) & set(FAMILIES) == {"breathsperminute"}:
        # Anybody may use that name, but only Fitbit's rows are all at midnight.
        stamps = found.cells(found.keys.index("timestamp"))
        if any(re.search(r"[T ](?!00:00|0:00|12:00(:00)? ?AM)\d\d?:\d\d|^\d{9}", stamp) for stamp in stamps):
            return found if "datasource" in found.keys else None
    return found


def _nights(source: Source, context: Context) -> list[tuple[str, Clock, DeviceRate]]:
    table = table_of(source, _layout)
    name = next(name for name in FAMILIES if name in table.keys)
    times, rows = columns.load_as_written(table, table.find_all("timestamp"), table.find_all(name), context)
    seconds, clock = times.seconds, times.clock
    if name in DAILY and clock in (Clock.UTC, Clock.LOCAL):
        # A calendar date, whatever zone is written after it. Midnight in a zone is nearest to its own date.
        days = np.floor(seconds / DAY + (0.5 if clock is Clock.UTC else 0))
        seconds, clock = days * DAY, Clock.LOCAL
    # Despite "milli", the values are plain breaths a minute; but take the header at its word if they are not.
    values = np.where(rows[:, 0] > 1000, rows[:, 0] / 1000, rows[:, 0]) if "milli" in name else rows[:, 0]
    return [
        (name, clock, night)
        for start, value in zip(seconds.tolist(), values.tolist(), strict=True)
        for night in rates.rate(start, value, RateKind.NIGHTLY)
    ]
