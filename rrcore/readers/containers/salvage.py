"""Recovers the members of a zip whose download was cut short, so that its directory is missing."""

import itertools
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO

from rrcore.readers import limits
from rrcore.readers.containers import deflate64

CUT_SHORT = "The zip was cut short; what came before the cut was read, and the rest is missing."

MAGIC = b"PK\x03\x04"
LOCAL_HEADER = struct.Struct("<4s2xHH4xII4xHH")
HAS_DESCRIPTOR = 8
BLOCK = deflate64.BLOCK


def members(path: Path, folder: Path, count: Callable[[int, int], None]) -> Iterator[tuple[str, Path]]:
    """Unpack members into `folder` up to the first fault, telling `count` of each file and byte."""
    with path.open("rb") as file:
        for number in itertools.count():
            header = file.read(LOCAL_HEADER.size)
            if len(header) < LOCAL_HEADER.size or not header.startswith(MAGIC):
                return
            _, flags, method, crc, size, name_length, extra_length = LOCAL_HEADER.unpack(header)
            name = file.read(name_length).decode(errors="replace")
            file.read(extra_length)
            if flags & 1 or method not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, deflate64.METHOD):
                return
            count(1, 0)
            target = folder / str(number)
            try:
                found = _write(_blocks(file, method, size), target, file, count)
            except limits.OverLimit:
                raise
            except (zlib.error, ValueError):
                return
            cut = not file.peek(1)
            if not (cut or flags & HAS_DESCRIPTOR or found == crc):
                return
            yield name, target
            if flags & HAS_DESCRIPTOR:
                _skip_descriptor(file)


def _write(
    blocks: Iterator[bytes], target: Path, archive: IO[bytes], count: Callable[[int, int], None]
) -> int:
    crc, begin = 0, archive.tell()
    with target.open("wb") as file:
        for block in blocks:
            count(0, len(block))
            file.write(block)
            crc = zlib.crc32(block, crc)
            limits.check_packing(file.tell(), archive.tell() - begin)
    return crc


def _blocks(file: IO[bytes], method: int, size: int) -> Iterator[bytes]:
    if method == deflate64.METHOD:
        return map(deflate64.inflater().inflate, _copy(file, size))
    return _inflate(file) if method else _copy(file, size)


def _inflate(file: IO[bytes]) -> Iterator[bytes]:
    inflater = zlib.decompressobj(-zlib.MAX_WBITS)
    while not inflater.eof and (block := file.read(BLOCK)):
        yield inflater.decompress(block)
    file.seek(-len(inflater.unused_data), 1)


def _copy(file: IO[bytes], size: int) -> Iterator[bytes]:
    while block := file.read(min(size, BLOCK)):
        size -= len(block)
        yield block


def _skip_descriptor(file: IO[bytes]) -> None:
    ahead = file.read(32)
    if MAGIC in ahead:
        file.seek(ahead.index(MAGIC) - len(ahead), 1)
