"""What the gateway keeps on disk: batches that the site has yet to store, and a few things to remember."""

import hashlib
import json
import sqlite3
import threading
from pathlib import Path
from typing import Any, NamedTuple

# About five minutes' worth, when catching up.
MOST_BATCHES = 30

_TABLES = """
    PRAGMA journal_mode = WAL;
    CREATE TABLE IF NOT EXISTS batches (id INTEGER PRIMARY KEY AUTOINCREMENT, route TEXT, body TEXT);
    CREATE TABLE IF NOT EXISTS notes (name TEXT PRIMARY KEY, value TEXT);
"""
# An earlier release did not note its boots, so its batches go with the times that they have.
_ADD_BOOTS = """
    BEGIN;
    CREATE TABLE boots (boot TEXT PRIMARY KEY, started REAL, error REAL);
    INSERT INTO boots VALUES ('earlier', 0, 0);
    ALTER TABLE batches ADD COLUMN boot TEXT DEFAULT 'earlier';
    ALTER TABLE batches ADD COLUMN refused_with_error REAL;
    CREATE INDEX without_bodies ON batches (id, boot, refused_with_error);
    COMMIT;
"""
_BATCHES = "batches INDEXED BY without_bodies CROSS JOIN boots USING (boot)"
# A refused batch is offered again only if its date changes.
_CAN_GO = "error IS NOT NULL AND error IS NOT refused_with_error"


class Waiting(NamedTuple):
    """One call's worth of the spool: the batches `ids`, and the error of the clock that stamped them."""

    route: str
    body: dict[str, Any]
    error: float
    ids: list[int]


class Held(NamedTuple):
    """The batches of one boot that cannot be sent. `route` and `body` are those of the first."""

    boot: str
    error: float | None
    batches: int
    route: str
    body: dict[str, Any]


class Spool:
    """Each key has its own, so that what was kept for one patient is never sent for the next."""

    def __init__(self, folder: Path, key: str) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.path = folder / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.sqlite3"
        self.path.touch(mode=0o600)
        self._lock = threading.Lock()
        self._database = sqlite3.connect(self.path, isolation_level=None, check_same_thread=False)
        self._database.executescript(_TABLES)
        if not self._run("PRAGMA table_info(boots)"):
            self._database.executescript(_ADD_BOOTS)

    def begin(self, boot: str, started: float) -> tuple[float, float | None]:
        """When this boot began by the computer's clock as it was first seen, and that clock's error."""
        self._run("INSERT OR IGNORE INTO boots VALUES (?, ?, NULL)", boot, started)
        return self._run("SELECT started, error FROM boots WHERE boot = ?", boot)[0]

    def set_error(self, boot: str, error: float) -> None:
        self._run("UPDATE boots SET error = ? WHERE boot = ?", error, boot)

    def add(self, boot: str, route: str, body: dict[str, Any]) -> None:
        self._run("INSERT INTO batches (boot, route, body) VALUES (?, ?, ?)", boot, route, json.dumps(body))

    def oldest(self) -> Waiting | None:
        """Of those that can go. Batches of frames that follow one another go as one."""
        query = f"SELECT route, body, error, id FROM {_BATCHES} WHERE {_CAN_GO} ORDER BY id LIMIT ?"
        joined = None
        for route, text, error, number in self._run(query, MOST_BATCHES):
            body, ids = json.loads(text), [number]
            if joined:
                if not (route == joined.route == "polar" and _follows(body, joined.body)):
                    break
                body |= {"first": joined.body["first"], "frames": joined.body["frames"] + body["frames"]}
                ids = joined.ids + ids
            joined = Waiting(route, body, error, ids)
        return joined

    def newest(self, boot: str) -> tuple[str, dict[str, Any]]:
        """The route and body of that boot's last batch."""
        [(route, text)] = self._run(
            "SELECT route, body FROM batches WHERE boot = ? ORDER BY id DESC LIMIT 1", boot
        )
        return route, json.loads(text)

    def remove(self, sent: Waiting) -> None:
        self._run(f"DELETE FROM batches WHERE id IN ({_marks(sent.ids)})", *sent.ids)

    def hold(self, refused: Waiting) -> None:
        query = f"UPDATE batches SET refused_with_error = ? WHERE id IN ({_marks(refused.ids)})"
        self._run(query, refused.error, *refused.ids)

    def count_waiting(self, this_boot: str) -> int:
        """How many will go by themselves once the site answers."""
        query = f"SELECT count(*) FROM {_BATCHES} WHERE {_CAN_GO} OR (error IS NULL AND boot = ?)"
        return self._run(query, this_boot)[0][0]

    def held(self, this_boot: str) -> list[Held]:
        """Those that will not: the site refused them, or their boot ended before it ever answered."""
        # Beside min(), SQLite gives the other columns of that same row.
        query = f"""
            SELECT boot, error, count(*), route, body, min(id) FROM {_BATCHES}
            WHERE error = refused_with_error OR (error IS NULL AND boot != ?) GROUP BY boot ORDER BY min(id)
        """
        return [
            Held(boot, error, count, route, json.loads(text))
            for boot, error, count, route, text, _ in self._run(query, this_boot)
        ]

    def note(self, name: str, value: str) -> None:
        self._run("REPLACE INTO notes VALUES (?, ?)", name, value)

    def noted(self, name: str) -> str | None:
        return next((value for (value,) in self._run("SELECT value FROM notes WHERE name = ?", name)), None)

    def _run(self, query: str, *values: Any) -> list[Any]:
        with self._lock:
            return self._database.execute(query, values).fetchall()


def _marks(values: list[int]) -> str:
    return ", ".join("?" * len(values))


def _follows(body: dict[str, Any], before: dict[str, Any]) -> bool:
    return body["link"] == before["link"] and body["first"] == before["first"] + len(before["frames"])
