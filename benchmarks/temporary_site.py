"""Loads Django on a data folder that is thrown away afterwards."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import django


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
