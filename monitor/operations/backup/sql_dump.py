"""Reads the plain SQL that pg_dump writes, one entry at a time.

Its session settings and psql commands are left out: those of a newer pg_dump mean nothing to an older server.
"""

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import IO, NamedTuple

_HEADER = re.compile(
    rb"-- (?:Data for )?Name: (?P<name>.*); Type: (?P<kind>[A-Z ]+); Schema: (?P<schema>.*); Owner"
)
_NOT_SQL = (b"--", b"\\", b"SET ")
_END_OF_ROWS = b"\\.\n"


class Entry(NamedTuple):
    """`rows` goes with a COPY statement, and can be read only until the next entry is taken."""

    name: str
    kind: str
    schema: str
    sql: str
    rows: Iterator[bytes] | None = None


def entries(dump: IO[bytes]) -> Iterator[Entry]:
    header: list[str] = []
    lines: list[bytes] = []
    for line in dump:
        if match := _HEADER.match(line):
            if header:
                yield Entry._make([*header, b"".join(lines).decode(), None])
            header, lines = [part.decode() for part in match.groups()], []
        elif header and header[1] == "TABLE DATA" and line.startswith(b"COPY "):
            rows = takewhile(_END_OF_ROWS.__ne__, dump)
            yield Entry._make([*header, line.decode(), rows])
            for _ in rows:
                pass
            header = []
        elif not line.startswith(_NOT_SQL):
            lines.append(line)
    if header:
        yield Entry._make([*header, b"".join(lines).decode(), None])
