"""Works out the layout of a text table from its first lines: separator, header, units and decimal marks."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeVar, cast

from rrcore.errors import RefusedFile
from rrcore.readers.clocks import dates
from rrcore.readers.containers.source import Source
from rrcore.readers.tables import numbers, text

T = TypeVar("T")

ONE_COLUMN = "\x1f"
HEAD_ROWS = 300
HEADER_ROWS = 100
MAX_COLUMNS = 1024
MAX_CELL_LINES = 5
PREVIEW_ROWS, PREVIEW_COLUMNS, PREVIEW_CHARS = 6, 16, 40

_DECLARATION = re.compile(r'"?sep=(\\t|.)', re.IGNORECASE)
_BRACKETS = re.compile(r"[\[(](.*)[\])]")
_TIME = re.compile(r"\d:\d\d|\d[-/.]\w+[-/.]\d")
_REMARK = re.compile(
    r"(?i)[#%]|(?!jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)[a-z]{2}"
)
_COMMA_NUMBER = re.compile(r"\s*[-−]?[\d.\xa0\u202f]+(,\d+([eE][-+]?\d+)?)?\s*")


def key(name: str) -> str:
    """A column's name without its case, punctuation and unit: "X [mg]" gives "x"."""
    plain = unicodedata.normalize("NFKC", name[:200]).casefold()
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", plain))


def is_value(cell: str) -> bool:
    if numbers.is_number(cell):
        return True
    return bool(len(cell) < 64 and _TIME.search(dates.with_colons(cell)) and not _REMARK.match(cell))


@dataclass(frozen=True, eq=False)
class Table:
    """`rows` are the first lines as cells. The data begins at line `first`, and `names` heads it."""

    source: Source
    separator: str
    rows: list[list[str]]
    first: int = 0
    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()

    @cached_property
    def keys(self) -> list[str]:
        return [key(name) for name in self.names]

    @cached_property
    def data(self) -> list[list[str]]:
        return [row for row in self.rows[self.first :] if any(row)]

    @cached_property
    def width(self) -> int:
        return max(len(self.names), *map(len, self.data), 1)

    @cached_property
    def _row_keys(self) -> list[set[str]]:
        # Rows of values need no keys, which keeps recognition cheap.
        return [
            set() if row and all(cell[:1] in "-.0123456789" for cell in row) else set(map(key, row))
            for row in self.rows[:HEADER_ROWS]
        ]

    def headed(self, *keys: str) -> "Table | None":
        """This table under the first row that has all of these column names."""
        return self.headed_where(set(keys).issubset)

    def headed_where(self, test: Callable[[set[str]], bool]) -> "Table | None":
        return next((self.under(line) for line, keys in enumerate(self._row_keys) if test(keys)), None)

    def under(self, line: int) -> "Table":
        """This table with `line` as its header, and perhaps a row of units below it."""
        first, units = line + 1, list[str]()
        for row in self.rows[first : first + 3]:
            if any(map(is_value, row)) or {cell.lower() for cell in row} & {"nan", "n/a", "#n/a"}:
                break
            first, units = first + 1, units if any(units) else row
        return replace(self, first=first, names=tuple(self.rows[line]), units=tuple(units))

    def find(self, *keys: str) -> int | None:
        """The column with the first of these names that the table has."""
        return next((self.keys.index(name) for name in keys if name in self.keys), None)

    def find_all(self, *keys: str) -> list[int]:
        """The columns with these names, or none unless it has them all."""
        return [self.keys.index(name) for name in keys] if set(keys) <= set(self.keys) else []

    def matching(self, pattern: str) -> list[int]:
        return [column for column, name in enumerate(self.keys) if re.fullmatch(pattern, name)]

    def label(self, column: int) -> str:
        return (self.names[column] if column < len(self.names) else "") or f"column {column + 1}"

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.data if column < len(row) and row[column]]

    def unit(self, column: int) -> str:
        """The unit in brackets, in the row of units, or else the last word of the name."""
        name = self.names[column] if column < len(self.names) else ""
        if bracketed := _BRACKETS.search(name[:200]):
            return bracketed[1].strip().lower()
        if column < len(self.units) and self.units[column]:
            return self.units[column].strip("[]() ").lower()
        return "".join(re.findall(r"[A-Z]?[a-zµ]+|[A-Z]+", name)[-1:]).lower()

    def decimal(self, column: int) -> str:
        return numbers.decimal_mark(self.cells(column)) or self._usual_decimal(column)

    def _usual_decimal(self, column: int) -> str:
        """The mark that the other columns show. Without one, a comma separates thousands."""
        if self.separator == "," and any("." in cell for cell in self.cells(column)):
            return "."
        return numbers.decimal_mark(cell for row in self.data[:40] for cell in row) or "."

    @property
    def preview(self) -> tuple[tuple[str, ...], ...]:
        """The header and first rows, without any title, which may name a person."""
        rows = [list(self.names), *self.data] if self.names else self.data
        return tuple(
            tuple(cell[:PREVIEW_CHARS].replace("\0", "") for cell in row[:PREVIEW_COLUMNS])
            for row in rows[:PREVIEW_ROWS]
        )


