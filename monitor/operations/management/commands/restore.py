from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from monitor.operations import preflight
from monitor.operations.backup import archive
from monitor.uploads.errors import StorageUnavailable


class Command(BaseCommand):
    help = "Restore a backup, and migrate it to this release. Stop the site first."
    # The checks would open a database that may be the very thing that is broken.
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("source", type=Path, help="a file that `backup` wrote")
        parser.add_argument("--replace", action="store_true", help="overwrite the data that the site holds")
        parser.add_argument("--identity", type=Path, help="the secret key file for an encrypted backup")

    def handle(self, *args: Any, source: Path, replace: bool, identity: Path | None, **options: Any) -> None:
        with preflight.sole_use_of_data():
            try:
                count, notes = archive.restore(source, replace=replace, identity=identity)
            except OSError as error:
                raise CommandError(f"Could not restore {source}: {error.strerror}.") from None
            except StorageUnavailable as error:
                raise CommandError(f"Could not restore {source}. {error}") from None
        for note in notes:
            self.stderr.write(note)
        self.stdout.write(f"Restored the database and {count} files from {source}")
