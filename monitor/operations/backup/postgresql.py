"""Breathboard's own tables, out of and into a PostgreSQL database that may hold other things too."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

import psycopg
from django.apps import apps
from django.conf import settings
from django.core.management import CommandError
from django.db import DatabaseError, connection, transaction
from psycopg.conninfo import make_conninfo

from monitor.operations.backup import sql_dump

_IDENTIFIER = r'(?:\w+|"(?:[^"]|"")+")'
_QUALIFIED = re.compile(rf"({_IDENTIFIER})\.({_IDENTIFIER})")
_TABLE_KINDS = ("TABLE", "TABLE DATA", "SEQUENCE", "SEQUENCE SET", "SEQUENCE OWNED BY")
_KEY_KINDS = ("CONSTRAINT", "FK CONSTRAINT", "INDEX")
_ADDED_KINDS = (*_KEY_KINDS, "COMMENT", "DEFAULT", "POLICY", "ROW SECURITY", "RULE", "STATISTICS", "TRIGGER")
# Statements that make again what goes with a dropped table: others' views and foreign keys, and privileges.
_DEPENDENTS = """
WITH RECURSIVE reached(oid, depth) AS (
    SELECT unnest(%s::regclass[])::oid, 0
    UNION SELECT ev_class, depth + 1 FROM reached
    JOIN pg_depend ON refobjid = reached.oid AND classid = 'pg_rewrite'::regclass
    JOIN pg_rewrite ON pg_rewrite.oid = objid AND ev_class <> reached.oid
), dropped AS (
    SELECT pg_class.*, oid::regclass AS name, depth
    FROM (SELECT oid, max(depth) AS depth FROM reached GROUP BY oid) AS deepest JOIN pg_class USING (oid)
)
SELECT 1, depth, format(
    'CREATE %%s VIEW %%s %%s AS %%s', CASE relkind WHEN 'm' THEN 'MATERIALIZED' END, name,
    'WITH (' || array_to_string(reloptions, ', ') || ')', pg_get_viewdef(oid)
) FROM dropped WHERE depth > 0
UNION SELECT 2, 0, format(
    'ALTER TABLE %%s ADD CONSTRAINT %%I %%s', conrelid::regclass, conname, pg_get_constraintdef(oid)
) FROM pg_constraint
WHERE confrelid IN (SELECT oid FROM dropped) AND conrelid NOT IN (SELECT oid FROM dropped)
UNION SELECT 3, 0, format(
    'GRANT %%s ON %%s TO %%s', privilege_type, name,
    CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END
) FROM dropped, aclexplode(relacl) WHERE grantee <> relowner
UNION SELECT 4, 0, format('ALTER TABLE %%s OWNER TO %%s', name, relowner::regrole)
FROM dropped WHERE depth > 0
ORDER BY 1, 2
"""


def dump(file: Path) -> None:
    if not shutil.which("pg_dump"):
        raise CommandError("pg_dump is not installed. It comes with PostgreSQL's client package.")
    config = connection.settings_dict
    place = {"dbname": "NAME", "user": "USER", "host": "HOST", "port": "PORT"}
    target = make_conninfo(
        "", **{key: config[name] or None for key, name in place.items()}, **config["OPTIONS"]
    )
    # Arguments are visible to every user of the machine, so the password goes in the environment.
    password = {"PGPASSWORD": config["PASSWORD"]} if config["PASSWORD"] else {}
    command = ["pg_dump", "--no-password", "--no-owner", "--no-privileges", "--encoding=UTF8"]
    command += [f"--dbname={target}", f"--file={file}", *(f"--table={table}" for table in _our_tables())]
    result = subprocess.run(command, env=os.environ | password, capture_output=True, text=True)
    if result.returncode:
        raise CommandError(f"pg_dump failed: {result.stderr.strip()}")


def load(file: Path) -> list[str]:
    """Replace our tables, all or nothing. Returns a sentence for each thing of others' that is not back."""
    source, tables = _source_schema(file), _our_tables()
    try:
        with transaction.atomic(), connection.cursor() as cursor, file.open("rb") as script:
            cursor.execute("SET LOCAL statement_timeout = 0")
            if not (target := _our_schema()):
                cursor.execute(f"CREATE SCHEMA IF NOT EXISTS {_quoted(target := source)}")
            cursor.execute(_DEPENDENTS, [tables])
            dependents = [statement for *_, statement in cursor.fetchall()]
            if tables:
                cursor.execute(f"DROP TABLE {', '.join(tables)} CASCADE")
            notes = [note for entry in sql_dump.entries(script) for note in _load(entry, source, target)]
            return notes + [note for statement in dependents for note in _try(statement)]
    except (DatabaseError, psycopg.Error) as error:
        raise CommandError(f"The database refused the backup, and is unchanged: {_reason(error)}") from None


