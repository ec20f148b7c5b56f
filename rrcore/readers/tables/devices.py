"""Refuses a table that mixes the rows of several devices, which are not one signal."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers.clocks.repairs import BACK_S
from rrcore.readers.clocks.times import Times
from rrcore.readers.streams import rhythm
from rrcore.readers.streams.channels import quoted
from rrcore.readers.tables.columns import Labels
from rrcore.readers.tables.table import Table, is_value
from rrcore.signals import Array

WEARER = re.compile(r"(subject|participant|patient|user|person)(full)?(id|no|number|name|code)?|mrn")
DEVICE = re.compile(
    r"(device|dev|watch|band|node|board)(id|no|number|name|address|mac)?|(serial|mac)(no|number|address)?|sensorid"
)
# Any other column tells devices apart if it has this few values, and changes in this share of the rows.
MAX_DEVICES, ALTERNATES = 8, 0.02
MAYBE_DEVICE = re.compile(r"id|sensor|source|address|unit|side|wrist|hand|channel|ch|position|location")
# Fewer rows than this are a slip or a repeated header.
MIN_ROWS = 20
# The slopes of odd and even rows of one signal are more alike than this.
ALIKE = 0.4

ONE_AT_A_TIME = "they are not one signal, so send each device's rows as a file of their own."


def labels(table: Table) -> Labels:
    """The columns that may say which device or person a row is from."""
    named = [c for c in range(table.width) if _names_device(table, c)]
    others = [c for c in range(table.width) if c not in named and _may_name_device(table, c)]
    return {column: Counter() for column in named + others[:2]}


def check(table: Table, labels: Labels, times: Times | None) -> None:
    """A column of a vaguer name counts only if its values take turns, or cover the same times in turn."""
    for column, counts in labels.items():
        if (found := sum(count >= MIN_ROWS for count in counts.values())) < 2:
            continue
        cells = table.cells(column)
        alternates = sum(one != other for one, other in pairwise(cells)) > ALTERNATES * len(cells)
        stacked = times is not None and np.count_nonzero(np.diff(times.seconds) < -BACK_S) == found - 1
        if _names_device(table, column) or alternates or stacked:
            label = quoted(table.label(column))
            raise RefusedFile(
                f"This table mixes {found} devices or people, as {label} shows; {ONE_AT_A_TIME}"
            )


def check_unlabelled(values: Array, fs: float) -> None:
    """Rows that alternate between two signals, with no column to say so."""
    if fs / 2 < rhythm.WORKING_FS / 2:
        return
    even, odd = (values[first : len(values) // 2 * 2 : 2] for first in (0, 1))
    between = (even[:-1] + even[1:]) / 2
    one, other = (np.diff(rhythm.blocks(rows, fs / 2), axis=1) for rows in (between, odd[:-1]))
    spread = one.std(axis=1) * other.std(axis=1)
    if (
        not (spread > 0).any()
        or np.median((one * other).mean(axis=1)[spread > 0] / spread[spread > 0]) > ALIKE
    ):
        return
    if rhythm.is_clear(even, fs / 2) or rhythm.is_clear(odd, fs / 2):
        raise RefusedFile(f"The rows of this table alternate between two devices or lights; {ONE_AT_A_TIME}")


def _key(table: Table, column: int) -> str:
    return table.keys[column] if column < len(table.keys) else ""


def _names_device(table: Table, column: int) -> bool:
    return bool(WEARER.fullmatch(_key(table, column)) or DEVICE.fullmatch(_key(table, column)))


def _may_name_device(table: Table, column: int) -> bool:
    cells, name = table.cells(column), _key(table, column)
    if len(set(cells)) > min(MAX_DEVICES, len(cells) / MIN_ROWS) or len(cells) < len(table.data):
        return False
    return bool(MAYBE_DEVICE.fullmatch(name)) or not (name or any(map(is_value, set(cells))))
