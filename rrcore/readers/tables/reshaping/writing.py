"""Reads a text file by the line, and writes a table to the scratch folder."""

from collections.abc import Iterable, Iterator
from itertools import islice

from rrcore.readers import limits
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.tables import text

ROWS_AT_ONCE = 50_000


def lines(source: Source) -> Iterator[str]:
    limits.check_packing(source.size, source.packed_size)
    for block in text.line_blocks(source):
        yield from filter(str.strip, block.split("\n"))


def table(rows: Iterable[Iterable[str]], source: Source, context: Context) -> Source:
    """The last line has no line feed, so that it is checked for having been cut short."""
    path, joined, count = context.scratch.new_path(), map("\t".join, rows), 0
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write("sep=\t")
        while some := list(islice(joined, ROWS_AT_ONCE)):
            limits.check_samples(count := count + len(some))
            context.scratch.count(0, file.write("\n" + "\n".join(some)))
    return source.derived(path)