def _load(entry: sql_dump.Entry, source: str, target: str) -> Iterator[str]:
    def is_ours(name: re.Match[str]) -> bool:
        return _unquoted(name[1]) == source and _is_our_name(_unquoted(name[2]))

    names = list(_QUALIFIED.finditer(entry.sql))
    sql = _QUALIFIED.sub(lambda name: f"{_quoted(target)}.{name[2]}" if is_ours(name) else name[0], entry.sql)
    of_our_table = entry.kind in _TABLE_KINDS and entry.schema == source and _is_our_name(entry.name)
    if of_our_table or (entry.kind in _KEY_KINDS and all(map(is_ours, names))):
        _execute(sql, entry.rows)
    elif entry.kind in _ADDED_KINDS and names and is_ours(names[0]):
        yield from _try(sql)  # It may need an extension or a function that this database lacks.
    elif entry.kind in ("TABLE", "SCHEMA", "EXTENSION"):  # The first release dumped the whole database.
        yield f"The {entry.kind.lower()} {entry.name} is not Breathboard's, and was not restored."


def _execute(sql: str, rows: Iterator[bytes] | None = None) -> None:
    with connection.cursor() as cursor:
        if rows is None:
            cursor.execute(sql)
            return
        with cursor.copy(sql) as copy:
            for row in rows:
                copy.write(row)


def _try(sql: str) -> Iterator[str]:
    try:
        with transaction.atomic():
            _execute(sql)
    except DatabaseError as error:
        yield f"This could not be put back ({_reason(error)}): {' '.join(sql.split())}"


def _reason(error: Exception) -> str:
    """Later lines may quote a patient's row."""
    return str(error).splitlines()[0]


def _source_schema(file: Path) -> str:
    with file.open("rb") as script:
        definitions = takewhile(lambda entry: entry.rows is None, sql_dump.entries(script))
        schemas = [entry.schema for entry in definitions if entry[:2] == ("patients_patient", "TABLE")]
    if not schemas:
        raise CommandError("The backup's database holds no Breathboard site.")
    return ours if (ours := _our_schema()) in schemas else schemas[0]


def _our_schema() -> str:
    """Empty if the search path names only schemas that do not exist."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT coalesce((SELECT nspname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace "
            "WHERE pg_class.oid = to_regclass('patients_patient')), current_schema(), '')"
        )
        return cursor.fetchone()[0]


def _our_tables() -> list[str]:
    schema = _our_schema()
    with connection.cursor() as cursor:
        cursor.execute("SELECT tablename FROM pg_tables WHERE schemaname = %s", [schema])
        return [f"{_quoted(schema)}.{_quoted(name)}" for (name,) in cursor.fetchall() if _is_our_name(name)]


def _is_our_name(name: str) -> bool:
    """By its app's prefix, because the database may be at an earlier release than the code."""
    prefixes = ("django_", *(f"{app.label}_" for app in apps.get_app_configs() if app.models))
    return name.startswith(prefixes) or name == settings.CACHES["default"]["LOCATION"]


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if name.startswith('"') else name
