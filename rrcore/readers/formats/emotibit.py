"""EmotiBit: the raw packets from its SD card, or the files that its parser makes of them, one per signal."""

import re
from array import array
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

import numpy as np

from rrcore.readers import limits
from rrcore.readers.clocks import grid, zones
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Clock, Times, from_wall
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.streams import channels, rhythm, sensors
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import columns, numbers, text
from rrcore.readers.tables.table import Head, Table, split, table_of
from rrcore.recording import Recording

FORMAT = "emotibit"
LIGHTS = ("PG", "PI", "PR")  # Best first.
AXES = ("AX", "AY", "AZ")
# On skin, green light reads in the thousands.
OFF_SKIN_GREEN = 700
VALUES_FROM = 6

_TAG = re.compile(r"[A-Z][A-Z0-9%]")
_THOUSANDS = re.compile(r"\d{1,3}(\.\d{3})+")
_STAMP = re.compile(r"(\d{4})-(\d\d)-(\d\d)_(\d\d)-(\d\d)-(\d\d)(?:-(\d{1,6}))?")

Tagged = tuple[str, Stream]


def recognises(head: Head) -> bool:
    return _parsed(head.table) is not None or _is_raw(head.table)


def read(sources: list[Source], context: Context) -> Recording:
    by_tag: dict[str, list[Stream]] = defaultdict(list)
    parsed = [source for source in sources if _parsed(Head(source).table)]
    for tag, stream in context.each(parsed, _tagged):
        by_tag[tag].append(stream)
    for tag, stream in context.each([source for source in sources if source not in parsed], _tagged):
        if not any(_are_twins(stream, other) for other in by_tag[tag]):
            by_tag[tag].append(stream)
    clocks = {stream.clock for tag in LIGHTS for stream in by_tag[tag]}
    clock = next((clock for clock in Clock if clock in clocks), None)
    by_tag = {tag: [s for s in by_tag[tag] if s.clock is clock] for tag in (*LIGHTS, *AXES)}
    pulses = [replace(light, values=-light.values) for light in _lights(by_tag, context)]
    missing = no_waveform(
        "EmotiBit data", "send the raw file from the SD card, or the one that ends in _PG.csv"
    )
    return assemble(FORMAT, pulses + _motions(by_tag), context, missing)


def _lights(by_tag: dict[str, list[Stream]], context: Context) -> list[Stream]:
    """The clearest colour of each recording."""
    waiting = [(tag, stream) for tag in LIGHTS for stream in by_tag[tag]]
    chosen = []
    while waiting:
        tag, first = waiting[0]
        together = [waiting[0], *((t, s) for t, s in waiting if t != tag and abs(s.start - first.start) < 1)]
        waiting = [light for light in waiting if light not in together]
        (light,) = channels.clearest(together, context)
        if tag == "PG":
            dark = sensors.block_medians(first, light) < OFF_SKIN_GREEN
            # Green that is dark throughout, beside a clear pulse, is a light that failed.
            if light is first or not dark.all() or not rhythm.is_clear(light.values[:, 0], light.fs):
                sensors.flatten_unworn(light, dark, context)
        chosen.append(light)
    return chosen


def _are_twins(raw: Stream, parsed: Stream) -> bool:
    """A folder often holds a raw file beside its parsed ones, which another zone can set hours apart."""
    if parsed.clock is not Clock.UTC or abs(len(raw.values) - len(parsed.values)) > raw.fs:
        return False
    return bool(abs(np.nanmean(raw.values) - np.nanmean(parsed.values)) <= 0.05 * np.nanstd(raw.values))


def _motions(by_tag: dict[str, list[Stream]]) -> list[Stream]:
    motions = []
    for x in by_tag["AX"]:
        axes = [s for tag in AXES for s in [s for s in by_tag[tag] if abs(s.start - x.start) < 1][:1]]
        if len(axes) == 3:
            axes = [axis.at_rate(max(other.fs for other in axes)) for axis in axes]
            size = min(len(axis.values) for axis in axes)
            motions.append(replace(axes[0], values=np.hstack([axis.values[:size] for axis in axes])))
    return motions


def _parsed(table: Table) -> Table | None:
    return table.headed("emotibittimestamp")


def _is_raw(table: Table) -> bool:
    rows = [row for row in table.rows[:60] if any(row)]
    packets = sum(
        len(row) >= VALUES_FROM
        and bool(_TAG.fullmatch(row[3].upper()))
        and all(map(numbers.is_number, row[:3]))
        for row in rows
    )
    return packets > len(rows) / 2 and any(
        row[3].upper() in LIGHTS + AXES for row in table.rows if len(row) > 3
    )


def _tagged(source: Source, context: Context) -> list[Tagged]:
    table = table_of(source, lambda table: _parsed(table) or table)
    return _read_parsed(table, context) if table.names else _read_raw(table, context)


