"""Gives each file to the reader that recognises it, and picks the recording among what they find."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Protocol

from rrcore.errors import AmbiguousFile, RefusedFile
from rrcore.readers import PathLike
from rrcore.readers.containers import salvage
from rrcore.readers.containers.source import Source
from rrcore.readers.containers.unpack import Unpacker
from rrcore.readers.context import Context, NoSignal, no_waveform
from rrcore.readers.formats import (
    apple_health,
    banglejs,
    edf,
    emotibit,
    empatica_e4,
    empatica_embraceplus,
    fitbit_takeout,
    galaxy_watch,
    garmin_fit,
    maxim,
    plain_table,
    polar_sensor_logger,
    shimmer_consensys,
)
from rrcore.readers.limits import OverLimit
from rrcore.readers.options import Options
from rrcore.readers.tables.table import Head
from rrcore.recording import Recording


class Reader(Protocol):
    """What each format's module defines."""

    FORMAT: str

    def recognises(self, head: Head) -> bool: ...

    def read(self, sources: list[Source], context: Context) -> Recording: ...


# A waveform outranks a device's own rates, and a known layout outranks a plain table.
READERS: tuple[Reader, ...] = (
    empatica_e4,
    empatica_embraceplus,
    polar_sensor_logger,
    galaxy_watch,
    maxim,
    banglejs,
    emotibit,
    shimmer_consensys,
    edf,
    apple_health,
    fitbit_takeout,
    garmin_fit,
    plain_table,
)

SEND_INSTEAD = "send the files that the watch's app exported, or a table with time and PPG columns"
OTHER_KINDS = {
    (b"%PDF",): f"This is a PDF document; {SEND_INSTEAD}.",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): f"This is a picture; {SEND_INSTEAD}.",
    (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"BZh", b"\xfd7zXZ"): (
        "This archive is not a zip; unpack it and send the files, or choose zip when exporting."
    ),
    (b"\xd0\xcf\x11\xe0",): "This is an old or password-protected Office file; save it as xlsx or CSV.",
}


def read_paths(paths: Sequence[PathLike], options: Options) -> Recording:
    context = Context(options)
    with ExitStack() as stack:
        sources = Unpacker(stack, context).sources(paths)
        claims: dict[Reader, list[Source]] = defaultdict(list)
        for reader, source in context.each(sources, _claim):
            claims[reader].append(source)
        if not claims:
            raise context.left_out[0] if context.left_out else _unrecognised(sources)
        context.tables = claims.get(plain_table, [])
        context.beside_device = any(reader is not plain_table for reader in claims)
        return _first_recording(claims, context)


def _claim(source: Source, _: Context) -> list[tuple[Reader, Source]]:
    head = Head(source)
    reader = next((reader for reader in READERS if reader.recognises(head)), None)
    return [(reader, source)] if reader else []


def _first_recording(claims: dict[Reader, list[Source]], shared: Context) -> Recording:
    readers = [reader for reader in READERS if reader in claims]
    refusals: list[RefusedFile] = []
    for reader in readers:
        context = replace(shared, notes=[*shared.notes], left_out=[*shared.left_out])
        try:
            recording = reader.read(claims[reader], context)
        except (AmbiguousFile, OverLimit):
            raise
        except RefusedFile as refusal:
            refusals.append(_explained(refusal, context))
            continue
        if any(other is not plain_table for other in readers[readers.index(reader) + 1 :]):
            context.note("Files from another kind of device were left out; send those separately.")
        for skipped in context.left_out:
            context.note(f"A file was left out. {skipped}")
        return replace(recording, notes=tuple(context.notes))
    raise refusals[0]


def _explained(refusal: RefusedFile, context: Context) -> RefusedFile:
    if isinstance(refusal, NoSignal) and salvage.CUT_SHORT in context.notes:
        return RefusedFile("The zip was cut short before the data that is needed; download it again.")
    return refusal


def _unrecognised(sources: list[Source]) -> RefusedFile:
    largest = max(sources, key=lambda source: source.size, default=None)
    if largest is None:
        return RefusedFile(f"There are no files here; {SEND_INSTEAD}.")
    head = Head(largest)
    if not head.raw.strip(b"\xef\xbb\xbf\xff\xfe \t\r\n"):
        return RefusedFile("The file is empty; export it again.")
    if "<ClinicalDocument" in head.text:
        return RefusedFile("This is Apple Health's clinical document; send export.xml, or the whole zip.")
    if re.search(r'(?i)"(bpm|heart_?rate)"', head.text):
        return no_waveform("heart rate", plain_table.NEEDED)
    kinds = (message for magic, message in OTHER_KINDS.items() if head.raw.startswith(magic))
    return RefusedFile(next(kinds, f"This is not a format that can be read; {SEND_INSTEAD}."))
