"""Takes the table of respiratory rates out of an export of Android's Health Connect, an SQLite file."""

import sqlite3
from contextlib import closing

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, NoSignal

MAGIC = b"SQLite format 3\0"
TABLE = "respiratory_rate_record_table"


def tables(source: Source, context: Context) -> list[Source]:
    """Nothing, if this is some other database."""
    with source.as_path(context.scratch) as path:
        try:
            # Immutable, so that SQLite neither locks the file nor writes a journal beside it.
            with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as database:
                rows = _rates(database)
        except (sqlite3.Error, UnicodeDecodeError):
            raise RefusedFile("The database is damaged or cut short; export it again.") from None
    if rows is None:
        return []
    limits.check_rates(len(rows))
    target = context.scratch.new_path()
    target.write_text(f"{TABLE}\ntime,rate\n" + "".join(f"{time},{rate}\n" for time, rate in rows))
    return [source.derived(target)]


def _rates(database: sqlite3.Connection) -> list[tuple[int, float]] | None:
    # Plain tables only: a view or a computed column could run without end.
    plain = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
    names = {str(name) for (name,) in database.execute(plain)}
    if TABLE not in names:
        if any(name.endswith("_record_table") for name in names):
            raise NoSignal("This Health Connect export holds no respiratory rate; no app has shared one.")
        return None
    if not {"time", "rate"} <= {row[1] for row in database.execute(f"PRAGMA table_info({TABLE})")}:
        raise sqlite3.DatabaseError
    query = f"SELECT CAST(time AS INTEGER), CAST(rate AS REAL) FROM {TABLE} LIMIT ?"
    return database.execute(query, (limits.MAX_DEVICE_RATES + 1,)).fetchall()
