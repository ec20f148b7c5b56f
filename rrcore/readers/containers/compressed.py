"""gzip, bzip2 and xz files, and tar archives. These can only be read in order, so they are unpacked."""

import bz2
import gzip
import lzma
import re
import tarfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context

OPENERS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b\x08": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
TAR_MAGIC = slice(257, 262)
BLOCK = 65_536
# tarfile holds a member's long name or extended header in memory, whatever size it declares.
MAX_TAR_HEADER_BYTES = 65_536
CUT_SHORT = "The archive was cut short; what came before the cut was read, and the rest is missing."
DAMAGED = "The archive is damaged; download or export it again."


def is_compressed(head: bytes) -> bool:
    return head.startswith(tuple(OPENERS))


def is_tar(head: bytes) -> bool:
    return head[TAR_MAGIC] == b"ustar" and b"\0" in head[: TAR_MAGIC.start]


def decompressed(source: Source, context: Context) -> Source:
    opener = next(opener for magic, opener in OPENERS.items() if source.head(8).startswith(magic))
    path = context.scratch.new_path()
    with source.open() as packed, opener(packed) as file, path.open("wb") as target:
        while block := _next_block(file, context):
            target.write(block)
            context.scratch.count(0, len(block))
            limits.check_packing(target.tell(), source.packed_size)
    if CUT_SHORT in context.notes and not path.stat().st_size:
        raise RefusedFile(DAMAGED)
    return source.derived(path, re.sub(r"(?i)\.(gz|bz2|xz)$", "", source.name))


def _next_block(file: Any, context: Context) -> bytes:
    try:
        return bytes(file.read1(BLOCK))
    except EOFError:
        context.note(CUT_SHORT)
        return b""
    except (OSError, zlib.error, lzma.LZMAError):
        raise RefusedFile(DAMAGED) from None


class _BoundedHeader(tarfile.TarInfo):
    @classmethod
    def frombuf(cls, buf: Any, encoding: str, errors: str) -> Any:
        member = super().frombuf(buf, encoding, errors)
        if member.size < 0 or (member.size > MAX_TAR_HEADER_BYTES and not member.isreg()):
            raise RefusedFile(DAMAGED)
        return member


def tar_members(source: Source, context: Context) -> Iterator[tuple[str, Path]]:
    """The name and content of each plain file. Links are not followed."""
    with source.as_path(context.scratch) as path, path.open("rb") as file:
        try:
            with tarfile.open(path, "r:", tarinfo=_BoundedHeader) as archive:
                for member in archive:
                    context.scratch.count(1, 0)
                    if member.isreg() and not member.issparse():
                        file.seek(member.offset_data)
                        yield member.name, _copy(file, member.size, context.scratch.new_path())
        except (tarfile.TarError, RecursionError, OverflowError):
            context.note(CUT_SHORT)


def _copy(file: IO[bytes], size: int, path: Path) -> Path:
    with path.open("wb") as target:
        while block := file.read(min(BLOCK, size - target.tell())):
            target.write(block)
    return path
