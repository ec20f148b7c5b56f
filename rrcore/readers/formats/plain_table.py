"""Any CSV, TSV or workbook sheet with a pulse column, and perhaps times and acceleration."""

from dataclasses import replace

from rrcore.errors import AmbiguousFile, RefusedFile
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, NoSignal, no_waveform
from rrcore.readers.streams import channels, sensors
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import columns, roles, sampling
from rrcore.readers.tables.table import HEADER_ROWS, Head, Table, is_value, table_of
from rrcore.recording import Recording

FORMAT = "csv"
MAX_TABLES_TO_ASK = 8
NEEDED = "send the raw PPG file, such as BVP.csv from an Empatica E4"


def recognises(head: Head) -> bool:
    return _layout(head.table) is not None


def read(sources: list[Source], context: Context) -> Recording:
    tables = [table_of(source, _layout) for source in sources]
    pulses = [table for table in tables if roles.pulses(table, context.options.column)]
    if (len(tables) > 1 or context.beside_device) and not context.options.column:
        pulses = [table for table in pulses if not roles.is_bare(table)]
    if not pulses:
        raise _no_pulse_column(tables, context)
    used = [table.source for table in tables if table in pulses or roles.motion(table)]
    empty = NoSignal("The table has too few readable rows of time and pulse; export it again.")
    return assemble(FORMAT, context.each(used, streams), context, empty)


def streams(source: Source, context: Context, usual_fs: float | None = None) -> list[Stream]:
    """The pulse and motion in one table. `usual_fs` stands in if nothing else gives a rate."""
    table = table_of(source, _layout)
    pulse, motion = roles.pulses(table, context.options.column), roles.motion(table)
    wanted = pulse + motion
    if not wanted:
        return []
    _check_width(table)
    if time := roles.time(table):
        times, values = columns.load_timed(table, time, wanted, context)
    else:
        times, values = None, columns.load(table, wanted, context)
    lights = [
        (table.label(column), stream)
        for index, column in enumerate(pulse)
        for stream in sampling.streams(table, times, values[:, index : index + 1], context, usual_fs)
    ]
    found = channels.clearest(lights, context)
    if motion and not pulse:
        # A rate that the caller gives is that of the pulse, and a file of its own has another.
        if not (usual_fs or sampling.shows_rate(times)):
            raise RefusedFile("The movement file has no usable times.")
        context = replace(context, options=replace(context.options, fs=None))
    if motion:
        moves = sampling.streams(table, times, values[:, -3:], context, usual_fs)
        found += [sensors.in_g(stream, table.unit(motion[0])) for stream in moves]
    return found


def _layout(table: Table) -> Table | None:
    """The table under its header: the nearest row above the values that names what we look for."""
    rows = table.rows
    sample = [row for row in rows if any(row)][-20:]
    width = max(map(len, sample), default=0)
    valued = [
        c for c in range(width) if sum(c < len(r) and is_value(r[c]) for r in sample) >= len(sample) / 2
    ]
    shares = (sum(c < len(row) and is_value(row[c]) for c in valued) for row in rows[: HEADER_ROWS + 1])
    first = next((line for line, count in enumerate(shares) if count > len(valued) / 2), None)
    above = [line for line in range(min(len(rows), 3) if first is None else first) if any(rows[line])]
    headed = [table.under(line) for line in reversed(above)]
    headed = [
        found for found in headed if len(found.names) > max(valued, default=0) or roles.count(found) > 1
    ]
    best = max(headed, key=roles.count, default=None)
    if best and roles.count(best):
        return best
    if first is None:
        return None
    named = [found for found in headed if all(found.names[column] for column in valued[1:])]
    return named[0] if named else replace(table, first=first)


def _no_pulse_column(tables: list[Table], context: Context) -> RefusedFile:
    # A device's export is full of other tables, and asking which column to use would mislead.
    few = len(tables) <= MAX_TABLES_TO_ASK and not context.beside_device
    for table in sorted(tables, key=lambda table: -table.source.size) if few else ():
        choices = roles.choices(table)
        if choices and not (roles.heart_rate(table) and sampling.is_slow(table)):
            question = "Which column holds the pulse waveform (PPG)?"
            return AmbiguousFile(question, "column", choices, table.preview)
    if any(roles.heart_rate(table) for table in tables):
        return no_waveform("heart rate", NEEDED)
    return no_waveform("movement" if any(map(roles.motion, tables)) else "a table", NEEDED)


def _check_width(table: Table) -> None:
    beyond = sum(any(row[len(table.names) :]) for row in table.data)
    if table.names and beyond > len(table.data) / 2:
        raise RefusedFile(
            "The rows have more cells than the header has names, as when commas mark both columns and "
            "decimals; save the file with semicolons or tabs between columns."
        )
