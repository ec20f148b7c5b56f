"""Biopac AcqKnowledge text: the interval, the number of channels, then the name and unit of each."""

import re
from dataclasses import replace
from functools import partial

from rrcore.errors import RefusedFile
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Clock
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.streams import recorder
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import columns, preamble
from rrcore.readers.tables.table import Head, Table, table_of
from rrcore.recording import Recording
from rrcore.signals import Array

FORMAT = "biopac"

_CHANNEL = r"ch\d+"
_COUNT = re.compile(r"(?i)(\d+) channels?")


def recognises(head: Head) -> bool:
    return (
        bool(re.search(r"(?im)sec/sample\W+\d+ channel", head.text[:2000]))
        and _layout(head.table) is not None
    )


def read(sources: list[Source], context: Context) -> Recording:
    missing = no_waveform("Biopac channels", "export a recording with a PPG channel")
    return assemble(FORMAT, context.each(sources, _streams), context, missing)


def _layout(table: Table) -> Table | None:
    return table.headed_where(lambda keys: any(re.fullmatch(_CHANNEL, name) for name in keys))


def _streams(source: Source, context: Context) -> list[Stream]:
    table = table_of(source, _layout)
    lines = [line.strip(' \t,;"') for line in Head(source).text.split("\n")[: table.first]]
    lines = list(filter(None, lines))
    if not (fs := next(filter(None, map(preamble.rate_in, lines)), None)):
        raise RefusedFile("The Biopac file's interval between samples is impossible; export it again.")
    signals = table.matching(_CHANNEL)
    described = next((lines[n + 1 :: 2] for n, line in enumerate(lines) if _COUNT.fullmatch(line)), [])
    labels = dict(zip(signals, described, strict=False))
    start = preamble.start(table, context)
    if _counts_samples(table, signals):
        table = replace(table, first=table.rows.index(table.data[0], table.first) + 1)
    found = [
        recorder.Channel(
            labels.get(c, name), fs if c in signals else 0, partial(_load, table, c, fs, context), alias=name
        )
        for c, name in enumerate(table.names)
    ]
    seconds, clock = (float(start.seconds[0]), start.clock) if start else (0.0, Clock.ELAPSED)
    return recorder.streams(found, seconds, clock, context)


def _counts_samples(table: Table, signals: list[int]) -> bool:
    """The first row may give the number of samples in each channel: whole numbers, with no time."""
    whole = [all(cell.isdecimal() for cell in row if cell) for row in table.data[:20]]
    return bool(whole) and whole[0] and (not table.data[0][0] if signals[0] else not any(whole[1:]))


def _load(table: Table, column: int, fs: float, context: Context) -> Array:
    return columns.load(table, [column], context, fs)[:, 0]
