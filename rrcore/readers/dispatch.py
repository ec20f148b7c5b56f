"""Gives each file to the reader that recognises it, and picks the recording among what they find."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from rrcore.errors import AmbiguousFile, RefusedFile
from rrcore.readers import PathLike, refusals
from rrcore.readers.containers import compressed, salvage, unpack
from rrcore.readers.containers.scratch import Scratch
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, NoSignal
from rrcore.readers.formats import (
    apple_health,
    banglejs,
    biopac,
    edf,
    emotibit,
    empatica_e4,
    empatica_embraceplus,
    fitbit_takeout,
    galaxy_watch,
    garmin_fit,
    maxim,
    opensignals,
    plain_table,
    polar_sensor_logger,
    rate_table,
    shimmer_consensys,
    wfdb_record,
)
from rrcore.readers.limits import OverLimit
from rrcore.readers.options import Options
from rrcore.readers.tables.table import Head
from rrcore.recording import Recording


class Reader(Protocol):
    """What each format's module defines."""

    def recognises(self, head: Head) -> bool: ...

    def read(self, sources: list[Source], context: Context) -> Recording: ...


# A waveform outranks a device's own rates, and a known layout outranks a plain table.
DEVICES: tuple[Reader, ...] = (
    opensignals,
    biopac,
    wfdb_record,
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
    *rate_table.MAKERS,
    garmin_fit,
)
READERS: tuple[Reader, ...] = (*DEVICES, plain_table, rate_table.ANY)
# An E4's file has no names to be known by, so the others get the first look.
BY_CERTAINTY: tuple[Reader, ...] = (
    *sorted(DEVICES, key=lambda reader: reader is empatica_e4),
    rate_table.ANY,
    plain_table,
)

Claims = dict[Reader, list[Source]]


def read_paths(paths: Sequence[PathLike], options: Options, scratch_parent: PathLike | None) -> Recording:
    with Scratch(scratch_parent) as scratch:
        context = Context(options, scratch)
        context.files = unpack.sources(paths, context)
        claims: Claims = defaultdict(list)
        for reader, source in context.each(context.files, _claim):
            claims[reader].append(source)
        if not claims:
            raise context.left_out[0] if context.left_out else refusals.of_unknown(context.files)
        context.tables = claims.get(plain_table, [])
        context.beside_device = any(reader in DEVICES for reader in claims)
        return _first_recording(claims, context)


def _claim(source: Source, _: Context) -> list[tuple[Reader, Source]]:
    head = Head(source)
    reader = next((reader for reader in BY_CERTAINTY if reader.recognises(head)), None)
    return [(reader, source)] if reader else []


def _first_recording(claims: Claims, shared: Context) -> Recording:
    readers = [reader for reader in READERS if reader in claims]
    refused: list[RefusedFile] = []
    for reader in readers:
        context = replace(shared, notes=[*shared.notes], left_out=[*shared.left_out])
        try:
            recording = reader.read(claims[reader], context)
        except OverLimit:
            raise
        except AmbiguousFile:
            if reader is not plain_table or not _is_needless(claims, context):
                raise
            continue
        except RefusedFile as refusal:
            refused.append(_explained(refusal, reader, context))
            continue
        if any(other in DEVICES for other in readers[readers.index(reader) + 1 :]):
            context.note("Files from another kind of device or export were left out; send those separately.")
        for skipped in context.left_out:
            context.note(f"A file was left out. {skipped}")
        return replace(recording, notes=tuple(context.notes))
    raise refused[0] if refused else refusals.of_unknown(shared.files)


def _is_needless(claims: Claims, context: Context) -> bool:
    """Whether a question is about tables of steps or sleep that came with an export of rates."""
    is_export = rate_table.ANY in claims or refusals.of_known_export(context.files)
    return bool(is_export) and not plain_table.may_hold_waveform(claims[plain_table])


def _explained(refusal: RefusedFile, reader: Reader, context: Context) -> RefusedFile:
    if not isinstance(refusal, NoSignal):
        return refusal
    if salvage.CUT_SHORT in context.notes or compressed.CUT_SHORT in context.notes:
        return RefusedFile("The archive was cut short before the data that is needed; download it again.")
    return (reader is plain_table and refusals.of_known_export(context.files)) or refusal
