"""Finds the files in what was uploaded: in folders and archives, and as tables in other containers."""

import os
import struct
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from rrcore.errors import RefusedFile
from rrcore.readers import PathLike, limits
from rrcore.readers.containers import (
    compressed,
    deflate64,
    health_connect,
    json_file,
    matlab_file,
    salvage,
    workbook,
)
from rrcore.readers.containers.source import DAMAGED_ZIP, IN_ARCHIVE, ZIP_ERRORS, Source
from rrcore.readers.context import Context
from rrcore.readers.tables import text

ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
CLUTTER = {"__macosx", ".ds_store", "thumbs.db", "desktop.ini", ".git", ".trashes"}
END_RECORD = struct.Struct("<10xHI")
MAX_DIRECTORY_BYTES_PER_FILE = 400
MAGIC_BYTES = 512
ZIP_METHODS = (
    zipfile.ZIP_STORED,
    zipfile.ZIP_DEFLATED,
    zipfile.ZIP_BZIP2,
    zipfile.ZIP_LZMA,
    deflate64.METHOD,
)


def sources(paths: Iterable[PathLike], context: Context) -> list[Source]:
    """Every file of the upload. What is opened or unpacked lasts as long as the context's scratch."""
    found = []
    for path in paths:
        for file in _files(Path(path)):
            context.scratch.count(1, 0)
            found.append(Source.on_disk(file))
    limits.check_bytes(sum(source.size for source in found), limits.MAX_UPLOAD_BYTES, "The upload")
    return context.each(found, partial(_expand, depth=0))


def _expand(source: Source, context: Context, depth: int) -> list[Source]:
    if compressed.is_compressed(head := source.head(MAGIC_BYTES)):
        source = compressed.decompressed(source, context)
        if compressed.is_compressed(head := source.head(MAGIC_BYTES)):
            return _nested([source], context, depth)
    if compressed.is_tar(head):
        members = _unpacked(source, compressed.tar_members(source, context))
        return _nested(members, context, depth)
    if head.startswith(ZIP_MAGIC):
        return _zip(source, context, depth)
    if head.startswith(health_connect.MAGIC):
        return health_connect.tables(source, context) or [source]
    if matlab_file.looks_like(head, source.name):
        # It may also be the samples of a WFDB record.
        return [source, *context.each([source], matlab_file.tables)]
    if json_file.looks_like(text.decode(head) or ""):
        return json_file.tables(source, text.decode(source.head(text.HEAD_BYTES)) or "", context) or [source]
    return [source]


def _nested(members: list[Source], context: Context, depth: int) -> list[Source]:
    if depth >= limits.MAX_ZIP_DEPTH:
        raise limits.OverLimit(
            f"There are archives nested more than {limits.MAX_ZIP_DEPTH} deep; send the innermost one."
        )
    return context.each(members, partial(_expand, depth=depth + 1))


def _zip(source: Source, context: Context, depth: int) -> list[Source]:
    scratch = context.scratch
    path = scratch.enter_context(source.as_path(scratch))
    _check_directory(path)
    try:
        archive = scratch.enter_context(zipfile.ZipFile(path))
    except (OSError, ValueError, *ZIP_ERRORS):
        return _nested(_salvage(source, path, context), context, depth)
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        scratch.count(len(names), sum(member.file_size for member in archive.infolist()))
        return workbook.sheets(archive, path, source, scratch.new_folder())
    if "[Content_Types].xml" in names or "mimetype" in names:
        return [source]  # Some other office document.
    return _nested(_members(source, archive, context), context, depth)


def _members(source: Source, archive: zipfile.ZipFile, context: Context) -> list[Source]:
    members = [member for member in archive.infolist() if not member.filename.endswith("/")]
    # No more bytes are ever read than a member declares.
    context.scratch.count(len(members), sum(member.file_size for member in members))
    if any(member.flag_bits & 1 for member in members):
        raise RefusedFile("The zip is protected by a password; unpack it and send the files.")
    if members and not any(member.compress_type in ZIP_METHODS for member in members):
        raise RefusedFile(
            "The zip is compressed by a method that cannot be read; unpack it and send the files."
        )
    return [
        Source(
            _base(member.filename),
            member.file_size,
            member.compress_size,
            partial(deflate64.open_member, archive, member)
            if member.compress_type == deflate64.METHOD
            else partial(archive.open, member),
            folder=_folder(source, member.filename),
        )
        for member in sorted(members, key=lambda member: member.filename)
        if not _is_clutter(member.filename)
    ]


def _salvage(source: Source, path: Path, context: Context) -> list[Source]:
    members = list(salvage.members(path, context.scratch.new_folder(), context.scratch.count))
    if not members or any(name.startswith("xl/") for name, _ in members):
        raise RefusedFile(DAMAGED_ZIP)
    context.note(salvage.CUT_SHORT)
    return _unpacked(source, members)


def _unpacked(archive: Source, members: Iterable[tuple[str, Path]]) -> list[Source]:
    return [
        replace(archive.derived(file, _base(name)), folder=_folder(archive, name))
        for name, file in sorted(members)
        if not _is_clutter(name)
    ]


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


def _folder(archive: Source, name: str) -> str:
    return f"{archive.folder}/{archive.name}{IN_ARCHIVE}" + "/".join(_parts(name)[:-1])


def _is_clutter(name: str) -> bool:
    return any(part.lower() in CLUTTER or part.startswith(("._", "~$")) for part in _parts(name))
