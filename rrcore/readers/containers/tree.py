"""Writes the nested values of a JSON or MATLAB file as text tables, so that every reader takes them.

Series of one length make a table, under the sampling rate and start that are stated nearest to them.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rrcore.readers import limits
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.tables import preamble, roles
from rrcore.readers.tables.table import key

MAX_COLUMNS = 256
MAX_STATED = 1000
MAX_NAME_CHARS = 60
# A list of this many objects or fewer may be a list of channels, each with its name.
MAX_CHANNELS = 64
# An object with a longer series is a session of its own.
MAX_PACKET = 1000
ROWS_AT_ONCE = 100_000
# Names that say nothing of what is under them, so that a series takes the name above.
FILLER = re.compile(r"|data|values?|samples?|signals?|[vy]|qty|items|records?|readings|metrics|channels")
LABEL_KEYS = ("name", "label", "type", "sensor", "channel")
LABELS_KEYS = ("columns", "labels", "channelnames", "channels", "names", "signame")

Path = tuple[str, ...]


@dataclass(frozen=True)
class Leaf:
    """`value` is a scalar, or a series. `record` is the path of the list that it was gathered from."""

    path: Path
    value: Any
    record: Path | None = None


def tables(root: Any, source: Source, origin: str, context: Context) -> list[Source]:
    leaves = list(_leaves(root, ()))
    scalars = [leaf for leaf in leaves if not _is_series(leaf.value)]
    rates = [leaf for leaf in scalars if _rate(leaf)][:MAX_STATED]
    starts = [leaf for leaf in scalars if leaf.path and preamble.names_start(leaf.path[-1])][:MAX_STATED]
    groups: dict[tuple[int, Path | None], list[Leaf]] = defaultdict(list)
    for leaf in leaves:
        if _is_series(leaf.value):
            groups[len(leaf.value), leaf.record].append(leaf)
    context.scratch.count(len(groups), 0)
    found = []
    for group in groups.values():
        series = sorted(group, key=lambda leaf: not roles.names_pulse(_name(leaf.path)))
        above = []
        if rate := _nearest(rates, series[0]):
            above.append(f"sampling rate: {_rate(rate)!r}")
        if start := _nearest(starts, series[0], shared=True):
            above.append(f"start: {_cell(start.value)}")
        found.append(_write(group[:MAX_COLUMNS], above, source, origin, context))
    return found


def _is_series(value: Any) -> bool:
    return isinstance(value, list | np.ndarray)


def _leaves(node: Any, path: Path) -> Iterator[Leaf]:
    if isinstance(node, dict):
        yield from _of_object(node, path)
    elif not _is_series(node):
        yield Leaf(path, node)
    elif len(node) and isinstance(node[0], dict):
        yield from _of_objects([each for each in node if isinstance(each, dict)], path)
    elif len(node) and _is_series(node[0]):
        yield from _of_matrix(node, path, ())
    elif len(node):
        yield Leaf(path, node)


def _of_object(node: dict[str, Any], path: Path) -> Iterator[Leaf]:
    if len(node) > MAX_CHANNELS and all(name.isdecimal() for name in node):
        yield from _leaves(list(node.values()), path)  # As pandas writes a column.
        return
    by_key = {key(name): value for name, value in node.items()}
    if label := _label(node):
        path = (*path, label)
    listed = (by_key[name] for name in LABELS_KEYS if isinstance(by_key.get(name), list))
    labels: list[str] = next(
        (names for names in listed if names and all(isinstance(n, str) for n in names)), []
    )
    for name, value in node.items():
        if _is_series(value) and len(value) and _is_series(value[0]):
            yield from _of_matrix(value, (*path, name), labels)
        elif value is not labels:
            yield from _leaves(value, (*path, name))


def _label(node: dict[str, Any]) -> str:
    """What the object calls itself, if that is a signal's name. Any other may be a person's."""
    names = (value for name, value in node.items() if key(name) in LABEL_KEYS and isinstance(value, str))
    return next((name for name in names if roles.names_signal(name)), "")


def _of_objects(objects: list[dict[str, Any]], path: Path) -> Iterator[Leaf]:
    """A few channels, sessions or packets of records, or else records that make a column of each field."""
    labels = [_label(each) for each in objects[: MAX_CHANNELS + 1]]
    holds_series = any(map(_is_series, objects[0].values()))
    named = any(labels) and len(set(labels) - {""}) == sum(map(bool, labels)) and len(objects) <= MAX_CHANNELS
    if holds_series and named:
        for number, each in enumerate(objects):
            yield from _of_object(each, (*path, f"#{number}"))
        return
    if _longest(objects[0]) > MAX_PACKET and not any(
        map(roles.RESPIRATORY_RATE.fullmatch, map(key, objects[0]))
    ):
        for number, each in enumerate(objects):
            own = (*path, f"#{number}")
            yield from (replace(leaf, record=leaf.record or own) for leaf in _of_object(each, own))
        return
    rows = [dict(_fields(each, ())) for each in objects]
    names = list(dict.fromkeys(name for row in rows for name in row))[:MAX_COLUMNS]
    limits.check_samples(len(rows) * len(names))
    for name in names:
        values = [row.get(name) for row in rows]
        inner = [each for value in values if isinstance(value, list) for each in value]
        if inner and isinstance(inner[0], dict):
            yield from _leaves(inner, (*path, *name))
        else:
            yield Leaf((*path, *name), values, path)


def _longest(node: Any) -> int:
    if isinstance(node, dict):
        return max(map(_longest, node.values()), default=0)
    return len(node) if _is_series(node) else 0


def _fields(node: dict[str, Any], path: Path) -> Iterator[tuple[Path, Any]]:
    for name, value in node.items():
        if isinstance(value, dict):
            yield from _fields(value, (*path, name))
        elif (
            isinstance(value, list) and len(value) == 3 and "acc" in name.lower() and not _is_series(value[0])
        ):
            yield from zip([(*path, name, axis) for axis in "xyz"], value, strict=True)
        else:
            yield (*path, name), value


def _of_matrix(rows: Any, path: Path, labels: Sequence[str]) -> Iterator[Leaf]:
    """The longer side is time."""
    if isinstance(rows, np.ndarray):
        columns = list(rows.T if len(rows) > rows.shape[1] else rows) if rows.ndim == 2 else []
    elif len(rows) > len(rows[0]):
        width = min(len(rows[0]), MAX_COLUMNS)
        limits.check_samples(len(rows) * width)
        columns = [
            [row[n] if _is_series(row) and n < len(row) else None for row in rows] for n in range(width)
        ]
    else:
        columns = [row for row in rows if _is_series(row)]
    if len(labels) != len(columns):
        is_motion = len(columns) == 3 and "acc" in _name(path).lower()
        labels = "xyz" if is_motion else [str(number + 1) for number in range(len(columns))]
    for label, column in list(zip(labels, columns, strict=True))[:MAX_COLUMNS]:
        yield Leaf((*path, label.strip()), column)


def _name(path: Path) -> str:
    """The last part of the path that says something, after the signal that it belongs to."""
    parts = [part for part in path if not part.startswith("#")] or ["data"]
    if parts[-1] in ("x", "y", "z") and roles.signal_in(" ".join(parts)) in ("acc", ""):
        return f"{parts[-2]}_{parts[-1]}" if len(parts) > 1 and roles.names_signal(parts[-2]) else parts[-1]
    *outer, name = [part for part in parts if not FILLER.fullmatch(key(part))] or parts
    if name.isdecimal():
        return f"{parts[-2]}_{name}" if len(parts) > 1 else f"data_{name}"
    is_time = any(pattern.fullmatch(key(name)) for pattern in roles.TIME)
    signal = next((part for part in reversed(outer) if roles.names_signal(part)), "")
    return f"{signal}_{name}" if signal and not is_time and not roles.names_signal(name) else name


def _rate(leaf: Leaf) -> float | None:
    if isinstance(leaf.value, bool) or not any(map(preamble.names_rate, leaf.path[-2:])):
        return None
    return preamble.hertz(str(leaf.value)[:40])


def _nearest(stated: list[Leaf], series: Leaf, shared: bool = False) -> Leaf | None:
    """What is stated of this signal, or else for all. Motion has its own rate, but a `shared` start."""
    own = roles.signal_in(" ".join(series.path))

    allowed = (own,) if own == "acc" and not shared else (own, "")

    def closeness(leaf: Leaf) -> tuple[bool, int]:
        common = sum(one == other for one, other in zip(leaf.path, series.path, strict=False))
        return roles.signal_in(" ".join(leaf.path)) == own, common

    return max(
        (leaf for leaf in stated if roles.signal_in(" ".join(leaf.path)) in allowed),
        key=closeness,
        default=None,
    )


def _cell(value: Any) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    return "" if value is None else re.sub(r'[\t\r\n"]', " ", str(value))


def _write(group: list[Leaf], above: list[str], source: Source, origin: str, context: Context) -> Source:
    path = context.scratch.new_path()
    names = [_cell(_name(leaf.path))[:MAX_NAME_CHARS] for leaf in group]
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write("".join(f"{line}\n" for line in ["sep=\t", *above, "\t".join(names)]))
        for first in range(0, len(group[0].value), ROWS_AT_ONCE):
            columns = [_cells(leaf.value[first : first + ROWS_AT_ONCE]) for leaf in group]
            context.scratch.count(0, file.write("\n".join(map("\t".join, zip(*columns, strict=True))) + "\n"))
    return source.derived(path, origin=origin)


def _cells(values: Any) -> list[str]:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    return [repr(value) if type(value) in (int, float) else _cell(value) or "null" for value in values]
