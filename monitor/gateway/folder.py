"""Sends each export that appears in a folder, once it has stopped growing.

It looks every few seconds, since a network share or a mounted bucket announces no changes.
"""

import asyncio
import logging
import os
import re
from collections import defaultdict
from contextlib import ExitStack, suppress
from fnmatch import fnmatch
from pathlib import Path
from typing import Any, NamedTuple

import rrcore
from monitor.gateway.server import GiveUp, Refused, Server, Unavailable
from monitor.gateway.spool import Spool
from rrcore.readers.limits import MAX_UPLOAD_BYTES

logger = logging.getLogger(__name__)

LOOK_S = 10
# A file waits this many looks for the others in its folder, which may be parts of the same export.
MOST_LOOKS = 6
# A larger one is taken for an export without being read, which a small computer might not manage.
LARGEST_TRIED_BYTES = 50 * 2**20

_UNFINISHED = re.compile(r"[.~].*|.*\.(part|partial|crdownload|download|tmp)", re.IGNORECASE)
# Empatica names its files ORGANISATION-STUDY-PARTICIPANT_TIME.avro, and one bucket holds a whole study.
_EMPATICA = re.compile(r"(\d+-\d+-[^_]+)_\d+\.avro")


class Sighting(NamedTuple):
    """A file's size and time, and at how many looks since the first they have been the same."""

    version: str
    looks: int


class Watcher:
    def __init__(
        self, server: Server, spool: Spool, folder: Path, match: str, options: dict[str, Any]
    ) -> None:
        self.server, self.spool, self.match, self.options = server, spool, match, options
        self.folder = folder.resolve()
        self._unsent: dict[Path, Sighting] = {}

    async def watch(self) -> None:
        reported = ""
        while True:
            try:
                self.look()
                reported = ""
            except Unavailable as trouble:
                if str(trouble) != reported:
                    logger.warning("%s Files are sent when it is back.", trouble)
                reported = str(trouble)
            await asyncio.sleep(LOOK_S)

    def look(self) -> None:
        before, self._unsent = self._unsent, {}
        by_folder = defaultdict(list)
        for path, version in self._files().items():
            if self.spool.noted(path.as_uri()) != version:
                is_same = path in before and before[path].version == version
                self._unsent[path] = Sighting(version, before[path].looks + 1 if is_same else 0)
                by_folder[path.parent].append(path)
        for paths in by_folder.values():
            looks = [self._unsent[path].looks for path in paths]
            if min(looks) or max(looks) >= MOST_LOOKS:
                self._send_all([path for path in paths if self._unsent[path].looks])

    def _files(self) -> dict[Path, str]:
        """Each with its version, newest first."""
        found = {}
        for parent, folders, names in os.walk(self.folder):
            folders[:] = [name for name in folders if not _UNFINISHED.fullmatch(name)]
            for path in (Path(parent, name) for name in names if not _UNFINISHED.fullmatch(name)):
                with suppress(OSError):
                    if path.is_file() and fnmatch(path.relative_to(self.folder).as_posix(), self.match):
                        found[path] = path.stat()
        wearers = sorted({match[1] for path in found if (match := _EMPATICA.fullmatch(path.name))})
        if len(wearers) > 1:
            raise GiveUp(
                f"The folder holds the files of {len(wearers)} Empatica participants. "
                f"Name the patient's, as in --match '*/{wearers[0]}_*.avro'."
            )
        newest_first = sorted(found.items(), key=lambda item: -item[1].st_mtime_ns)
        return {path: f"{stat.st_size} {stat.st_mtime_ns}" for path, stat in newest_first if stat.st_size}

    def _send_all(self, paths: list[Path]) -> None:
        """What is no recording by itself, such as a file of movement, goes along with each that is."""
        exports = [path for path in paths if self._is_recording([path])]
        others = [path for path in paths if path not in exports]
        for export in exports:
            self._send([export, *others])
            self._note([export])
        if not exports:
            if len(others) > 1 and self._is_recording(others):
                self._send(others)
            else:
                logger.warning("Passed over %d new files that hold no recording.", len(others))
        self._note(others)

    def _is_recording(self, paths: list[Path]) -> bool:
        try:
            if sum(path.stat().st_size for path in paths) <= LARGEST_TRIED_BYTES:
                rrcore.read(paths, **self.options)
        except rrcore.AmbiguousFile:
            return True  # The patient's page asks the question.
        except (rrcore.RefusedFile, OSError):
            return False
        return True

    def _send(self, paths: list[Path]) -> None:
        # File names often hold a person's name, so none is logged.
        try:
            if sum(path.stat().st_size for path in paths) > MAX_UPLOAD_BYTES:
                raise Refused("It is larger than one upload may be.")
            with ExitStack() as stack:
                files = [("files", (_name(path), stack.enter_context(path.open("rb")))) for path in paths]
                self.server.post("files", files=files, data=self.options)
        except Refused as refusal:
            logger.warning("The site refused an export: %s", refusal)
        except OSError as error:
            raise Unavailable(f"A file cannot be read ({error.strerror}).") from None
        else:
            logger.info("Sent an export of %d file(s).", len(paths))

    def _note(self, paths: list[Path]) -> None:
        for path in paths:
            self.spool.note(path.as_uri(), self._unsent[path].version)


def _name(path: Path) -> str:
    return os.fsencode(path.name).decode(errors="replace")
