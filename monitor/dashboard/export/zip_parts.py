"""One zip in parts, since a bucket cannot append to a file. End to end, with the `ending`, they are the zip.

The records are those of sections 4.3.14 to 4.3.16 of PKWARE's APPNOTE.TXT.
"""

import os
import struct
import zipfile
from collections.abc import Iterable
from typing import IO, NamedTuple

Member = tuple[str, Iterable[bytes]]

_END_64 = struct.Struct("<4sQ2H2L4Q")
_LOCATOR_64 = struct.Struct("<4sLQL")
_END = struct.Struct("<4s4H2LH")
_VERSION_64 = 45


class Part(NamedTuple):
    """`directory` holds its members' entries in the table of contents at the end of the zip."""

    size: int
    members: int
    directory: bytes


def write(file: IO[bytes], members: Iterable[Member], offset: int) -> Part:
    """Fill an empty file with the part that begins `offset` bytes into the zip."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle:
        for name, pieces in members:
            with bundle.open(name, "w", force_zip64=True) as member:
                member.writelines(pieces)
        size = file.tell()
        for entry in bundle.infolist():
            entry.header_offset += offset
    file.seek(-_END.size, os.SEEK_END)
    *_, directory_size, _, _ = _END.unpack(file.read())
    file.seek(size)
    directory = file.read(directory_size)
    file.truncate(size)
    return Part(size, len(bundle.infolist()), directory)


def ending(size: int, members: int, directory: bytes) -> bytes:
    """What follows the last part, given the sums of them all."""
    length, count = len(directory), min(members, 0xFFFF)
    end_64 = _END_64.pack(
        b"PK\6\6", _END_64.size - 12, _VERSION_64, _VERSION_64, 0, 0, members, members, length, size
    )
    locator = _LOCATOR_64.pack(b"PK\6\7", 0, size + length, 1)
    end = _END.pack(b"PK\5\6", 0, 0, count, count, length, min(size, 0xFFFF_FFFF), 0)
    return directory + end_64 + locator + end
