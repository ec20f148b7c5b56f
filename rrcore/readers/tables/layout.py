"""Finds the header of a table that is in no device's own layout."""

from dataclasses import replace

from rrcore.readers.clocks.times import UNIX_FROM, UNIX_SURE_UNTIL
from rrcore.readers.tables import numbers, preamble, roles
from rrcore.readers.tables.table import HEADER_ROWS, Table, is_value


def find(table: Table) -> Table | None:
    """The table under its header: the nearest row above the values that names what we look for."""
    rows = table.rows
    sample = [row for row in rows if any(row)][-20:]
    width = max(map(len, sample), default=0)
    valued = [
        c for c in range(width) if sum(c < len(r) and is_value(r[c]) for r in sample) >= len(sample) / 2
    ]
    shares = (sum(c < len(row) and is_value(row[c]) for c in valued) for row in rows[: HEADER_ROWS + 1])
    first = next((line for line, count in enumerate(shares) if count > len(valued) / 2), None)
    above = [line for line in range(min(len(rows), 3) if first is None else first) if any(rows[line])]
    headed = [
        found
        for found in map(table.under, reversed(above))
        if (len(found.names) > max(valued, default=0) or roles.count(found) > 1) and not _is_above(found)
    ]
    best = max(headed, key=roles.count, default=None)
    if best and roles.count(best):
        return best
    if first is None:
        return None
    named = [found for found in headed if all(found.names[column] for column in valued[1:])]
    named = [found for found in named if len(found.names) == 1 or not any(map(is_value, found.names))]
    if named:
        return named[0]
    if _is_start(rows[first:], sample):
        return replace(table, first=first + 1 + _is_rate(rows[first:]))
    return replace(table, first=first + _numbers_columns(rows[first]))


def _is_above(table: Table) -> bool:
    names = list(table.names)
    is_remark = preamble.is_statement(names) or names[0].lower().startswith("sep=")
    return is_remark and not any(map(roles.names_pulse, names))


def _numbers_columns(row: list[str]) -> bool:
    """As pandas heads the columns that have no names."""
    cells = row[1:] if row[:1] == [""] else row
    return len(cells) > 2 and cells == [str(number) for number in range(len(cells))]


def _is_rate(rows: list[list[str]]) -> bool:
    """As on an E4, a rate below the start is written to as many places as that, and the samples are not."""
    start, rate, *samples = (len(row[0].partition(".")[2]) if row else 0 for row in rows[:20])
    return start == rate > max(samples) and preamble.hertz(rows[1][0]) is not None


def _is_start(rows: list[list[str]], sample: list[list[str]]) -> bool:
    """A Unix time alone on the first line, above far smaller values, as a Bangle.js writes it."""
    cells = list(filter(None, rows[0]))
    first = numbers.number(cells[0]) if len(cells) == 1 else 0
    is_unix = any(UNIX_FROM < first / scale < UNIX_SURE_UNTIL for scale in (1, 1e3))
    return (
        is_unix
        and len(rows) > len(sample)
        and not any(numbers.number(row[0]) > UNIX_FROM / 10 for row in sample)
    )
