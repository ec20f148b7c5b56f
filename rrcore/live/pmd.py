"""Polar Measurement Data (PMD), the Bluetooth protocol in which Polar's bands send their raw signals."""

import struct
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rrcore.signals import Array

SERVICE = "fb005c80-02e7-f387-1cad-8acd2d8df0c8"
CONTROL_POINT = "fb005c81-02e7-f387-1cad-8acd2d8df0c8"
DATA = "fb005c82-02e7-f387-1cad-8acd2d8df0c8"

REPLY, COMPRESSED = 0xF0, 0x80
HEADER_BYTES = 10
# As many as a Bluetooth attribute's 512 bytes hold at one bit each.
MAX_VALUES = 4096
# A range of 8 g in 16 bits, for a band that does not give its factor.
G_PER_COUNT = 8 / 2**15


class ProtocolError(ValueError):
    """Bytes that are not what the protocol allows. The message says how."""


class Measurement(IntEnum):
    PPG = 1
    ACC = 2


class Op(IntEnum):
    SETTINGS = 1
    START = 2
    STOP = 3


class Setting(IntEnum):
    RATE = 0
    BITS = 1
    RANGE_G = 2
    CHANNELS = 4
    FACTOR = 5


class Status(IntEnum):
    DONE = 0
    ALREADY_SO = 6
    MTU = 10
    CHARGING = 13


_SETTING_FORMATS = {
    Setting.RATE: "<H",
    Setting.BITS: "<H",
    Setting.RANGE_G: "<H",
    Setting.CHANNELS: "<B",
    Setting.FACTOR: "<f",
}
# The channels of a sample and the bytes of each, by measurement and the frame's layout byte.
_LAYOUTS = {
    Measurement.PPG: {0x00: (4, 3), 0x80: (4, 3), 0x87: (17, 3), 0x88: (25, 3), 0x8A: (21, 3), 0x8D: (3, 3)},
    Measurement.ACC: {0x00: (3, 1), 0x01: (3, 2), 0x02: (3, 3), 0x80: (3, 2), 0x81: (3, 2)},
}
_GAINS_AND_MODES = {0x04, 0x05, 0x06, 0x09, 0x0E}

Settings = dict[Setting, list[float]]


class Reply(NamedTuple):
    """The band's answer to a command. While `more` is set, its `body` goes on in the next."""

    op: int
    measurement: int
    status: int
    more: bool
    body: bytes


class Frame(NamedTuple):
    """`counts` has a row per sample, and `stamp_ns` is the time of the last on the band's own clock."""

    measurement: Measurement
    layout: int
    stamp_ns: int
    counts: Array

    @property
    def stamp_s(self) -> float:
        return self.stamp_ns / 1e9

    def lights(self) -> Array:
        """Turned so that a pulse points up. The last channel, ambient light or a status, is left out."""
        return -self.counts[:, :-1].astype(float)

    def acceleration(self, factor: float | None) -> Array:
        """In g, given the factor in the band's reply to the start command."""
        if self.layout == COMPRESSED:
            return self.counts * (factor or G_PER_COUNT)
        return self.counts * ((factor or 1) if self.layout & COMPRESSED else 1) / 1000


def read_frame(data: bytes) -> Frame | None:
    """None for a frame that holds neither light nor acceleration."""
    if len(data) <= HEADER_BYTES:
        raise ProtocolError("The frame is too short to hold a sample.")
    kind, layout, body = data[0] & 0x3F, data[9], data[HEADER_BYTES:]
    if kind not in _LAYOUTS or (kind == Measurement.PPG and layout & ~COMPRESSED in _GAINS_AND_MODES):
        return None
    measurement = Measurement(kind)
    if layout not in _LAYOUTS[measurement]:
        raise ProtocolError(f"The {measurement.name} frame has the unknown layout {layout:02X}.")
    channels, size = _LAYOUTS[measurement][layout]
    counts = (_decompressed if layout & COMPRESSED else _plain)(body, channels, size)
    return Frame(measurement, layout, int.from_bytes(data[1:9], "little"), counts)


def read_reply(data: bytes) -> Reply:
    if len(data) < 4 or data[0] != REPLY:
        raise ProtocolError("This is not a reply from the band's control point.")
    return Reply(data[1], data[2], data[3], any(data[4:5]), data[5:])


def read_settings(body: bytes) -> Settings:
    settings: Settings = {}
    try:
        while body:
            setting, count = Setting(body[0]), body[1]
            form = struct.Struct(_SETTING_FORMATS[setting])
            settings[setting] = [form.unpack_from(body, 2 + n * form.size)[0] for n in range(count)]
            body = body[2 + count * form.size :]
    except (ValueError, IndexError, struct.error):
        raise ProtocolError("The band's settings are cut short, or hold an unknown one.") from None
    return settings


def start_command(measurement: Measurement, offered: Settings) -> bytes:
    """Starts with the first value that the band offers of each setting."""
    chosen = (
        bytes([setting, 1]) + struct.pack(_SETTING_FORMATS[setting], values[0])
        for setting, values in offered.items()
        if values and setting != Setting.FACTOR
    )
    return bytes([Op.START, measurement]) + b"".join(chosen)


def _plain(body: bytes, channels: int, size: int) -> Array:
    if not body or len(body) % (channels * size):
        raise ProtocolError("The frame ends inside a sample.")
    return _signed(body, 8 * size, len(body) // size).reshape(-1, channels)


def _decompressed(body: bytes, channels: int, size: int) -> Array:
    """One whole sample, then blocks of steps, each block with its own bit width."""
    at = channels * size
    if len(body) < at:
        raise ProtocolError("The frame ends inside a sample.")
    parts, total = [_signed(body[:at], 8 * size, channels)], channels
    while at < len(body):
        width, count = body[at : at + 2].ljust(2, b"\0")
        fields = count * channels
        start, at, total = at + 2, at + 2 + (width * fields + 7) // 8, total + fields
        if at > len(body):
            raise ProtocolError("The frame ends inside a block of samples.")
        if width > 32 or total > MAX_VALUES:
            raise ProtocolError("The frame has a block of an impossible size.")
        parts.append(_signed(body[start:at], width, fields))
    return np.concatenate(parts).reshape(-1, channels).cumsum(axis=0)


def _signed(data: bytes, width: int, count: int) -> Array:
    """Two's-complement fields of `width` bits, lowest bit first."""
    bits = np.unpackbits(np.frombuffer(data, np.uint8), count=width * count, bitorder="little")
    weights = 1 << np.arange(width, dtype=np.int64)
    weights[-1:] *= -1
    return bits.reshape(count, width) @ weights