class Head:
    """The start of a file, from which the readers recognise it."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.raw = source.head(text.HEAD_BYTES)
        self._remembered: dict[object, Any] = {}

    def remembered(self, work: Callable[["Head"], T]) -> T:
        """What `work` makes of this, done once however many readers ask."""
        if work not in self._remembered:
            self._remembered[work] = work(self)
        return cast(T, self._remembered[work])

    @cached_property
    def text(self) -> str:
        return text.decode(self.raw) or ""

    @cached_property
    def is_markup(self) -> bool:
        return bool(re.match(r'\s*(<[?!\w]|\{|\[\s*[\[{"\]])', self.text))

    @cached_property
    def table(self) -> Table:
        """Has no rows if the file is binary, markup or JSON."""
        if self.is_markup:
            return Table(self.source, ONE_COLUMN, [])
        lines = self.text.split("\n")
        if len(self.raw) == text.HEAD_BYTES or not lines[-1]:
            lines.pop()
        lines = without_breaks_in_cells(lines[:HEAD_ROWS])
        separator = _separator(lines)
        return Table(self.source, separator, [split(line, separator)[:MAX_COLUMNS] for line in lines])


def table_of(source: Source, layout: Callable[[Table], Table | None]) -> Table:
    """The table of a file that `layout` has already recognised."""
    table = layout(Head(source).table)
    if table is None:
        raise RefusedFile("A file changed while it was being read; try again.")
    return table


def without_breaks_in_cells(lines: list[str]) -> list[str]:
    """A remark in quotes may run over a few lines, which are left blank. Any other quote is a stray."""
    lines, closed = list(lines), -1
    odd = [number for number, line in enumerate(lines) if line.count('"') % 2]
    for first, last in pairwise(odd):
        if first > closed and last - first <= MAX_CELL_LINES:
            lines[first : last + 1] = [" ".join(lines[first : last + 1]), *[""] * (last - first)]
            closed = last
    return lines


def split(line: str, separator: str) -> list[str]:
    if '"' not in line or len(line) > csv.field_size_limit():
        return line.split() if separator == " " else [cell.strip() for cell in line.split(separator)]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _separator(lines: list[str]) -> str:
    filled = [line for line in lines if line.strip(" \t,;")]
    sample = filled[-40:]
    declared = _DECLARATION.match(filled[0]) if filled else None
    if declared:
        mark = declared[1].replace("\\t", "\t")
        if mark in "\t;|," and any(mark in line for line in sample[1:]):
            return mark
    for mark in "\t;|,":
        if _mostly(sum(map(bool, split(line, mark))) > 1 for line in sample):
            return ONE_COLUMN if mark == "," and _one_column_with_commas(filled) else mark
    if _mostly(len(cells := line.split(" ")) > 1 and all(map(_is_word_of_values, cells)) for line in sample):
        return " "
    # One column, perhaps with an empty one beside it.
    edged = (mark for mark in "\t;," if _mostly(mark in (line[0], line.rstrip(" ")[-1]) for line in sample))
    return next(edged, ONE_COLUMN)


def _is_word_of_values(cell: str) -> bool:
    return not cell or numbers.is_number(cell)


def _one_column_with_commas(lines: list[str]) -> bool:
    """Tells 12,05 (one number) from 12,5 (perhaps two)."""
    values = [line for line in lines if _COMMA_NUMBER.fullmatch(line)]
    if len(values) < 0.8 * len(lines) or any(re.search(r"\.\d{1,2},|\.\d{4}", line) for line in values):
        return False
    wholes = [numbers.number(line.partition(",")[0]) for line in values]
    if sum(earlier < later for earlier, later in pairwise(wholes)) > max(50, 0.95 * len(wholes)):
        return False  # No waveform only rises, so these are times.
    above = lines[: lines.index(values[0])]
    if above and re.search(r"[^\W\d].*,.*[^\W\d]", above[-1][:200]):
        return False
    return bool(above) or any(re.search(r",0\d", line) for line in values)


def _mostly(tests: Iterable[bool]) -> bool:
    results = list(tests)
    return bool(results) and sum(results) >= len(results) / 2
