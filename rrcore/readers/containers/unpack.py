"""Finds the files in what was uploaded: loose files, folders, zips and the sheets of workbooks."""

import os
import struct
import tempfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path, PurePosixPath

from rrcore.errors import RefusedFile
from rrcore.readers import PathLike, limits
from rrcore.readers.containers import salvage, workbook
from rrcore.readers.containers.source import DAMAGED_ZIP, ZIP_ERRORS, Source
from rrcore.readers.context import Context

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
CLUTTER = {"__macosx", ".ds_store", "thumbs.db", "desktop.ini", ".git", ".trashes"}
END_RECORD = struct.Struct("<10xHI")
MAX_DIRECTORY_BYTES_PER_FILE = 400


class Unpacker:
    """Counts files and bytes over the whole upload. What it opens lasts as long as `stack`."""

    def __init__(self, stack: ExitStack, context: Context) -> None:
        self.stack = stack
        self.context = context
        self.files = 0
        self.unpacked = 0
        self.folder: Path | None = None

    def sources(self, paths: Iterable[PathLike]) -> list[Source]:
        found = []
        for path in paths:
            for file in _files(Path(path)):
                self._count(1, 0)
                found.append(Source.on_disk(file))
        limits.check_bytes(sum(source.size for source in found), limits.MAX_UPLOAD_BYTES, "The upload")
        return self._expand_all(found, depth=0)

    def _expand_all(self, sources: list[Source], depth: int) -> list[Source]:
        return self.context.each(sources, lambda source, _: self._expand(source, depth))

    def _expand(self, source: Source, depth: int) -> list[Source]:
        if source.head(4) not in ZIP_MAGIC:
            return [source]
        path = self.stack.enter_context(source.as_path())
        archive = self._open_zip(path)
        names = archive.namelist() if archive else []
        if archive and "xl/workbook.xml" in names:
            self._count(len(names), sum(member.file_size for member in archive.infolist()))
            return workbook.sheets(archive, path, source.name, self._scratch())
        if "[Content_Types].xml" in names or "mimetype" in names:
            return [source]  # Some other office document.
        if depth >= limits.MAX_ZIP_DEPTH:
            raise limits.OverLimit(
                f"There are zips nested more than {limits.MAX_ZIP_DEPTH} deep; send the innermost one."
            )
        return self._expand_all(self._members(archive) if archive else self._salvage(path), depth + 1)

    def _open_zip(self, path: Path) -> zipfile.ZipFile | None:
        _check_directory(path)
        try:
            return self.stack.enter_context(zipfile.ZipFile(path))
        except (OSError, ValueError, *ZIP_ERRORS):
            return None

    def _members(self, archive: zipfile.ZipFile) -> list[Source]:
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        # zipfile never returns more bytes than a member declares.
        self._count(len(members), sum(member.file_size for member in members))
        if any(member.flag_bits & 1 for member in members):
            raise RefusedFile("The zip is protected by a password; unpack it and send the files.")
        return [
            Source(
                _base(member.filename), member.file_size, member.compress_size, partial(archive.open, member)
            )
            for member in sorted(members, key=lambda member: member.filename)
            if not _is_clutter(member.filename)
        ]

    def _salvage(self, path: Path) -> list[Source]:
        members = list(salvage.members(path, self._scratch(), self._count))
        if not members or any(name.startswith("xl/") for name, _ in members):
            raise RefusedFile(DAMAGED_ZIP)
        self.context.note(salvage.CUT_SHORT)
        packed = path.stat().st_size
        return [Source.on_disk(file, _base(name), packed) for name, file in members if not _is_clutter(name)]

    def _count(self, files: int, size: int) -> None:
        self.files += files
        self.unpacked += size
        limits.check_files(self.files)
        limits.check_bytes(self.unpacked, limits.MAX_UNPACKED_BYTES, "The unpacked zip")

    def _scratch(self) -> Path:
        if self.folder is None:
            self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        return Path(tempfile.mkdtemp(dir=self.folder))


def _files(path: Path) -> Iterator[Path]:
    try:
        if path.is_dir():
            yield from _walk(path, depth=0)
        elif path.is_file():
            yield path
        else:
            raise RefusedFile(f"There is no file or folder at {path}.")
    except OSError:
        raise RefusedFile("A folder cannot be opened; check its name and permissions.") from None


def _walk(folder: Path, depth: int) -> Iterator[Path]:
    if depth > limits.MAX_FOLDER_DEPTH:
        raise limits.OverLimit(f"There are folders more than {limits.MAX_FOLDER_DEPTH} deep; send the files.")
    for path in sorted(folder.iterdir()):
        if _is_clutter(path.name):
            continue
        if path.is_file():
            yield path
        elif path.is_dir() and not path.is_symlink():
            yield from _walk(path, depth + 1)


def _check_directory(path: Path) -> None:
    """Count a zip's members from its end record, before zipfile loads them all."""
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - 66_000))
        tail = file.read()
    end = tail.rfind(ZIP_MAGIC[1])
    if 0 <= end <= len(tail) - END_RECORD.size:
        count, size = END_RECORD.unpack_from(tail, end)
        if (zip64 := tail.rfind(b"PK\x06\x06", 0, end)) >= 0 and zip64 + 48 <= end:
            count, size = struct.unpack_from("<32xQQ", tail, zip64)
        limits.check_files(max(count, size // MAX_DIRECTORY_BYTES_PER_FILE))


def _parts(name: str) -> tuple[str, ...]:
    return PurePosixPath(name.replace("\\", "/")).parts


def _base(name: str) -> str:
    return "".join(_parts(name)[-1:])


def _is_clutter(name: str) -> bool:
    return any(part.lower() in CLUTTER or part.startswith(("._", "~$")) for part in _parts(name))
