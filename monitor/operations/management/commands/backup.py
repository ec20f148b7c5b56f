from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError
from django.utils import timezone

from monitor.operations import preflight
from monitor.operations.backup import archive, databases, encryption
from monitor.uploads.errors import StorageUnavailable
from monitor.uploads.models import WatchSession


class Command(BaseCommand):
    help = "Write the database and every stored file to one zip file. The site may keep running."
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("target", type=Path, help="a new file, or a folder to put a dated file in")
        parser.add_argument(
            "--encrypt-to",
            action="append",
            default=[],
            metavar="PUBLIC_KEY",
            help="encrypt to this age or SSH public key; repeat it for more keys",
        )

    def handle(self, *args: Any, target: Path, encrypt_to: list[str], **options: Any) -> None:
        recipients = [encryption.recipient(key) for key in encrypt_to]
        if target.is_dir():
            target /= f"breathboard-{timezone.now():%Y%m%dT%H%M%SZ}.zip{'.age' * bool(recipients)}"
        if target.exists():
            raise CommandError(f"{target} already exists. Choose another name.")
        preflight.require_database()
        if not databases.holds_people():
            raise CommandError(
                f"The site at {settings.DATA_DIR} is empty. Check BREATHBOARD_DATA and DATABASE_URL."
            )
        try:
            count = archive.write(target, recipients)
        except OSError as error:
            raise CommandError(f"Could not write {target}: {error.strerror}.") from None
        except StorageUnavailable as error:
            raise CommandError(f"No backup was made. {error}") from None
        if not count and WatchSession.objects.filter(files_removed_at=None, unpacked=False).exists():
            self.stderr.write(
                "The uploads' files are missing, so the backup has none. Is their folder mounted?"
            )
        self.stdout.write(f"Backed up the database and {count} files to {target}")
