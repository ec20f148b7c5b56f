"""A method's readings as the site's rules take them. The rules need Django loaded, but no database."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from typing import Any

import django

from rrcore.reading import Reading

START = datetime(2026, 1, 1, tzinfo=UTC)


def load_django() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="monitor.settings", BREATHBOARD_DATA=folder)
        django.setup()


def minutes_of(readings: Sequence[Reading]) -> list[Any]:
    """Each has its place in the list as its id."""
    from monitor.vitals.window import Minute

    return [
        Minute(
            time=START + timedelta(seconds=one.start_s),
            id=number,
            **{name: value for name, value in asdict(one).items() if name in Minute._fields},
        )
        for number, one in enumerate(readings)
    ]
