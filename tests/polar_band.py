"""A simulated Polar Verity Sense, for the tests of the decoder, the gateway and the page alike.

It speaks the protocol and has the faults that real bands are reported to have. It shares no code with the
decoder, so that the two cannot be wrong together.
"""

import struct
from dataclasses import astuple
from datetime import UTC, datetime

import numpy as np

import rrcore
from rrcore.signals import Signals
from tests import needs

SERVICE, CONTROL_POINT, DATA = (f"fb005c8{n}-02e7-f387-1cad-8acd2d8df0c8" for n in range(3))
BATTERY, BATTERY_LEVEL = (f"0000{short}-0000-1000-8000-00805f9b34fb" for short in ("180f", "2a19"))
PPG, ACC = 1, 2
RATES = {PPG: 55.13, ACC: 51.68}
SAMPLES_PER_FRAME = {PPG: 42, ACC: 83}
G_PER_COUNT = 0.000244
# What the clock of a band that was never set says, in seconds from 2000.
UNSET_CLOCK = datetime(2019, 1, 1, tzinfo=UTC).timestamp() - 946_684_800


def real_wrist():
    """Six minutes from the wrist of a seated person, whose breathing `auto` trusts from the third on."""
    with np.load(needs.shared("data/breathing/train/wesad/wesad_S7.npz")) as file:
        return Signals(file["ppg"], float(file["ppg_fs"]), file["acc"], float(file["acc_fs"])).cut(0, 360)


def rates_as_a_file(signals):
    return [reading.rr for reading in rrcore.estimate(*astuple(signals)).readings]


def compressed(kind, layout, stamp_s, rows, size):
    """A frame of one whole sample, then the steps in two blocks."""
    data = bytes([kind]) + struct.pack("<Q", round(stamp_s * 1e9)) + bytes([layout])
    data += b"".join(int(value).to_bytes(size, "little", signed=True) for value in rows[0])
    for block in np.array_split(np.diff(rows, axis=0), 2):
        width = int(np.abs(block).max()).bit_length() + 1
        packed = sum((step % 2**width) << n * width for n, step in enumerate(block.ravel().tolist()))
        data += bytes([width, len(block)]) + packed.to_bytes((width * block.size + 7) // 8, "little")
    return data


class Band:
    """Wears `signals`. Only its second light shows the pulse, and it announces 135 Hz but sends 55.

    Args:
        speed: How fast its clock runs.
        lost: The numbers of the frames that never arrive.
    """

    name, address, battery = "Polar Sense 0A1B2C3D", "24:AC:AC:0A:1B:2C", 81

    def __init__(self, signals, *, clock=UNSET_CLOCK, speed=1.0, lost=(), rates=RATES):
        self.signals, self.clock, self.speed, self.lost, self.rates = signals, clock, speed, lost, rates
        self.now = 0.0
        self.charging = False
        self.commands = []
        self._next_sample = {}
        self._made = 0
        self._random = np.random.default_rng(0)
        self._pulse = np.nan_to_num((signals.ppg - np.nanmean(signals.ppg)) / np.nanstd(signals.ppg))

    @property
    def streaming(self):
        return set(self._next_sample) == {PPG, ACC}

    def stop(self):
        """As when the link drops, or stays up and goes silent."""
        self._next_sample.clear()

    def answer(self, command):
        """The replies to a write to the control point."""
        self.commands.append(command)
        op, kind = command[:2]
        head = bytes([0xF0, op, kind])
        offered = bytes.fromhex(
            {PPG: "00018700 01011600 040104", ACC: "00013400 01011000 02010800 040103"}[kind]
        )
        if op == 1:
            return [head + b"\0\1" + offered[:4], head + b"\0\0" + offered[4:]]
        if op == 3:
            return [head + (b"\0\0" if self._next_sample.pop(kind, None) is not None else b"\6")]
        if refusal := 13 * self.charging or 6 * (kind in self._next_sample) or 5 * (command[2:] != offered):
            return [head + bytes([refusal])]
        self._next_sample[kind] = int(self.now * self.rates[kind]) + 1
        return [head + b"\0\0" + (b"\5\1" + struct.pack("<f", G_PER_COUNT) if kind == ACC else b"")]

    def start(self):
        """Does what a sender would, and gives the replies to the start commands."""
        offers = {kind: b"".join(part[5:] for part in self.answer(bytes([1, kind]))) for kind in (PPG, ACC)}
        return [self.answer(bytes([2, kind]) + offered)[0] for kind, offered in offers.items()]

    def run(self, seconds):
        """Lets time pass. Gives each frame with the second of the recording at which it arrives."""
        self.now += seconds
        frames = []
        for kind in self._next_sample:
            while (end := self._next_sample[kind] + SAMPLES_PER_FRAME[kind]) <= self.now * self.rates[kind]:
                times = np.arange(self._next_sample[kind], end) / self.rates[kind]
                frames.append((times[-1] + 0.02 + self._random.exponential(0.05), self._frame(kind, times)))
                self._next_sample[kind] = end
        numbered = enumerate(sorted(frames), self._made)
        self._made += len(frames)
        return [frame for number, frame in numbered if number not in self.lost]

    def _frame(self, kind, times):
        signals, stamp = self.signals, self.clock + times[-1] * self.speed
        if kind == ACC:
            rows = np.column_stack([_at(times, axis, signals.acc_fs) for axis in signals.acc.T]) / G_PER_COUNT
            return compressed(ACC, 0x80, stamp, np.nan_to_num(rows).round().astype(int), 2)
        rows = np.array([482_000, 433_000, 551_000, -40]) + self._random.normal(0, 10, (len(times), 4))
        rows[:, 1] -= 1000 * _at(times, self._pulse, signals.fs)
        return compressed(PPG, 0x80, stamp, rows.round().astype(int), 3)


def _at(times, values, fs):
    first, end = int(times[0] * fs), int(times[-1] * fs) + 2
    return np.interp(times * fs, np.arange(first, end), values.take(range(first, end), mode="wrap"))
