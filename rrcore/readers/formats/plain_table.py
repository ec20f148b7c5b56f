"""Any table with a pulse column, and perhaps times and acceleration: text, a sheet, JSON or MATLAB arrays."""

from dataclasses import replace

from rrcore.errors import AmbiguousFile, RefusedFile
from rrcore.readers.clocks.grid import Stream
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context, NoSignal, no_waveform
from rrcore.readers.streams import channels, rhythm, sensors
from rrcore.readers.streams.assemble import assemble
from rrcore.readers.tables import layout, preamble, reshaping, roles, sampling
from rrcore.readers.tables.table import Head, Table, table_of
from rrcore.recording import Recording

FORMAT = "csv"
MAX_TABLES_TO_ASK = 8
NEEDED = "send the raw PPG or BVP file, or a table of times and respiratory rates"
WHICH_COLUMN = "Which column holds the pulse waveform (PPG)?"


def recognises(head: Head) -> bool:
    return not head.is_markup and (layout.find(head.table) is not None or reshaping.fits(head))


def read(sources: list[Source], context: Context) -> Recording:
    tables = context.each(sources, _tables)
    pulses = [table for table in tables if roles.pulses(table, context.options.column)]
    if (len(tables) > 1 or context.beside_device) and not context.options.column:
        pulses = [table for table in pulses if not roles.is_bare(table)]
    if pulses:
        found = _each(pulses, context)
    else:
        pulses, found = _by_content(tables, context)
    found += _each([table for table in tables if table not in pulses and roles.motion(table)], context)
    empty = NoSignal("The table has too few readable rows of time and pulse; export it again.")
    return assemble(pulses[0].source.origin, found, context, empty)


def streams(source: Source, context: Context, usual_fs: float | None = None) -> list[Stream]:
    """The pulse and motion in one file. `usual_fs` stands in if nothing else gives a rate."""
    table = table_of(source, layout.find)
    return _streams(table, roles.pulses(table, context.options.column), context, usual_fs)


def may_hold_waveform(sources: list[Source]) -> bool:
    tables = filter(None, (layout.find(Head(source).table) for source in sources))
    return any(roles.pulses(table) or not sampling.is_slow(table) for table in tables)


def _tables(source: Source, context: Context) -> list[Table]:
    found = (layout.find(Head(each).table) for each in reshaping.tables(source, context))
    return [table for table in found if table]


def _each(tables: list[Table], context: Context) -> list[Stream]:
    by_source = {table.source: table for table in tables}
    return context.each(by_source, lambda source, _: _named_streams(by_source[source], context))


def _named_streams(table: Table, context: Context) -> list[Stream]:
    named = roles.pulses(table, context.options.column)
    found = _streams(table, named, context)
    others = [column for column in roles.could_be_pulse(table) if column not in named]
    if named and others and not context.options.column and not _shows_pulse(found, rhythm.SOME):
        trial = replace(context, notes=[])
        if _shows_pulse(_streams(table, others[: channels.MAX_CHANNELS], trial), rhythm.CLEAR):
            label = channels.quoted(table.label(named[0]))
            question = f"{label} shows no pulse, but another column may. {WHICH_COLUMN}"
            raise AmbiguousFile(question, "column", roles.choices(table), table.preview)
    return found


def _shows_pulse(found: list[Stream], score: float) -> bool:
    return any(
        stream.is_pulse and rhythm.of(stream.values[:, 0], stream.fs).at_best >= score for stream in found
    )


def _streams(table: Table, pulse: list[int], context: Context, usual_fs: float | None = None) -> list[Stream]:
    motion = roles.motion(table)
    if not pulse + motion:
        return []
    _check_width(table)
    times, values = sampling.load(table, pulse + motion, context)
    found = sampling.pulse(table, pulse, times, values, context, usual_fs)
    if motion and not pulse:
        # A rate that the caller gives is that of the pulse, and a file of its own has another.
        if not (usual_fs or sampling.shows_rate(times) or preamble.rate(table, of_motion=True)):
            raise RefusedFile("The movement file has no usable times.")
        context = replace(context, options=replace(context.options, fs=None))
        usual_fs = preamble.rate(table, of_motion=True) or usual_fs
    if motion:
        moves = sampling.streams(table, times, values[:, -3:], context, usual_fs)
        found += [sensors.in_g(stream, table.unit(motion[0])) for stream in moves]
    return found


def _by_content(tables: list[Table], context: Context) -> tuple[list[Table], list[Stream]]:
    """With no column named as a pulse, the only one that could be is taken if it shows one."""
    # A device's export is full of other tables, and asking which column to use would mislead.
    few = len(tables) <= MAX_TABLES_TO_ASK and not context.beside_device
    for table in sorted(tables, key=lambda table: -table.source.size) if few else ():
        choices = roles.choices(table)
        if not choices or (roles.heart_rate(table) and sampling.is_slow(table)):
            continue
        lone = [] if context.options.column else roles.nameless(table)
        if lone and _shows_pulse(found := _streams(table, lone, context), rhythm.SOME):
            context.note("No column is named as a pulse; the only one that could be shows one, and was used.")
            return [table], found
        raise AmbiguousFile(WHICH_COLUMN, "column", choices, table.preview)
    if any(roles.heart_rate(table) for table in tables):
        is_e4 = any("bvp" in table.source.name.lower() for table in tables)
        raise no_waveform("heart rate", "send the original BVP.csv" if is_e4 else NEEDED)
    if not tables and context.left_out:
        raise context.left_out[0]
    raise no_waveform("movement" if any(map(roles.motion, tables)) else "a table", NEEDED)


def _check_width(table: Table) -> None:
    beyond = sum(any(row[len(table.names) :]) for row in table.data)
    if table.names and beyond > len(table.data) / 2:
        raise RefusedFile(
            "The rows have more cells than the header has names, as when commas mark both columns and "
            "decimals; save the file with semicolons or tabs between columns."
        )
