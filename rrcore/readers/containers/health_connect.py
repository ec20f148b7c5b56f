"""Takes the table of respiratory rates out of an export of Android's Health Connect, an SQLite file."""

import sqlite3
from collections import defaultdict
from contextlib import closing

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, NoSignal
from rrcore.recording import RateKind

MAGIC = b"SQLite format 3\0"
TABLE = "respiratory_rate_record_table"
ABOUT_A_DAY_MS = 16 * 3_600_000

# The time, the rate, and the app that wrote it.
Row = tuple[int | None, float | None, int | None]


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
    kinds = _kinds(rows)
    lines = (f"{time},{rate},{kinds[app]}\n" for time, rate, app in rows)
    target.write_text(f"{TABLE}\ntime,rate,source\n" + "".join(lines))
    return [source.derived(target)]


def _kinds(rows: list[Row]) -> dict[int | None, RateKind]:
    """Every record is an instant, but an app that writes one rate a day is giving the night's average."""
    times = defaultdict(set)
    for time, _, app in rows:
        times[app].add(time or 0)
    gaps = {app: np.diff(np.array(sorted(own), float)) for app, own in times.items()}
    return {
        app: RateKind.NIGHTLY if len(own) >= 2 and np.median(own) >= ABOUT_A_DAY_MS else RateKind.SPOT
        for app, own in gaps.items()
    }


def _rates(database: sqlite3.Connection) -> list[Row] | None:
    # Plain tables only: a view or a computed column could run without end.
    plain = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
    names = {str(name) for (name,) in database.execute(plain)}
    if TABLE not in names:
        if any(name.endswith("_record_table") for name in names):
            raise NoSignal("This Health Connect export holds no respiratory rate; no app has shared one.")
        return None
    columns = {row[1] for row in database.execute(f"PRAGMA table_info({TABLE})")}
    if not {"time", "rate"} <= columns:
        raise sqlite3.DatabaseError
    app = "CAST(app_info_id AS INTEGER)" if "app_info_id" in columns else "NULL"
    query = f"SELECT CAST(time AS INTEGER), CAST(rate AS REAL), {app} FROM {TABLE} LIMIT ?"
    return database.execute(query, (limits.MAX_DEVICE_RATES + 1,)).fetchall()
