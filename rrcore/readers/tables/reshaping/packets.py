"""A row to a packet, whose samples are a list in one cell, or fill the rest of the row."""

import re
from collections.abc import Iterator
from itertools import chain, zip_longest

import numpy as np

from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.tables import layout, numbers, preamble, roles
from rrcore.readers.tables.reshaping import writing
from rrcore.readers.tables.table import HEAD_ROWS, Head, Table, split
from rrcore.signals import Array

# Fewer numbers than this, side by side, are more likely channels or axes than a packet.
MIN_SAMPLES = 4
MAX_SIGNALS = 8

_LIST = re.compile(r'"?([\[{](?:[^\[\]{}]|\[[^\[\]]*+\])*+[\]}])"?')
_NUMBERS = re.compile(r"[-\d.eE+]+([ ;|,] ?)(?:[-\d.eE+]+\1){2,}+[-\d.eE+]*")
_HIDDEN = "\x1e"

Signal = list[list[str]]
"""The columns that one cell unfolds to: one, or three for a list of accelerations."""


def fits(head: Head) -> bool:
    return bool(_lists(head) or _side_by_side(head))


def tables(head: Head, context: Context) -> list[Source]:
    if not (lengths := _lists(head)):
        return [writing.table(_from_side_by_side(head), head.source, context)]
    # Signals with as many samples to a packet share a table.
    groups = [[c for c in lengths if lengths[c] == length] for length in dict.fromkeys(lengths.values())]
    return [
        writing.table(_from_lists(head, list(lengths), group), head.source, context)
        for group in groups[:MAX_SIGNALS]
    ]


def unfolded(cell: str) -> Signal:
    """The numbers of a list, or nothing if the cell is not one."""
    if cell.startswith("[["):
        rows = [inner.split(",") for inner in re.findall(r"\[([^\[\]]*)\]", cell)]
        return [list(column) for column in zip_longest(*rows, fillvalue="")][:MAX_SIGNALS]
    if not cell.startswith(("[", "{")) and (numbers.is_number(cell) or not _NUMBERS.fullmatch(cell)):
        return []
    inner = cell.strip("[]{} ")
    values = inner.split(next((mark for mark in (";", "|", ", ", ",") if mark in inner), None))
    return [values] if not values or numbers.is_number(values[0]) else []


def _separator(head: Head) -> str:
    """That of the header, which may not be the commonest if the lists have another."""
    header, usual = head.text.lstrip().partition("\n")[0], head.table.separator
    named = (mark for mark in "\t;|," if mark in header and any(map(roles.names_pulse, header.split(mark))))
    return usual if usual in header or len(head.table.rows[-1]) <= MIN_SAMPLES else next(named, usual)


def _cells(line: str, separator: str) -> list[str]:
    """A list need not be in quotes, even if it holds the separator."""
    hidden = _LIST.sub(lambda match: match[1].replace(separator, _HIDDEN).replace('"', ""), line)
    return [cell.replace(_HIDDEN, separator) for cell in split(hidden, separator)]


def _lists(head: Head) -> dict[int, int]:
    """The usual length of the lists in each column that has them."""
    lines = (
        [line for line in head.text.split("\n", HEAD_ROWS)[:-1] if line.strip()][-10:]
        if head.table.rows
        else []
    )
    rows = [_cells(line, head.remembered(_separator)) for line in lines]
    lengths = {
        column: int(np.median([len(found[0]) if (found := unfolded(cell)) else 0 for cell in cells]))
        for column, cells in enumerate(zip_longest(*rows, fillvalue=""))
    }
    return {column: length for column, length in lengths.items() if length > 1}


def _from_lists(head: Head, lists: list[int], wanted: list[int]) -> Iterator[list[str]]:
    """Every column keeps its number, and the further axes of a list of lists come last."""
    above: list[list[str]] | None = []
    separator = head.remembered(_separator)
    for line in writing.lines(head.source):
        cells = _cells(line, separator)
        signals = {c: found for c in wanted if c < len(cells) and (found := unfolded(cells[c]))}
        if not signals:
            if above is not None and len(above) < HEAD_ROWS and not cells[0].lower().startswith("sep="):
                above.append(cells)
            continue
        if above is not None:
            yield from above[:-1]
            yield from (_header(names, lists, signals) for names in above[-1:])
            above = None
        row = ["" if column in lists else cell for column, cell in enumerate(cells)]
        places = [*signals, *range(len(row), len(row) + sum(len(found) - 1 for found in signals.values()))]
        columns = [found[0] for found in signals.values()] + [
            c for found in signals.values() for c in found[1:]
        ]
        row += [""] * (len(places) - len(signals))
        for values in zip_longest(*columns, fillvalue=""):
            for place, value in zip(places, values, strict=True):
                row[place] = value
            yield row


def _header(names: list[str], lists: list[int], signals: dict[int, Signal]) -> list[str]:
    header = ["" if column in lists and column not in signals else name for column, name in enumerate(names)]
    for column, found in signals.items():
        if len(found) > 1 and column < len(names):
            ends = "xyz" if roles.signal_in(names[column]) == "acc" else "123456789"
            header[column], *further = (f"{names[column]}_{end}" for end in ends[: len(found)])
            header += further
    return header


def _side_by_side(head: Head) -> tuple[Table, list[int]] | None:
    """The columns that are samples in turn: the waveform runs on across a row, and into the next."""
    if head.table.width <= MIN_SAMPLES or not (table := layout.find(head.table)) or len(table.data) < 5:
        return None
    columns = roles.unknown(table)
    stems = {re.sub(r"\d", "", table.keys[column]) for column in columns if column < len(table.keys)}
    if len(columns) < MIN_SAMPLES or len(stems) > 1:
        return None
    decimal = table.decimal(columns[0])
    rows = [row for row in table.data[:60] if len(row) > columns[-1]]
    values = np.array([[numbers.number(row[column], decimal) for column in columns] for row in rows])
    if len(rows) < 5 or np.isfinite(values).mean() < 0.9:
        return None
    across, onwards = _usual(np.diff(values)), _usual(values[1:, 0] - values[:-1, -1])
    down = _usual(np.diff(values, axis=0))
    return (table, columns) if max(across, onwards) < 0.7 * down else None


def _usual(steps: Array) -> float:
    known = np.abs(steps[np.isfinite(steps)])
    return float(np.median(known)) if len(known) else np.inf


def _from_side_by_side(head: Head) -> Iterator[list[str]]:
    table, columns = _side_by_side(head) or (head.table, [0])
    others = [column for column in range(table.width) if column not in columns]
    yield from (row for row in table.rows[: table.first] if preamble.is_statement(row))
    if table.names:
        names = [*table.names, *[""] * table.width]
        yield [*(names[column] for column in others), names[columns[0]].rstrip("0123456789_[] ")]
    for line in writing.lines(head.source):
        cells = split(line, table.separator)
        kept = [cells[column] if column < len(cells) else "" for column in others]
        samples = [cells[c] for c in chain(columns, range(table.width, len(cells))) if c < len(cells)]
        while samples and not samples[-1]:
            samples.pop()
        if any(map(numbers.is_number, samples)):
            yield from ([*kept, sample or "nan"] for sample in samples)
