"""Decodes JSON, or one JSON value a line, if it may hold a pulse or respiratory rates."""

import json
import re
from typing import Any

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.containers import tree
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.tables import text

ORIGIN = "json"
CUT_SHORT = "A JSON file was cut short; what came before the cut was read."
DAMAGED = "The JSON file is damaged or cut short; export it again."

_OPENING = re.compile(r'\s*(\{\s*"|\[\s*[\[{"]|\[\s*(-?[\d.]+([eE][-+]?\d+)?|null|NaN)\s*,)')
# An account's export has gigabytes of other JSON, which is not worth decoding.
WORDS = (
    "ppg",
    "bvp",
    "pleth",
    "respirat",
    "breath",
    "resprate",
    "resp_rate",
    "sampling",
    "samplerate",
    "sample_rate",
)
KEYS = ("fs", "rr", "ir", "red", "green", "pulse", "signal")
# Or else the names may come after a long array.
_NUMBERS = re.compile(r"[-+.\deE,\s\[\]]{500}")
_BY_ROW_NUMBER = re.compile(r'\s*\{\s*"[^"]*"\s*:\s*\{\s*"0"\s*:')


def looks_like(opening: str) -> bool:
    return bool(_OPENING.match(opening))


def tables(source: Source, opening: str, context: Context) -> list[Source]:
    if not _may_be_wanted(source.name.lower(), opening.lower()):
        return []
    # Not a refusal of the whole upload, since the file may have nothing to do with the recording.
    if source.size > limits.MAX_JSON_BYTES:
        megabytes = limits.MAX_JSON_BYTES // limits.MB
        raise RefusedFile(f"A JSON file is larger than the limit of {megabytes} MB; export a shorter period.")
    try:
        return tree.tables(_decode("".join(text.blocks(source)), context), source, ORIGIN, context)
    except RecursionError:
        raise RefusedFile(DAMAGED) from None


def _may_be_wanted(name: str, opening: str) -> bool:
    if any(word in name or word in opening for word in WORDS) or "sleepdata" in name:
        return True
    is_array = _NUMBERS.fullmatch(opening[-2000:][:500]) or _NUMBERS.fullmatch(opening[:500])
    return bool(is_array or _BY_ROW_NUMBER.match(opening)) or any(f'"{key}"' in opening for key in KEYS)


def _decode(content: str, context: Context) -> Any:
    decoder, end = json.JSONDecoder(strict=False), 0
    values: list[Any] = []
    between = re.compile(r"[^\s,]")
    while found := between.search(content, end):
        try:
            value, end = decoder.raw_decode(content, found.start())
        except ValueError as error:
            # In a file with a value on each line, only the last may be incomplete.
            if values and content.count("\n", found.start()) > 1:
                raise RefusedFile(DAMAGED) from None
            values = values or [_closed(content, getattr(error, "pos", 0))]
            context.note(CUT_SHORT)
            break
        values.append(value)
    return values[0] if len(values) == 1 else values


def _closed(content: str, fault: int) -> Any:
    """The value up to its last whole item, if the fault is that the file ends."""
    cut = content.rfind(",")
    if cut < 0 or fault < cut:
        raise RefusedFile(DAMAGED)
    closing = []
    for match in re.finditer(r'"(?:[^"\\]|\\.)*+"|[\[\]{}]', content[:cut]):
        if match[0] in "[{":
            closing.append("]" if match[0] == "[" else "}")
        elif match[0] in "]}" and closing:
            closing.pop()
    try:
        return json.loads(content[:cut] + "".join(reversed(closing)), strict=False)
    except ValueError:
        raise RefusedFile(DAMAGED) from None
