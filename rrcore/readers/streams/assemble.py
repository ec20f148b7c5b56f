"""Joins the streams of an upload, by time, into one recording."""

from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.pipeline import MIN_FS
from rrcore.readers import limits
from rrcore.readers.clocks import grid, zones
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import DAY, Clock, from_wall
from rrcore.readers.context import Context, NoSignal, no_waveform
from rrcore.readers.streams import channels
from rrcore.recording import Recording
from rrcore.signals import Array

DATED = (Clock.UTC, Clock.LOCAL)


def assemble(format: str, streams: Sequence[Stream], context: Context, missing: NoSignal) -> Recording:
    """The recording, from its first pulse sample to its last. Raises `missing` if there is no pulse."""
    pulses = _pulses(streams, context, missing)
    start, clock = pulses[0].start, pulses[0].clock
    end = max(stream.end for stream in pulses)
    ppg, fs = _join(pulses, start, end, context)
    motions = [stream for stream in streams if not stream.is_pulse and len(stream.values)]
    during = [
        stream for stream in motions if stream.clock is clock and stream.start < end and stream.end > start
    ]
    acc, acc_fs = None, None
    if during:
        acc, acc_fs = _join(during, start, max(stream.end for stream in during), context)
    elif motions:
        context.note("The movement data is not from the same time as the pulse, and was left out.")
    began = start_of(start, clock, context)
    return Recording(format, began, len(ppg) / fs, ppg[:, 0], fs, acc, acc_fs)


def start_of(seconds: float, clock: Clock, context: Context) -> datetime | None:
    """When the recording began: what the caller says, or else what the file says. In UTC if it is known."""
    given = context.options.start
    if isinstance(given, datetime) and given.tzinfo:
        return given.astimezone(UTC)
    if given:
        if not isinstance(given, datetime):
            given = datetime.combine(given, _time_of_day(seconds, clock, context))
        times = from_wall(np.array([(given - zones.EPOCH).total_seconds()]), context)
        seconds, clock = float(times.seconds[0]), times.clock
    if clock not in DATED:
        return None
    if not 0 <= seconds < zones.LATEST:
        raise RefusedFile("The date in the file is impossible; check the device's clock and export it again.")
    moment = zones.EPOCH + timedelta(seconds=seconds)
    return moment.replace(tzinfo=UTC) if clock is Clock.UTC else moment


def _time_of_day(seconds: float, clock: Clock, context: Context) -> time:
    if clock is Clock.UTC and 0 <= seconds < zones.LATEST:
        return datetime.fromtimestamp(seconds, context.options.zone or UTC).time()
    if clock in (Clock.LOCAL, Clock.TIME_OF_DAY):
        return (zones.EPOCH + timedelta(seconds=seconds % DAY)).time()
    raise RefusedFile("The file gives no time of day, so the start needs one, such as 2024-03-15 22:30.")


def _pulses(streams: Sequence[Stream], context: Context, missing: NoSignal) -> list[Stream]:
    found = [stream for stream in streams if stream.is_pulse and len(stream.values)]
    pulses = sorted((stream for stream in found if stream.fs >= MIN_FS), key=lambda stream: stream.start)
    if found and not pulses:
        raise no_waveform(
            f"{found[0].fs:.2g} values a second, as a heart-rate file does,",
            f"send the raw PPG or BVP file, which has at least {MIN_FS:g} a second",
        )
    if not pulses:
        raise context.left_out[0] if context.left_out else missing
    if len({stream.clock for stream in pulses}) > 1:
        raise RefusedFile(
            "The files keep time in different ways and cannot be joined; send them one at a time."
        )
    first = pulses[0]
    undated = first.clock in (Clock.ELAPSED, Clock.COUNT)
    # Undated streams are channels of one recording only if they are named as different ones.
    labels = {stream.label for stream in pulses}
    are_channels = len(labels) == len(pulses) and all(
        abs(s.end - first.end) < channels.TOGETHER_S for s in pulses
    )
    if (
        undated
        and not are_channels
        and any(s.start == first.start and not first.begins_like(s) for s in pulses)
    ):
        raise RefusedFile("Several files hold a pulse but no date to order them by; send them one at a time.")
    return channels.one_at_a_time(pulses, context)


def _join(streams: Sequence[Stream], start: float, end: float, context: Context) -> tuple[Array, float]:
    """One grid from `start`, at the rate of the longest stream. Where streams overlap, the earlier wins."""
    fs = max(streams, key=lambda stream: stream.end - stream.start).fs
    size = max(1, round((end - start) * fs))
    limits.check_grid(size, sum(len(stream.values) for stream in streams), fs)
    if len(streams) == 1 and round((streams[0].start - start) * fs) == 0:
        joined = streams[0].values
    else:
        joined = np.full((size, streams[0].values.shape[1]), np.nan)
        for stream in sorted(streams, key=lambda stream: stream.start):
            overlap = _lay(joined, stream.at_rate(fs), start)
            if overlap > fs and stream.is_pulse:
                context.note("Some files overlap in time; each moment was used once.")
    grid.bridge(joined, fs)
    return joined, fs


def _lay(joined: Array, stream: Stream, start: float) -> int:
    """Fill the empty rows that the stream covers, and count those that were already full."""
    offset = round((stream.start - start) * stream.fs)
    values = stream.values[max(0, -offset) :]
    target = joined[max(0, offset) :][: len(values)]
    empty = np.isnan(target)
    np.copyto(target, values[: len(target)], where=empty)
    return int(np.count_nonzero(~empty[:, 0]))
