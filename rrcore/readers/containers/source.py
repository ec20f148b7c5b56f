"""One file of an upload, whether it lies on disk or in a zip."""

import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from shutil import copyfileobj
from typing import IO

from rrcore.errors import RefusedFile
from rrcore.readers import limits

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError)
DAMAGED_ZIP = "The zip is damaged; download or export it again."


@dataclass(frozen=True, eq=False)
class Source:
    """`name` is the client's and only ever a hint. `packed_size` is what the file takes up in its zip."""

    name: str
    size: int
    packed_size: int
    opener: Callable[[], IO[bytes]]
    path: Path | None = None

    @classmethod
    def on_disk(cls, path: Path, name: str | None = None, packed_size: int | None = None) -> "Source":
        size = path.stat().st_size
        return cls(name or path.name, size, packed_size or size, lambda: path.open("rb"), path)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            file = self.opener()
        except (OSError, ValueError, OverflowError, *ZIP_ERRORS):
            raise self._unreadable() from None
        try:
            with file:
                yield file
        except (OSError, *ZIP_ERRORS):
            raise self._unreadable() from None

    def head(self, size: int) -> bytes:
        with self.open() as file:
            return file.read(size)

    @contextmanager
    def as_path(self) -> Iterator[Path]:
        """For libraries that need to seek."""
        if self.path:
            yield self.path
            return
        limits.check_packing(self.size, self.packed_size)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "member")
            with self.open() as file, path.open("wb") as copy:
                copyfileobj(file, copy)
            yield path

    def _unreadable(self) -> RefusedFile:
        return RefusedFile("A file cannot be opened; check its permissions." if self.path else DAMAGED_ZIP)
