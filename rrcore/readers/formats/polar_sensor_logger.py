"""Polar Sensor Logger (Verity Sense, OH1): a file per signal, timed by both the phone and the sensor.

The sensor's clock spaces the samples and aligns the files, but its date can be years off. The phone's
clock gives the date, but lags by a different amount in each file.
"""

from dataclasses import dataclass

import numpy as np

from rrcore.readers.clocks import grid
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Clock, Times
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, no_waveform
from rrcore.readers.streams import channels
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import columns
from rrcore.readers.tables.table import Head, Table, table_of
from rrcore.recording import Recording
from rrcore.signals import Array

FORMAT = "polar_sensor_logger"
# The two clocks disagree by less than this, unless one was set or runs at the wrong speed.
MAX_LAG_S = 5
SAME_SESSION_S = 30


@dataclass(frozen=True)
class Log:
    """One file. Adding `lead` to the sensor's seconds gives the phone's. Motion has no `lights`."""

    table: Table
    lights: list[int]
    sensor: Array
    lead: float
    clock: Clock
    values: Array


def recognises(head: Head) -> bool:
    return _layout(head.table) is not None


def read(sources: list[Source], context: Context) -> Recording:
    logs = context.each(sources, _log)
    pulses = [log for log in logs if log.lights]
    streams: list[Stream] = []
    for log in logs:
        same = [pulse for pulse in pulses if abs(pulse.lead - log.lead) < SAME_SESSION_S]
        lead = min(same, key=lambda pulse: abs(pulse.sensor[0] - log.sensor[0]), default=log).lead
        times = Times(log.sensor + lead, log.clock)
        if log.lights:
            streams += channels.of_columns(log.table, log.lights, times, log.values, context)
        else:
            streams += grid.even(times, log.values, context)
    missing = no_waveform("Polar heart rate or movement", "send the file that ends in _PPG.txt")
    return assemble(FORMAT, streams, context, missing)


def _layout(table: Table) -> Table | None:
    return table.headed("phonetimestamp")


def _log(source: Source, context: Context) -> list[Log]:
    table = table_of(source, _layout)
    lights = table.matching(r"(channel|ppg)\d")[: channels.MAX_CHANNELS]
    motion = [
        column for column in table.find_all("x", "y", "z") if table.unit(column) in ("mg", "x", "y", "z")
    ]
    wanted = lights or motion
    if not wanted:
        return []
    stamps = table.find_all("sensortimestamp")
    phone, rows = columns.load_timed(table, table.find_all("phonetimestamp"), wanted + stamps, context)
    values = -rows[:, : len(lights)] if lights else rows[:, :3] / 1000
    sensor = rows[:, -1] / 1e9
    # A spreadsheet rounds the sensor's nanoseconds to six digits, which leaves only the phone's clock.
    if not stamps or np.count_nonzero(np.diff(sensor) > 0) < len(sensor) / 2:
        sensor = phone.seconds
    known = np.isfinite(phone.seconds)
    both = np.flatnonzero(known & np.isfinite(sensor))
    if len(both) < 2:
        return []
    lost = np.flatnonzero(known & np.isnan(sensor))
    sensor[lost] = phone.seconds[lost] - np.interp(lost, both, (phone.seconds - sensor)[both])
    seconds = phone.seconds[known]
    sensor = _at_phone_speed(_without_jumps(sensor[known], seconds), seconds)
    lags = (seconds - sensor)[:100]
    lead = lags[0] if abs(lags[0] - np.median(lags)) < MAX_LAG_S else np.median(lags)
    return [Log(table, lights, sensor, float(lead), phone.clock, values[known])]


def _without_jumps(sensor: Array, phone: Array) -> Array:
    """Where the sensor's clock was set or reset, the phone says how much time really passed."""
    steps, phone_steps = np.diff(sensor), np.diff(phone)
    jumps = (np.abs(steps) > MAX_LAG_S) & (np.abs(steps - phone_steps) > MAX_LAG_S)
    return sensor + np.append(0, np.cumsum(np.where(jumps, phone_steps - steps, 0)))


def _at_phone_speed(sensor: Array, phone: Array) -> Array:
    """Correct a steady drift. A lag that appears in one step is the phone's clock being set."""
    if len(sensor) < 100:
        return sensor
    at, lag = ([np.median(part) for part in np.array_split(series, 9)] for series in (sensor, phone - sensor))
    if (np.diff(at) <= 0).any():
        return sensor
    drift = float(np.median(np.diff(lag) / np.diff(at)))
    if abs(drift) > 0.05 or abs(drift) * (at[-1] - at[0]) < 2:
        return sensor
    return sensor + drift * (sensor - sensor[0])
