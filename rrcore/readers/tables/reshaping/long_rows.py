"""All the samples of a signal on one line, perhaps after its name, and below a line of times."""

from itertools import chain, zip_longest

from rrcore.readers import limits
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.tables import text
from rrcore.readers.tables.reshaping import writing
from rrcore.readers.tables.table import Head, is_value

MIN_SAMPLES = 100
MAX_SIGNALS, MAX_LINES = 16, 40


def fits(head: Head) -> bool:
    lines = [line for line in head.text.split("\n") if line.strip(" \t,;")]
    return len(lines) <= MAX_LINES and not head.is_markup and any(_is_long(line) for line in lines)


def tables(head: Head, context: Context) -> list[Source]:
    source = head.source
    if sum(block.count("\n") for block in text.blocks(source)) > 2 * MAX_LINES:
        return [source]
    limits.check_bytes(source.size, limits.MAX_LINE_BYTES, "A file with its samples on one line")
    lines = [line for line in "".join(text.blocks(source)).split("\n") if line.strip(" \t,;")]
    signals = [_cells(line) for line in lines if _is_long(line)]
    if len(signals) > MAX_SIGNALS:
        return [source]
    above = [
        line for line in lines[: next(n for n, line in enumerate(lines) if _is_long(line))] if len(line) < 200
    ]
    if any(is_value(cells[0]) for cells in signals):
        # Without a name on every line, the lines that have one would be a sample ahead.
        signals = [cells if is_value(cells[0]) else cells[1:] for cells in signals]
    remarks = ([line.replace("\t", " ")] for line in above if not line.lower().lstrip('"').startswith("sep="))
    return [writing.table(chain(remarks, zip_longest(*signals, fillvalue="")), source, context)]


def _is_long(line: str) -> bool:
    cells = _cells(line[:10_000])
    return len(cells) >= MIN_SAMPLES and sum(map(is_value, cells[:MIN_SAMPLES])) > 0.8 * MIN_SAMPLES


def _cells(line: str) -> list[str]:
    line = line.strip(" \t,;[]()")
    mark = next((mark for mark in ("\t", ";", "|", ", ") if line.count(mark) >= MIN_SAMPLES - 1), None)
    if (
        mark is None
        and line.count(",") >= MIN_SAMPLES - 1
        and (line.count(" ") < MIN_SAMPLES - 1 or ":" in line[-20:])
    ):
        mark = ","
    if '"' not in line:
        return line.split(mark)
    # A separator within quotes is part of a number, and a line that is all in quotes is not one cell.
    parts = line.split('"')
    if len(parts) > 3:
        parts[1::2] = [part.replace(mark or " ", "") for part in parts[1::2]]
    return "".join(parts).split(mark)
