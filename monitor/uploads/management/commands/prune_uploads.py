from datetime import timedelta
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.template.defaultfilters import filesizeformat
from django.utils import timezone

from monitor.patients import audit
from monitor.uploads import retention, storage
from monitor.uploads.errors import StorageUnavailable

MAX_DAYS = 36_500


class Command(BaseCommand):
    help = "Remove the raw files of old uploads. Their readings stay, but can no longer be reprocessed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--days", type=int, required=True, help="keep files uploaded in this many days")
        parser.add_argument("--dry-run", action="store_true", help="only say what would be removed")

    def handle(self, *args: Any, days: int, dry_run: bool, **_: Any) -> None:
        if not 0 <= days <= MAX_DAYS:
            raise CommandError(f"--days must be from 0 to {MAX_DAYS}.")
        try:
            self.prune(days, dry_run)
        except StorageUnavailable as error:
            raise CommandError(error) from None

    def prune(self, days: int, dry_run: bool) -> None:
        old = list(retention.with_files_before(timezone.now() - timedelta(days=days)))
        strays = retention.stray_folders()
        if not dry_run:
            old = [session for session in old if retention.remove_files(session)]
            for folder in strays:
                storage.remove_folder(folder)
            audit.record(None, "removed old raw files", detail=f"Uploads older than {days} days: {len(old)}")
        size = filesizeformat(sum(session.size for session in old))
        verb = "Would remove" if dry_run else "Removed"
        self.stdout.write(f"{verb} the files of {len(old)} uploads ({size}) and {len(strays)} stray folders.")
