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


class Waiting(NamedTuple):
    """One call's worth of the spool, up to the batch `last`."""

    route: str
    body: dict[str, Any]
    last: int


class Spool:
    """Each key has its own, so that what was kept for one patient is never sent for the next."""

    def __init__(self, folder: Path, key: str) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.path = folder / f"{hashlib.sha256(key.encode()).hexdigest()[:16]}.sqlite3"
        self.path.touch(mode=0o600)
        self._lock = threading.Lock()
        self._database = sqlite3.connect(self.path, isolation_level=None, check_same_thread=False)
        self._database.executescript(_TABLES)

    def __len__(self) -> int:
        return self._run("SELECT count(*) FROM batches")[0][0]

    def add(self, route: str, body: dict[str, Any]) -> None:
        self._run("INSERT INTO batches (route, body) VALUES (?, ?)", route, json.dumps(body))

    def oldest(self) -> Waiting | None:
        """Batches of frames that follow one another go as one."""
        rows = self._run("SELECT route, body, id FROM batches ORDER BY id LIMIT ?", MOST_BATCHES)
        joined = None
        for route, text, number in rows:
            body = json.loads(text)
            if joined:
                if not (route == joined.route == "polar" and _follows(body, joined.body)):
                    break
                body |= {"first": joined.body["first"], "frames": joined.body["frames"] + body["frames"]}
            joined = Waiting(route, body, number)
        return joined

    def remove(self, sent: Waiting) -> None:
        self._run("DELETE FROM batches WHERE id <= ?", sent.last)

    def note(self, name: str, value: str) -> None:
        self._run("REPLACE INTO notes VALUES (?, ?)", name, value)

    def noted(self, name: str) -> str | None:
        return next((value for (value,) in self._run("SELECT value FROM notes WHERE name = ?", name)), None)

    def _run(self, query: str, *values: Any) -> list[Any]:
        with self._lock:
            return self._database.execute(query, values).fetchall()


def _follows(body: dict[str, Any], before: dict[str, Any]) -> bool:
    return body["link"] == before["link"] and body["first"] == before["first"] + len(before["frames"])
