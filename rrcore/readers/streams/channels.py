"""Picks, among the light channels of a sensor, the one that shows the pulse best.

One channel serves for a whole file, since a change of channel would be a step in the baseline. Averaging
the three green channels of a real Polar recording made its pulse no clearer, so none are mixed.
"""

from collections.abc import Sequence
from dataclasses import replace

from rrcore.readers.clocks import grid
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.clocks.times import Times
from rrcore.readers.context import Context
from rrcore.readers.streams import rhythm
from rrcore.readers.tables.table import Table
from rrcore.signals import Array

MAX_CHANNELS = 12
LABEL_CHARS = 40
TOGETHER_S = 1.0


def clearest(lights: Sequence[tuple[str, Stream]], context: Context) -> list[Stream]:
    """The best of these labelled streams, if there are any. The one that is usually best comes first."""
    if len(lights) < 2:
        return [replace(stream, label=label) for label, stream in lights]
    longest = max(stream.end - stream.start for _, stream in lights)
    if longest < rhythm.BLOCK_S:
        return [lights[0][1]]
    scores = [
        rhythm.of(stream.values[:, 0], stream.fs).mean * (stream.end - stream.start) / longest
        for _, stream in lights
    ]
    label, stream = lights[rhythm.clearest(scores)]
    which = quoted(label) if label else "one"
    context.note(f"Of {len(lights)} channels, {which} was used; no other shows a clearer pulse.")
    return [replace(stream, label=label)]


def one_at_a_time(pulses: Sequence[Stream], context: Context) -> list[Stream]:
    """Of streams that begin and end together, as when each light has a file, only the clearest."""
    groups: list[list[Stream]] = []
    for stream in sorted(pulses, key=lambda stream: stream.start):
        first = groups[-1][0] if groups else None
        together = first and max(stream.start - first.start, abs(stream.end - first.end)) < TOGETHER_S
        if first and together and len(groups[-1]) < MAX_CHANNELS and not first.begins_like(stream):
            groups[-1].append(stream)
        else:
            groups.append([stream])
    return [s for group in groups for s in clearest([(each.label, each) for each in group], context)]


def of_columns(
    table: Table, columns: Sequence[int], times: Times, values: Array, context: Context
) -> list[Stream]:
    """The clearest of these columns of a table, whose timed rows are `values`."""
    lights = [
        (table.label(column), stream)
        for index, column in enumerate(columns)
        for stream in grid.even(times, values[:, index : index + 1], context)
    ]
    return clearest(lights, context)


def quoted(label: str) -> str:
    return "“" + "".join(filter(str.isprintable, label.strip()[:LABEL_CHARS])) + "”"
