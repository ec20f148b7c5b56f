"""A consistent copy of a live database, and the way back, for each engine."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from django.db import DatabaseError, connection

from monitor.operations import preflight
from monitor.operations.backup import postgresql
from monitor.patients.models import Patient, User


def holds_people() -> bool:
    tables = connection.introspection.table_names()
    return any(model._meta.db_table in tables and model._base_manager.exists() for model in (User, Patient))


class SQLite:
    name = "SQLite"
    member = "database.sqlite3"

    def dump(self, file: Path) -> None:
        with closing(sqlite3.connect(file)) as copy:
            connection.ensure_connection()
            connection.connection.backup(copy)

    def occupied(self) -> bool:
        try:
            return holds_people()
        except DatabaseError:
            return True  # Damaged, but somebody may yet rescue it.

    def load(self, file: Path) -> list[str]:
        connection.close()
        live = connection.settings_dict["NAME"]
        for journal in ("wal", "shm"):
            Path(f"{live}-{journal}").unlink(missing_ok=True)
        file.chmod(0o600)
        shutil.move(file, live)
        return []


class PostgreSQL:
    name = "PostgreSQL"
    member = "database.sql"
    dump = staticmethod(postgresql.dump)
    load = staticmethod(postgresql.load)

    def occupied(self) -> bool:
        preflight.require_database()
        return holds_people()


def current() -> SQLite | PostgreSQL:
    return PostgreSQL() if connection.vendor == "postgresql" else SQLite()
