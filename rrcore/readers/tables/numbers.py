"""Numbers as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from itertools import islice

import numpy as np
import pandas as pd

from rrcore.signals import Array

# No sensor or clock counts this high, and sums of such values would overflow.
LARGEST = 1e20
# This many cells settle the decimal mark, even if one is mistyped.
VOTES = 9

_NUMBER = re.compile(r"([-+(]?)([\d.,]*\d[\d.,]*(?:e[-+]?\d+)?)([-)]?)(?:m?g|m?v|m?s|m/s\^?2|hz|bpm|%)?")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_OTHER = {".": ",", ",": "."}
_TIDY = str.maketrans("−–", "--", " '’\"")


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > 64:
        return None
    return _NUMBER.fullmatch(
        unicodedata.normalize("NFKC", cell).translate(_TIDY).strip().rstrip(",;").lower()
    )


def is_number(cell: str) -> bool:
    return not (math.isnan(number(cell, ".")) and math.isnan(number(cell, ",")))


def number(cell: str, decimal: str = ".") -> float:
    """The value of one cell, or NaN."""
    match = _match(cell)
    if not match:
        return math.nan
    before, digits, after = match.groups()
    if digits.count(_OTHER[decimal]) > 1 and not _GROUPED[_OTHER[decimal]].match(digits):
        return math.nan
    try:
        value = float(digits.replace(_OTHER[decimal], "").replace(decimal, "."))
    except ValueError:
        return math.nan
    return -value if before in ("-", "(") or after == "-" else value


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that these cells show, if they do: 12,5 does, but 1,234 could be either."""
    cells = list(cells)
    marked = (match[2] for cell in cells if ("." in cell or "," in cell) and (match := _match(cell)))
    votes = list(islice(filter(None, map(_shown_mark, marked)), VOTES))
    if votes:
        return max(".,", key=votes.count)
    plain = [digits for cell in cells if (digits := cell.lstrip("-−")).isdigit()]
    marks = {mark for cell in cells for mark in ".," if mark in cell and _match(cell)}
    if len(marks) == 1 and plain and all(len(digits) == 3 for digits in plain):
        return _OTHER[marks.pop()]  # 987 beside 1.002
    return None


def _shown_mark(digits: str) -> str | None:
    marks = [char for char in digits if char in ".,"]
    if not marks:
        return None
    if _GROUPED[marks[-1]].fullmatch(digits):
        return _OTHER[marks[-1]] if len(marks) > 1 else None
    return marks[-1] if marks.count(marks[-1]) == 1 else None


def to_numbers(cells: pd.Series, decimal: str) -> Array:
    """A column as numbers, with NaN for whatever is not a finite number."""
    if cells.dtype.kind in "iu":
        return cells.to_numpy()
    if cells.dtype.kind == "f":
        values = cells.to_numpy()
    else:
        codes, distinct = pd.factorize(cells)
        values = np.array([*(number(str(cell), decimal) for cell in distinct), math.nan])[codes]
    if values.min(initial=0) > -LARGEST and values.max(initial=0) < LARGEST:
        return values
    return np.where(np.abs(values) < LARGEST, values, np.nan)
