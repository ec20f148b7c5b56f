"""Empatica EmbracePlus: Avro files of up to half an hour, each signal with its own start and rate."""

import io
import json
import zlib
from dataclasses import replace
from typing import Any

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.options import MAX_FS
from rrcore.readers.streams import sensors
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables.table import Head
from rrcore.recording import Recording

FORMAT = "empatica_embraceplus"
MAGIC = b"Obj\x01"
SYNC_BYTES = 16
# Stands in for an hour of pulse samples, which is twice what a file holds.
PADDING_BYTES = 3600 * 64 * 4
# A tenth of the standard deviation of a resting pulse.
FAINT = 0.002
METADATA: Any = {"type": "map", "values": "bytes"}
DAMAGED = "An EmbracePlus file is damaged or cut short; download it again."


def recognises(head: Head) -> bool:
    return head.raw.startswith(MAGIC) and (b"empatica" in head.raw or b"rawData" in head.raw)


def read(sources: list[Source], context: Context) -> Recording:
    missing = no_waveform("EmbracePlus data", "send the raw data files that include BVP")
    return assemble(FORMAT, context.each(sources, _streams), context, missing)


def _streams(source: Source, context: Context) -> list[Stream]:
    import fastavro  # Slow to load, and seldom needed.

    limits.check_bytes(source.size, limits.MAX_AVRO_BYTES, "An EmbracePlus file")
    content = source.head(source.size)
    streams: list[Stream] = []
    try:
        _check_cost(content)
        record: Any
        for record in fastavro.reader(io.BytesIO(content)):
            streams += _session(record["rawData"], context)
    except limits.OverLimit:
        raise
    except Exception:  # fastavro has no error of its own for a damaged file.
        streams = streams or _before_the_cut(content, context)
        context.note("An EmbracePlus file was cut short; its last part was left out.")
    return streams


def _before_the_cut(content: bytes, context: Context) -> list[Stream]:
    """A file is one record. Zeros are valid Avro, so with them appended it decodes up to the cut."""
    import fastavro

    try:
        file = io.BytesIO(content)
        schema, deflated = _header(file)
        file.seek(SYNC_BYTES, io.SEEK_CUR)
        fastavro.schemaless_reader(file, "long")
        declared: Any = fastavro.schemaless_reader(file, "long")
        block = file.read()
        if len(block) >= declared + SYNC_BYTES:
            raise ValueError("Whole, and so damaged within")
        block = _inflate(block[:declared]) if deflated else block[:declared]
        record: Any = fastavro.schemaless_reader(io.BytesIO(block + bytes(PADDING_BYTES)), schema)
        bvp = record["rawData"]["bvp"]
        whole = np.trim_zeros(bvp["values"], "b")
        # The last sample before the zeros may have lost some of its bytes.
        bvp["values"] = whole[:-1] if len(whole) < len(bvp["values"]) else whole
        streams = _session(record["rawData"], context)
    except Exception:
        raise RefusedFile(DAMAGED) from None
    if not any(stream.is_pulse for stream in streams):
        raise RefusedFile(DAMAGED)
    return streams


def _header(file: io.BytesIO) -> tuple[Any, bool]:
    """The schema, and whether the blocks are deflated."""
    import fastavro

    file.seek(len(MAGIC))
    metadata: Any = fastavro.schemaless_reader(file, METADATA)
    codec, schema = metadata.get("avro.codec", b"null"), json.loads(metadata["avro.schema"])
    if codec not in (b"null", b"deflate") or not _takes_bytes(schema):
        raise ValueError("Not what the device writes")
    return schema, codec == b"deflate"


def _inflate(block: bytes) -> bytes:
    return zlib.decompressobj(-zlib.MAX_WBITS).decompress(block, limits.MAX_AVRO_BYTES + 1)


def _check_cost(content: bytes) -> None:
    """fastavro inflates and decodes whatever a file declares, so check first that this is bounded."""
    import fastavro

    file = io.BytesIO(content)
    _, deflated = _header(file)
    unpacked = 0
    while deflated and file.seek(SYNC_BYTES, io.SEEK_CUR) < len(content):
        try:
            fastavro.schemaless_reader(file, "long")
            block: Any = fastavro.schemaless_reader(file, "bytes")
        except EOFError:
            return
        unpacked += len(_inflate(block))
        limits.check_bytes(unpacked, limits.MAX_AVRO_BYTES, "An unpacked EmbracePlus file")


def _takes_bytes(schema: Any) -> bool:
    """Whether every value uses up input. An array of nulls does not, and could be endless."""
    if isinstance(schema, list):
        return all(branch == "null" or _takes_bytes(branch) for branch in schema)
    if not isinstance(schema, dict):
        return bool(schema != "null")
    inner = [schema[part] for part in ("type", "items", "values") if part in schema] + schema.get(
        "fields", []
    )
    return schema.get("fields") != [] and schema.get("size") != 0 and all(map(_takes_bytes, inner))


def _session(raw: dict[str, Any], context: Context) -> list[Stream]:
    streams = []
    if pulse := _stream(raw.get("bvp"), "values"):
        pulse = replace(pulse, values=-pulse.values)
        temperature, conductance = (
            _stream(raw.get("temperature"), "values"),
            _stream(raw.get("eda"), "values"),
        )
        if temperature and conductance:
            sensors.flatten_unworn(pulse, sensors.off_wrist(pulse, temperature, conductance, FAINT), context)
        streams.append(pulse)
    if motion := _stream(raw.get("accelerometer"), "x", "y", "z"):
        streams.append(_in_g(motion, raw["accelerometer"].get("imuParams") or {}))
    return streams


def _stream(signal: dict[str, Any] | None, *fields: str) -> Stream | None:
    if not signal or not signal[fields[0]] or not 0 < signal["samplingFrequency"] <= MAX_FS:
        return None
    values = np.array([signal[field] for field in fields], np.float64).T.copy()
    values[np.isinf(values)] = np.nan
    return Stream(signal["timestampStart"] / 1e6, float(signal["samplingFrequency"]), values)


def _in_g(motion: Stream, imu: dict[str, Any]) -> Stream:
    digital = imu.get("digitalMax", 0) - imu.get("digitalMin", 0)
    scale = (imu["physicalMax"] - imu["physicalMin"]) / digital if digital else imu.get("conversionFactor")
    return replace(motion, values=motion.values * scale) if scale else sensors.in_g(motion)
