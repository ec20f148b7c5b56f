"""A site on a data folder that is thrown away afterwards, in this process or in its own."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import django

from tests.stack.servers import Postgres, Redis
from tests.stack.site import Site


@contextmanager
def temporary_site(**variables: str) -> Iterator[None]:
    """It uses SQLite, unless BENCHMARK_DATABASE_URL or one of the `variables` says otherwise."""
    with tempfile.TemporaryDirectory(prefix="breathboard-benchmark-") as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="monitor.settings",
            BREATHBOARD_DATA=folder,
            BREATHBOARD_LOG_LEVEL="warning",
            DATABASE_URL=os.environ.get("BENCHMARK_DATABASE_URL", ""),
        )
        os.environ.update(variables)
        django.setup()
        yield


@contextmanager
def running_site(stack: str) -> Iterator[Site]:
    """With the default settings, for the caller to fill and start. "server" adds PostgreSQL and Redis."""
    with ExitStack() as cleanup:
        defaults = {f"BREATHBOARD_{name}": "" for name in ("WEB_PROCESSES", "WORKER_PROCESSES", "LOG_LEVEL")}
        site = Site(Path(cleanup.enter_context(tempfile.TemporaryDirectory())), **defaults)
        if stack == "server":
            postgres = cleanup.enter_context(Postgres.running())
            site.env["DATABASE_URL"] = postgres.url(postgres.new_database())
            site.env["REDIS_URL"] = cleanup.enter_context(Redis.running()).url()
            for statement in ("ALTER SYSTEM SET fsync = on", "SELECT pg_reload_conf()"):
                site.sql(statement)
        cleanup.callback(site.kill)
        yield site
