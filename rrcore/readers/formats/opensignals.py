"""OpenSignals text files, from BITalino and biosignalsplux boards: a line of JSON describes the columns."""

import json
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.clocks import times
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.streams import recorder
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import columns, preamble
from rrcore.readers.tables.table import Head, Table
from rrcore.recording import Recording
from rrcore.signals import Array

FORMAT = "opensignals"
DAMAGED = "The header of the OpenSignals file is damaged; send the file as OpenSignals saved it."


def recognises(head: Head) -> bool:
    return "# opensignals text file format" in head.text[:1000].lower()


def read(sources: list[Source], context: Context) -> Recording:
    missing = no_waveform("OpenSignals channels", "record with a BVP or SpO2 sensor")
    return assemble(FORMAT, context.each(sources, _streams), context, missing)


def _streams(source: Source, context: Context) -> list[Stream]:
    head = Head(source)
    lines = head.text.split("\n")
    try:
        end = next(number for number, line in enumerate(lines) if "endofheader" in line.lower())
        table = replace(head.table, first=end + 1)
        devices = sorted(_described(lines[:end]).values(), key=lambda device: device.get("position", 0))
        found: list[recorder.Channel] = []
        for device in devices:
            found += _channels(device, len(found), table, context)
        began = f"{devices[0].get('date', '')} {devices[0].get('time', '')}"
    except (StopIteration, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise RefusedFile(DAMAGED) from None
    start = times.of_cell(began, context)
    return recorder.streams(found, float(np.nan_to_num(start.seconds[0])), start.clock, context)


def _described(lines: list[str]) -> Any:
    line = next(line for line in lines if "{" in line)
    if line.startswith('"'):  # A spreadsheet has quoted it.
        line = line.replace('""', '"')
    return json.JSONDecoder().raw_decode(line, line.index("{"))[0]


def _channels(device: dict[str, Any], first: int, table: Table, context: Context) -> list[recorder.Channel]:
    if not (fs := preamble.hertz(str(device["sampling rate"]))):
        raise ValueError("No sampling rate")
    sensors = dict(zip(device["label"], device["sensor"], strict=False))
    counter = [first + device["column"].index("nSeq")] if "nSeq" in device["column"] else []
    # Labels are free text, so the sensor's kind names a channel, unless it is only "RAW".
    return [
        recorder.Channel(
            str(name if sensors.get(name, "RAW") == "RAW" else sensors[name]),
            fs,
            partial(_load, table, [column, *counter], fs, context),
            alias=str(name),
        )
        for column, name in enumerate(device["column"], first)
    ]


def _load(table: Table, wanted: list[int], fs: float, context: Context) -> Array:
    """The counter shows where samples were lost. It wraps at a power of two: 16, on a BITalino."""
    rows = columns.load(table, wanted, context, fs)
    steps = np.nan_to_num(np.diff(rows[:, -1]), nan=1)
    if len(wanted) < 2 or not len(steps) or np.median(steps) != 1:
        return rows[:, 0]
    period = 2 ** np.ceil(np.log2(np.nanmax(rows[:, -1], initial=1) + 1))
    steps = np.where((steps > 0) | (steps % period < period / 2), np.maximum(steps % period, 1), 1)
    slots = np.append(0, np.cumsum(steps))
    limits.check_grid(int(slots[-1]) + 1, len(rows), fs)
    values = np.full(int(slots[-1]) + 1, np.nan)
    values[slots.astype(np.int64)] = rows[:, 0]
    return values
