"""Rows of several sensors in one table, each with its sensor's name: `E4_Bvp 1710507600.0 -18.9`."""

import re
from dataclasses import replace
from itertools import chain, pairwise

from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.tables import layout, preamble, roles
from rrcore.readers.tables.reshaping import writing
from rrcore.readers.tables.table import HEAD_ROWS, Head, Table, split

MAX_TAGS, MAX_SIGNALS = 24, 8

_SPACED = re.compile(r"[A-Za-z]\w* +-?\d\S* +-?\d")


def fits(head: Head) -> bool:
    return _tagged(head) is not None


def tables(head: Head, context: Context) -> list[Source]:
    table, column = _tagged(head) or (head.table, 0)
    tags = [
        tag
        for tag in dict.fromkeys(table.cells(column))
        if roles.names_pulse(tag) or roles.signal_in(tag) == "acc"
    ]
    found = []
    for tag in tags[:MAX_SIGNALS]:
        own = [row for row in table.data if row[column : column + 1] == [tag]]
        if header := _header(replace(table, rows=own, first=0), tag):
            lines = (split(line, table.separator) for line in writing.lines(head.source) if tag in line)
            rows = (row for row in lines if row[column : column + 1] == [tag])
            above = [row for row in table.rows[: table.first] if preamble.is_statement(row)]
            found.append(writing.table(chain(above, [header], rows), head.source, context))
    return found


def _tagged(head: Head) -> tuple[Table, int] | None:
    table = head.table
    lines = head.text.split("\n", HEAD_ROWS)[:-1] if table.rows else []
    if sum(bool(_SPACED.match(line)) for line in lines[-40:]) > len(lines[-40:]) / 2:
        table = Table(head.source, " ", [split(line, " ") for line in lines])
    # Looking for a header costs more than looking for a tag.
    words = {cell for row in table.rows[-60:] for cell in row[:8] if cell[:1].isalpha()}
    if not any(map(roles.names_pulse, words)):
        return None
    headed = layout.find(table)
    table = headed if headed and headed.names and not _SPACED.match(" ".join(headed.names)) else table
    for column in range(min(table.width, 8)):
        cells = table.cells(column)
        tags = {cell for cell in set(cells) if cells.count(cell) > 2}
        # Beside a column that is named as the pulse, "red" and "green" may be the phases of a trial.
        are_sensors = (
            not any(map(roles.names_pulse, table.names)) or sum(a != b for a, b in pairwise(cells)) > 5
        )
        if len(tags) <= MAX_TAGS and any(map(roles.names_pulse, tags)) and are_sensors:
            return table, column
    return None


def _header(own: Table, tag: str) -> list[str]:
    """The table's names, with those of the values replaced by the sensor's."""
    header = [*own.names, *[""] * (own.width - len(own.names))]
    for column in roles.time(own):
        header[column] = header[column] or "time"
    values = roles.motion(own) + roles.unknown(own)
    named = [column for column in values if roles.names_pulse(header[column])]
    if roles.names_pulse(tag):
        values = named or sorted(values)
        names = [tag] if len(values) == 1 else [f"{tag} {number + 1}" for number in range(len(values))]
    else:
        names = ["acc_x", "acc_y", "acc_z"] if len(values) >= 3 else []
    header = ["" if roles.names_pulse(name) else name for name in header]
    for column, name in zip(values, names, strict=False):
        header[column] = name
    return header if names else []
