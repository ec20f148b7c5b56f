"""Writes logs that are not a row to a sample again as tables that are."""

from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.tables.reshaping import long_rows, packets, serial_log, tagged_rows
from rrcore.readers.tables.table import Head

# Each has `fits(head)` and `tables(head, context)`. One may undo only part of a file's shape.
SHAPES = (serial_log, long_rows, packets, tagged_rows)


def fits(head: Head) -> bool:
    return any(shape.fits(head) for shape in SHAPES)


def tables(source: Source, context: Context) -> list[Source]:
    heads = [Head(source)]
    for shape in SHAPES:
        reshaped = [
            list(map(Head, shape.tables(head, context))) if shape.fits(head) else [head] for head in heads
        ]
        heads = [head for found in reshaped for head in found]
    return [head.source for head in heads]
