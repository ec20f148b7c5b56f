"""Write and read the backup file."""

import json
import os
import shutil
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.conf import settings
from django.core.files import File
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from monitor.dashboard.export import copies as exports
from monitor.operations.backup import databases, encryption
from monitor.settings import env, site
from monitor.uploads import export_files, storage

MANIFEST = "manifest.json"
SECRET_KEY = "secret_key"
FILES = "files/"


def stored_files(prefix: str = "") -> Iterator[str]:
    try:
        with storage.outages_named():
            folders, files = default_storage.listdir(prefix)
    except FileNotFoundError:
        return
    yield from (prefix + name for name in files)
    for name in folders:
        if prefix + name != export_files.ROOT:
            yield from stored_files(f"{prefix}{name}/")


def write(target: Path, recipients: Sequence[Any] = ()) -> int:
    """Back up the site, which may be running. Returns the number of stored files."""
    database = databases.current()
    with (
        tempfile.TemporaryDirectory(dir=target.parent, prefix=".backup-") as beside,
        # Nothing plain may touch the disk that takes an encrypted backup.
        tempfile.TemporaryDirectory(dir=storage.scratch() if recipients else beside) as scratch,
    ):
        draft, dump = Path(beside, "backup"), Path(scratch, database.member)
        # Database first: a file is stored before any row names it, so none that the copy needs is missed.
        database.dump(dump)
        with draft.open("wb") as written:
            with (
                encryption.encrypting(written, recipients) as stream,
                ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1) as archive,
            ):
                archive.writestr(MANIFEST, json.dumps(_manifest(database.name), indent=1))
                archive.write(dump, database.member)
                if not env.text("BREATHBOARD_SECRET_KEY"):
                    archive.write(site.SECRET_KEY_FILE, SECRET_KEY)
                count = sum(_add_file(archive, name) for name in stored_files())
            written.flush()
            os.fsync(written)
        draft.chmod(0o600)
        draft.rename(target)
    return count


def _manifest(engine: str) -> dict[str, object]:
    migrations = sorted(MigrationRecorder(connection).applied_migrations())
    return {
        "made": timezone.now().isoformat(timespec="seconds"),
        "database": engine,
        "migrations": migrations,
    }


@storage.outages_named()
def _add_file(archive: ZipFile, name: str) -> bool:
    try:
        stored = default_storage.open(name)
    except FileNotFoundError:
        return False  # Erased since it was listed.
    with stored, archive.open(FILES + name, "w", force_zip64=True) as member:
        shutil.copyfileobj(stored, member)
    return True


def restore(source: Path, *, replace: bool, identity: Path | None = None) -> tuple[int, list[str]]:
    """Put a backup in place and migrate it. Returns the number of stored files, and notes to be shown."""
    database = databases.current()
    with (
        tempfile.TemporaryDirectory(dir=storage.scratch()) as scratch,
        _open_checked(encryption.decrypted(source, identity, Path(scratch)), database.name) as archive,
    ):
        if database.occupied() and not replace:
            raise CommandError(
                "This site already holds data. Pass --replace to overwrite it with the backup."
            )
        files = [member for member in archive.namelist() if member.startswith(FILES) and member[-1] != "/"]
        for member in files:
            _restore_file(archive, member)
        notes = database.load(Path(archive.extract(database.member, scratch)))
        if SECRET_KEY in archive.namelist():
            notes += _restore_secret_key(archive.read(SECRET_KEY).decode().strip())
    call_command("migrate", interactive=False, verbosity=0)
    exports.discard_all()
    return len(files), notes


def _restore_secret_key(key: str) -> list[str]:
    site.SECRET_KEY_FILE.touch(mode=0o600)
    site.SECRET_KEY_FILE.write_text(key)
    if not env.text("BREATHBOARD_SECRET_KEY"):
        settings.SECRET_KEY = key  # A migration may encrypt with it.
    if key == settings.SECRET_KEY:
        return []
    return [
        f"BREATHBOARD_SECRET_KEY is not the backup's key, which is now in {site.SECRET_KEY_FILE}. "
        "Authenticator apps and notification addresses from the backup may need that one."
    ]


def _open_checked(source: Path, engine: str) -> ZipFile:
    """Reads the whole file first, so that a bad backup is refused while the site is still untouched."""
    try:
        archive = ZipFile(source)
        manifest = json.loads(archive.read(MANIFEST))
        made_by, migrations = manifest["database"], manifest["migrations"]
        if archive.testzip():
            raise BadZipFile
    except (BadZipFile, KeyError, TypeError, ValueError, EOFError, zlib.error):
        raise CommandError("The file is damaged, or is not a Breathboard backup.") from None
    if made_by != engine:
        raise CommandError(f"This backup is of {made_by}, but the site uses {engine}. Check DATABASE_URL.")
    known = MigrationLoader(None)
    if any(
        app in known.migrated_apps and (app, name) not in known.disk_migrations for app, name in migrations
    ):
        raise CommandError("This backup was made by a newer release. Upgrade Breathboard, then restore it.")
    return archive


@storage.outages_named()
def _restore_file(archive: ZipFile, member: str) -> None:
    name = member.removeprefix(FILES)
    content = File(archive.open(member))
    content.size = archive.getinfo(member).file_size
    with content:
        if default_storage.exists(name):
            default_storage.delete(name)
        default_storage.save(name, content)
