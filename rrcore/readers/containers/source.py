"""One file of an upload, whether it lies on disk or in a zip."""

import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from shutil import copyfileobj
from typing import IO

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.containers.scratch import Scratch

ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, NotImplementedError)
IN_ARCHIVE = "\0"
DAMAGED_ZIP = "The zip is damaged; download or export it again."


@dataclass(frozen=True, eq=False)
class Source:
    """`name` is the client's and only ever a hint. `packed_size` is what the file takes up in its zip.

    Attributes:
        folder: Tells files that lie together from others of the same name.
        origin: For a table, the format that it was in before it was written as text.
    """

    name: str
    size: int
    packed_size: int
    opener: Callable[[], IO[bytes]]
    path: Path | None = None
    folder: str = ""
    origin: str = "csv"

    @classmethod
    def on_disk(cls, path: Path) -> "Source":
        size = path.stat().st_size
        return cls(path.name, size, size, lambda: path.open("rb"), path, str(path.parent))

    def derived(self, path: Path, name: str | None = None, origin: str | None = None) -> "Source":
        """A file that was made from this one."""
        made = replace(Source.on_disk(path), name=name or self.name, packed_size=self.packed_size)
        return replace(made, folder=self.folder, origin=origin or self.origin)

    @property
    def inner_folder(self) -> str:
        """The folder's path within an archive. One on disk may be named for anything."""
        return self.folder.partition(IN_ARCHIVE)[2]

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
    def as_path(self, scratch: Scratch) -> Iterator[Path]:
        """For libraries that need to seek."""
        if self.path:
            yield self.path
            return
        limits.check_packing(self.size, self.packed_size)
        path = scratch.new_path()
        with self.open() as file, path.open("wb") as copy:
            copyfileobj(file, copy)
        try:
            yield path
        finally:
            path.unlink()

    def _unreadable(self) -> RefusedFile:
        return RefusedFile("A file cannot be opened; check its permissions." if self.path else DAMAGED_ZIP)
