"""The temporary files of one upload, and the count of all that it unpacks to."""

import tempfile
from contextlib import ExitStack
from pathlib import Path

from rrcore.readers import PathLike, limits


class Scratch(ExitStack):
    """Its files lie under `parent`, or else in the system's temporary folder, and go when it is closed."""

    def __init__(self, parent: PathLike | None = None) -> None:
        super().__init__()
        self.parent = parent
        self.folder: Path | None = None
        self.made = 0
        self.files = 0
        self.unpacked = 0

    def new_path(self) -> Path:
        """A path that is free. No name from an upload is ever part of one."""
        if self.folder is None:
            self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(dir=self.parent))).absolute()
        self.made += 1
        return self.folder / str(self.made)

    def new_folder(self) -> Path:
        path = self.new_path()
        path.mkdir()
        return path

    def count(self, files: int, size: int) -> None:
        self.files += files
        self.unpacked += size
        limits.check_files(self.files)
        limits.check_bytes(self.unpacked, limits.MAX_UNPACKED_BYTES, "The unpacked zip")
