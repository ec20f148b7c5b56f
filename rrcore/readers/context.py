"""What a reader is given besides its files."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from rrcore.errors import AmbiguousFile, RefusedFile
from rrcore.readers.containers.scratch import Scratch
from rrcore.readers.containers.source import Source
from rrcore.readers.limits import OverLimit
from rrcore.readers.options import Options

T = TypeVar("T")


class NoSignal(RefusedFile):
    """The files were understood, but hold neither a pulse waveform nor a respiratory rate."""


def no_waveform(holds: str, needed: str) -> NoSignal:
    return NoSignal(f"This holds {holds} but no pulse waveform (PPG); {needed}.")


@dataclass
class Context:
    """Notes and refusals never quote a file's name, which can hold a person's name or a serial number.

    Attributes:
        files: All of the upload, for a format that refers from one file to another.
        tables: The upload's tables that are in no device's own layout.
        beside_device: Whether the upload also has files that are in one.
        left_out: Why each file that `each` skipped was refused.
    """

    options: Options
    scratch: Scratch = field(default_factory=Scratch)
    files: list[Source] = field(default_factory=list)
    tables: list[Source] = field(default_factory=list)
    beside_device: bool = False
    notes: list[str] = field(default_factory=list)
    left_out: list[RefusedFile] = field(default_factory=list)

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def each(self, sources: Iterable[Source], read: Callable[[Source, "Context"], Iterable[T]]) -> list[T]:
        """What `read` finds in each file. A damaged file does not cost the others."""
        found: list[T] = []
        for source in sources:
            try:
                found += list(read(source, self))
            except (AmbiguousFile, OverLimit):
                raise
            except RefusedFile as refusal:
                self.left_out.append(refusal)
        return found