def _read_parsed(table: Table, context: Context) -> list[Tagged]:
    tag = next((tag for tag in (*LIGHTS, *AXES) if tag.lower() in table.keys), None)
    if tag is None:
        return []
    host = table.find_all("localtimestamp") or table.find_all("epochtimestamp")
    device = table.find_all("emotibittimestamp")
    times, rows = columns.load_timed(table, host or device, table.find_all(tag.lower()) + device, context)
    # The device's own clock survives a spreadsheet's rounding, and a parser that found no clock sync.
    seconds = rows[:, 1] / 1000
    lags = (times.seconds - seconds)[:1000]
    dated = bool(host) and times.clock in (Clock.UTC, Clock.LOCAL) and np.isfinite(lags).any()
    if not dated:
        times = Times(seconds, Clock.ELAPSED)
    elif len(np.unique(times.seconds[:1000])) < len(np.unique(seconds[:1000])) / 2:
        times = Times(seconds + np.nanmedian(lags), times.clock)
    return [(tag, stream) for stream in grid.even(times, rows[:, :1], context)]


def _read_raw(table: Table, context: Context) -> list[Tagged]:
    packets = _Packets(table)
    limits.check_packing(table.source.size, table.source.packed_size)
    for block in text.line_blocks(table.source):
        packets.add(block, context)
    signals = {
        tag: (np.array(stamps) / 1000, np.array(packets.values[tag]))
        for tag, stamps in packets.stamps.items()
    }
    found = [
        (tag, stream)
        for tag, (seconds, values) in signals.items()
        for stream in grid.even(Times(seconds, Clock.ELAPSED), values[:, None], context)
    ]
    if not found:
        return []
    began = next((stream.start for light in LIGHTS for tag, stream in found if tag == light), 0.0)
    sync = packets.sync(began) or _sync_from_name(table.source.name, began, context)
    if sync is None:
        return found
    device_s, wall = sync
    host = from_wall(np.array([wall]), context)
    lead = float(host.seconds[0]) - device_s
    return [(tag, replace(stream, start=stream.start + lead, clock=host.clock)) for tag, stream in found]


class _Packets:
    """Collects samples by tag. Rows are ragged and mix text with numbers, so they are split one by one."""

    def __init__(self, table: Table) -> None:
        self.separator = table.separator
        packets = [row for row in table.rows if len(row) > VALUES_FROM and row[3].upper() in LIGHTS + AXES]
        self.decimal = numbers.decimal_mark(cell for row in packets for cell in row[VALUES_FROM:]) or "."
        self.stamps: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self.values: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self.syncs: dict[str, tuple[float, float]] = {}
        self.wanted = re.compile(r"(?i)P[GIR]|A[XYZ]|RB|TL|EM")

    def add(self, block: str, context: Context) -> None:
        cut = not block.endswith("\n")
        for line in filter(self.wanted.search, block.split("\n")):
            cells = split(line, self.separator)
            if len(cells) <= VALUES_FROM or not 0 <= (stamp := self._whole(cells[0])) < numbers.LARGEST:
                continue
            tag = cells[3].upper()
            if tag in LIGHTS or tag in AXES:
                self._add_samples(tag, stamp, cells, cut, context)
            elif tag not in self.syncs and (wall := _wall(line)) is not None:
                self.syncs[tag] = (stamp / 1000, wall)
        limits.check_samples(max(map(len, self.values.values()), default=0))

    def sync(self, began: float) -> tuple[float, float] | None:
        """A device time and the host's wall time at that moment. The recording begins at RB."""
        if begins := self.syncs.get("RB"):
            return (began, begins[1]) if abs(begins[0] - began) < 0.5 else begins
        if synced := self.syncs.get("TL"):
            return synced
        # Status packets repeat the name of the file, which is the time at which it began.
        return (began, self.syncs["EM"][1]) if "EM" in self.syncs else None

    def _add_samples(self, tag: str, stamp: float, cells: list[str], cut: bool, context: Context) -> None:
        count = self._number(cells[2])
        if not 0 < count <= len(cells) - VALUES_FROM:
            context.note(columns.CUT_SHORT if cut else "Some damaged packets were left out.")
            return
        parse = self._whole if tag in LIGHTS else self._number
        samples = [parse(cell) for cell in cells[VALUES_FROM : VALUES_FROM + int(count)]]
        if cut and samples and self.values[tag] and tag in LIGHTS and samples[-1] < self.values[tag][-1] / 5:
            context.note(columns.CUT_SHORT)
            return
        self.values[tag].extend(samples)
        self.stamps[tag].extend([stamp] * len(samples))

    def _whole(self, cell: str) -> float:
        """Times and light are whole numbers, so a point before three digits separates thousands."""
        return self._number(cell.replace(".", "") if _THOUSANDS.fullmatch(cell) else cell)

    def _number(self, cell: str) -> float:
        if self.decimal == ".":
            with suppress(ValueError):
                value = float(cell)
                return value if abs(value) < numbers.LARGEST else np.nan
        value = numbers.number(cell, self.decimal)
        return value if abs(value) < numbers.LARGEST else np.nan


def _wall(line: str) -> float | None:
    if not (match := _STAMP.search(line)):
        return None
    try:
        moment = datetime.fromisoformat("{}-{}-{}T{}:{}:{}.{}".format(*match.groups("0")))
    except ValueError:
        return None
    return (moment - zones.EPOCH).total_seconds() if 1970 < moment.year < 2200 else None


def _sync_from_name(name: str, began: float, context: Context) -> tuple[float, float] | None:
    if (wall := _wall(name)) is None:
        return None
    context.note("The file has no clock-sync packets, so its start was taken from its name.")
    return began, wall
