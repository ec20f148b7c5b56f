"""Loads columns of a table with pandas, a block at a time, so that only the numbers stay in memory."""

import csv
import io
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.clocks import dates
from rrcore.readers.clocks.times import TimeColumn, Times
from rrcore.readers.context import Context
from rrcore.readers.tables import blanks, numbers, text
from rrcore.readers.tables.table import Table, split, without_breaks_in_cells
from rrcore.signals import Array

CUT_SHORT = "A file was cut short; its last, incomplete row was left out."
MAX_LABELS = 100

Labels = dict[int, Counter[str]]
"""For some columns, how many rows have each value. Loading fills them in."""


def load(
    table: Table,
    columns: Sequence[int],
    context: Context,
    fs: float | None = None,
    dtype: DTypeLike = np.float64,
    labels: Labels | None = None,
) -> Array:
    """These columns, one row per sample, with NaN for one that is missing. `fs` bounds the time span."""
    rows = _Rows(table, len(columns), fs, dtype)
    blank = [np.empty(0, np.int64)]
    for block, frame, marks in _frames(table, columns, context, labels):
        first = rows.count
        blank.append(first + blanks.find(block, rows.add(frame, columns, marks)))
    return blanks.without_spacing(rows.values, np.concatenate(blank))


def load_timed(
    table: Table, time: Sequence[int], columns: Sequence[int], context: Context, labels: Labels | None = None
) -> tuple[Times, Array]:
    """Like `load`, with each row's time from one column, or from a date column and a time column."""
    clock = TimeColumn(table, time)
    values = _load_with(clock, table, columns, context, labels)
    return clock.finish(context), values


def load_as_written(
    table: Table, time: Sequence[int], columns: Sequence[int], context: Context
) -> tuple[Times, Array]:
    """Like `load_timed`, but leaves a wall clock as it is, for rows that are days apart."""
    clock = TimeColumn(table, time, days_apart=True)
    values = _load_with(clock, table, columns, context)
    return clock.as_written(context), values


def text_blocks(table: Table, columns: Sequence[int], context: Context) -> Iterator[pd.DataFrame]:
    """These columns as text, with "" for an empty cell."""
    limits.check_packing(table.source.size, table.source.packed_size)
    for block in _data_blocks(table, context):
        block = "\n".join(without_breaks_in_cells(block.split("\n"))) if '"' in block else block
        yield _parse(block, table, dict.fromkeys(columns, "."), list(columns)).astype(object).fillna("")


class _Rows:
    """One array that the blocks are written into. Joining them afterwards would double the memory."""

    def __init__(self, table: Table, width: int, fs: float | None, dtype: DTypeLike) -> None:
        source = table.source
        limits.check_packing(source.size, source.packed_size)
        head = source.head(text.HEAD_BYTES)
        expected = max(head.count(b"\n"), head.count(b"\r")) * source.size // max(1, len(head))
        _check_rows(expected / 2, fs)  # Later lines may be longer.
        self.fs = fs
        self.count = 0
        self.room = np.empty((min(expected * 5 // 4, limits.MAX_SAMPLES), width), dtype)

    @property
    def values(self) -> Array:
        return self.room[: self.count]

    def add(self, frame: pd.DataFrame, columns: Sequence[int], marks: dict[int, str]) -> Array:
        end = self.count + len(frame)
        _check_rows(end, self.fs)
        if end > len(self.room):
            larger = np.empty((end * 3 // 2, len(columns)), self.room.dtype)
            larger[: self.count] = self.values
            self.room = larger
        added, self.count = self.room[self.count : end], end
        for index, column in enumerate(columns):
            added[:, index] = numbers.to_numbers(frame[column], marks[column])
        return added


def _load_with(
    clock: TimeColumn, table: Table, columns: Sequence[int], context: Context, labels: Labels | None = None
) -> Array:
    rows = _Rows(table, len(columns), None, np.float64)
    for _, frame, marks in _frames(table, [*columns, *clock.columns], context, labels):
        rows.add(frame, columns, marks)
        clock.add(frame)
    return rows.values


def _frames(
    table: Table, columns: Sequence[int], context: Context, labels: Labels | None
) -> Iterator[tuple[str, pd.DataFrame, dict[int, str]]]:
    """Each block of text, its cells, and the decimal mark of each column."""
    marks = {column: table.decimal(column) for column in columns}
    as_text = [column for column in columns if dates.are_packed(table.cells(column))]
    labels = {column: counts for column, counts in (labels or {}).items() if column not in marks}
    for block in _data_blocks(table, context):
        frame = _parse(block, table, dict.fromkeys(labels, ".") | marks, [*as_text, *labels])
        for column, counts in labels.items():
            counts.update(frame[column].value_counts().iloc[:MAX_LABELS].to_dict())
        yield block, frame, marks


def _check_rows(rows: float, fs: float | None) -> None:
    if fs:
        limits.check_span(rows / fs)
    limits.check_samples(rows)


def _data_blocks(table: Table, context: Context) -> Iterator[str]:
    previous = None
    for block in text.line_blocks(table.source):
        if previous is None:
            block = "".join(block.split("\n", table.first)[table.first :])
        elif not block.endswith("\n") and _is_cut(block, previous, table.separator):
            context.note(CUT_SHORT)
            return
        previous = block
        if block:
            yield block


def _is_cut(last: str, previous: str, separator: str) -> bool:
    """Whether a last line with no line feed is shorter than any before it: in cells, or in its last cell."""
    rows = [split(line, separator) for line in previous[-40_000:].split("\n")[1:] if line.strip()]
    cells = split(last, separator)
    if not rows or not any(cells) or not any(char.isdigit() for char in last):
        return last.strip() == "-"
    if len(cells) < min(map(_filled_width, rows)):
        return True
    ends = [row[len(cells) - 1] for row in rows if len(row) >= len(cells)]
    if len(ends) < 20:
        return False
    return len(cells[-1]) < min(map(len, ends)) or _decimals(cells[-1]) < min(map(_decimals, ends))


def _filled_width(row: list[str]) -> int:
    return len(row) - (not row[-1]) if row else 0


def _decimals(cell: str) -> int:
    return len(cell.replace(",", ".").partition(".")[2])


def _parse(block: str, table: Table, marks: dict[int, str], as_text: list[int]) -> pd.DataFrame:
    if '"' in block:
        # A stray quote would swallow the lines after it.
        block = "\n".join(
            line.replace('"', "") if line.count('"') % 2 else line for line in block.split("\n")
        )
    # A header of our own fixes the width, however ragged the rows are.
    header = table.separator.join(map(str, range(max(table.width, max(marks) + 1))))
    content = f"{header}\n{block}".replace("\0", "?").encode(errors="replace")
    for quoting in (csv.QUOTE_MINIMAL, csv.QUOTE_NONE):
        try:
            frame = pd.read_csv(
                io.BytesIO(content),
                sep=r"\s+" if table.separator == " " else table.separator,
                usecols=sorted(marks),
                index_col=False,
                dtype={str(column): str for column in as_text},
                decimal="," if "," in marks.values() else ".",
                quoting=quoting,
                skip_blank_lines=False,
                skipinitialspace='"' in block,  # Slows the parser, and only quotes need it.
                low_memory=False,
            )
        except (pd.errors.ParserError, OverflowError):
            continue
        frame.columns = pd.Index(sorted(marks))
        return frame
    raise RefusedFile("The rows of the table are damaged; export it again.")
