"""Finds the pulse and the motion among the labelled channels of a recorder's file."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rrcore.errors import AmbiguousFile
from rrcore.pipeline import MIN_FS
from rrcore.readers.clocks import witness
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Clock
from rrcore.readers.context import Context
from rrcore.readers.streams import channels, rhythm, sensors
from rrcore.readers.tables import roles
from rrcore.readers.tables.table import key
from rrcore.signals import Array

# A plain "Pulse" is mostly the pulse rate on these recorders, and "Light" that of the room.
PULSE = [*roles.PULSE[:3], re.compile(".*pulse?wave(form)?|plth|plet|fspo2"), *roles.PULSE[4:]]
MAX_CHANNELS_TO_TRY = 32


@dataclass(frozen=True, eq=False)
class Channel:
    """`load` gives the samples, with NaN for those missing. `alias` is another name that chooses it."""

    label: str
    fs: float
    load: Callable[[], Array]
    unit: str = ""
    alias: str = ""


def streams(found: Sequence[Channel], start: float, clock: Clock, context: Context) -> list[Stream]:
    def stream(some: Sequence[Channel]) -> Stream:
        return Stream(start, some[0].fs, np.column_stack([channel.load() for channel in some]), clock)

    fast = [channel for channel in found if channel.fs >= MIN_FS]
    lights = _chosen(found, fast, context.options.column) if context.options.column else _named(fast)
    if not lights and (
        unsure := [channel for channel in fast[:MAX_CHANNELS_TO_TRY] if _may_be_pulse(channel)]
    ):
        names = " or ".join(channels.quoted(channel.label) for channel in unsure[:3])
        raise _question(f"No channel is named Pleth, PPG or BVP, but {names} may be one. ", found, unsure)
    pulses = channels.clearest([(light.label, stream([light])) for light in lights], context)
    # The file's own rate stands, unless its pulse speaks against it.
    speed = 1.0
    if pulses and context.options.fs and witness.doubt_about(pulses[0]):
        speed = context.options.fs / pulses[0].fs
        pulses = [replace(pulses[0], fs=context.options.fs)]
    for pulse in pulses:
        witness.check(pulse, False, context)
    axes = [found[index] for index in roles.axes([key(channel.label) for channel in found])]
    if len({axis.fs for axis in axes}) != 1:
        return pulses
    return [*pulses, sensors.in_g(replace(stream(axes), fs=speed * axes[0].fs), axes[0].unit.lower())]


def _chosen(found: Sequence[Channel], fast: Sequence[Channel], chosen: str) -> list[Channel]:
    by_name = [
        channel for channel in found if key(chosen) in (key(channel.label), key(channel.alias) or None)
    ]
    by_number = [channel for number, channel in enumerate(found, 1) if chosen == str(number)]
    if not by_name + by_number and fast:
        raise _question("", found, fast)
    return (by_name + by_number)[:1]


def _named(fast: Sequence[Channel]) -> list[Channel]:
    names = [key(channel.label) for channel in fast]
    named = (n for pattern in PULSE for n, name in enumerate(names) if pattern.fullmatch(name))
    waves = [n for n in dict.fromkeys(named) if not roles.NOT_WAVEFORM.search(names[n].replace("spo2", ""))]
    return [fast[n] for n in waves[: channels.MAX_CHANNELS]]


def _may_be_pulse(channel: Channel) -> bool:
    name = key(channel.label)
    if roles.OTHER_SIGNAL.fullmatch(name.replace("spo2", "")) or roles.AXIS.fullmatch(name):
        return False
    values = channel.load()
    if "puls" in name and np.mean(np.diff(values[:10_000]) != 0) > roles.STEADY:
        return True
    return rhythm.of(values, channel.fs).at_best >= rhythm.SOME


def _question(reason: str, found: Sequence[Channel], offered: Sequence[Channel]) -> AmbiguousFile:
    labels = [key(channel.label) for channel in found]
    choices = []
    for channel in offered:
        label, number = channel.label[: channels.LABEL_CHARS], str(found.index(channel) + 1)
        usable = key(label) and label.isprintable() and labels.count(key(label)) == 1
        choices.append((label, label) if usable else (number, f"Channel {number}"))
    return AmbiguousFile(f"{reason}Which channel holds the pulse waveform (PPG)?", "column", tuple(choices))
