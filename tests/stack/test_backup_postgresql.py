"""Backups of a PostgreSQL database that is not Breathboard's alone."""

from pathlib import Path
from zipfile import ZipFile

from tests.stack.test_backup import rows

RELEASED = Path(__file__).parent / "releases/0.1.0-postgresql.zip"
ADDED_BY_A_DBA = """
CREATE EXTENSION pg_trgm; CREATE EXTENSION pg_stat_statements;
CREATE INDEX names ON patients_patient USING gin (name gin_trgm_ops);
CREATE SCHEMA reports;
CREATE TABLE reports.notes (patient bigint REFERENCES patients_patient); INSERT INTO reports.notes VALUES (1);
CREATE VIEW reports.census AS SELECT mrn FROM patients_patient;
CREATE VIEW reports.total AS SELECT count(*) FROM reports.census;
GRANT SELECT ON reports.total TO pg_monitor;
"""
# What the first release's backup also held when pg_dump 18 made it of such a database.
NEWER_AND_FOREIGN = r"""SET transaction_timeout = 0;
--
-- Name: reports; Type: SCHEMA; Schema: -; Owner: -
--
CREATE SCHEMA reports;
--
-- Name: pg_stat_statements; Type: EXTENSION; Schema: -; Owner: -
--
CREATE EXTENSION IF NOT EXISTS pg_stat_statements WITH SCHEMA public;
--
-- Name: EXTENSION pg_stat_statements; Type: COMMENT; Schema: -; Owner: -
--
COMMENT ON EXTENSION pg_stat_statements IS 'track planning and execution statistics';
"""


def as_ordinary_user(site, postgres, role):
    """Gives the site a new database, and a role that owns only the schema `ward` in it."""
    site.env["DATABASE_URL"] = postgres.url(postgres.new_database())
    site.sql(f"CREATE ROLE {role} LOGIN; CREATE SCHEMA ward AUTHORIZATION {role}; CREATE SCHEMA reports")
    site.sql(f"ALTER ROLE {role} SET search_path = ward; CREATE EXTENSION pg_stat_statements")
    site.env["DATABASE_URL"] = site.env["DATABASE_URL"].replace("breathboard@", f"{role}@")


def test_what_a_dba_added_neither_stops_a_restore_nor_is_lost(server_site, postgres, tmp_path):
    site = server_site
    site.sql(ADDED_BY_A_DBA)
    before = rows(site)
    site.manage("backup", tmp_path / "backup.zip")
    site.sql("UPDATE patients_patient SET name = 'Changed'; INSERT INTO reports.notes VALUES (1)")
    restored = site.run("restore", tmp_path / "backup.zip", "--replace")
    assert (restored.returncode, restored.stderr, rows(site)) == (0, "", before)
    assert site.sql(
        "SELECT *, (SELECT count(*) FROM reports.notes), to_regclass('names')::text, "
        "has_table_privilege('pg_monitor', 'reports.total', 'SELECT'), "
        "(SELECT count(*) FROM pg_constraint WHERE conrelid = 'reports.notes'::regclass) FROM reports.total"
    ) == [(1, 2, "names", True, 1)]

    as_ordinary_user(site, postgres, "elsewhere")
    restored = site.run("restore", tmp_path / "backup.zip")
    assert (restored.returncode, rows(site)) == (0, before)
    assert "could not be put back" in restored.stderr and "CREATE INDEX names" in restored.stderr


def test_an_old_backup_by_a_newer_pg_dump_restores_into_a_schema_of_the_sites_own(
    new_site, postgres, tmp_path
):
    with ZipFile(RELEASED) as released, ZipFile(tmp_path / "old.zip", "w") as old:
        for name in released.namelist():
            last_setting = b"SET row_security = off;\n"
            old.writestr(name, released.read(name).replace(last_setting, NEWER_AND_FOREIGN.encode()))
    site = new_site()
    as_ordinary_user(site, postgres, "ordinary")
    restored = site.run("restore", tmp_path / "old.zip")
    assert (restored.returncode, site.sql("SELECT count(*) FROM ward.uploads_reading")) == (0, [(8,)])
    assert "The schema reports is not Breathboard's" in restored.stderr

    before = rows(site)
    site.manage("backup", tmp_path / "new.zip")
    site.manage("restore", tmp_path / "new.zip", "--replace")
    assert rows(site) == before
