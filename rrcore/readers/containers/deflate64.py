"""Deflate64, which Windows uses for the files of a zip that are over 2 GB, and zipfile lacks."""

import copy
import io
import zipfile
import zlib
from typing import IO, Any

METHOD = 9
# The inflater returns all that a block holds, which can be 30,000 times its size.
BLOCK = 2048


def inflater() -> Any:
    import inflate64

    return inflate64.Inflater()


def open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    packed = copy.copy(member)
    packed.compress_type, packed.file_size = zipfile.ZIP_STORED, member.compress_size
    del packed.CRC  # It is that of the inflated bytes.
    return io.BufferedReader(_Member(archive.open(packed), member))


class _Member(io.RawIOBase):
    def __init__(self, packed: IO[bytes], member: zipfile.ZipInfo) -> None:
        self.packed, self.member, self.inflater = packed, member, inflater()
        self.ready = io.BytesIO()
        self.size = self.crc = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (count := self.ready.readinto(buffer)):
            block = self.packed.read(BLOCK)
            try:
                inflated = self.inflater.inflate(block) if block else b""
            except ValueError as error:
                raise zipfile.BadZipFile from error
            self.size, self.crc = self.size + len(inflated), zlib.crc32(inflated, self.crc)
            if self.size > self.member.file_size or not (block or self.crc == self.member.CRC):
                raise zipfile.BadZipFile
            if not block:
                return 0
            self.ready = io.BytesIO(inflated)
        return count

    def close(self) -> None:
        self.packed.close()
        super().close()
