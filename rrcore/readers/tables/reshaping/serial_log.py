"""A serial monitor's log: `13:00:00.040 -> 109940`, or labelled values such as `IR=109940, BPM=72`."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.tables import numbers, preamble, roles
from rrcore.readers.tables.reshaping import writing
from rrcore.readers.tables.table import HEAD_ROWS, Head

MAX_LINE_CHARS = 400
MAX_LABELS = 32
# As SparkFun's examples print them.
LIGHTS = {"r": "red", "g": "green"}

_TIME = r"(?:\d[\d./-]{5,9}[T ])?\d\d?:\d\d:\d\d(?:[.,:]\d+)?(?:Z|[-+]\d\d:?\d\d)?"
_STAMP = re.compile(
    rf"\s*(?:\[({_TIME})\]:?|({_TIME})(?:\s*(?:->|→|>|: | - )| +(?=-?\d)|[\s,;]+(?=[A-Za-z]\w*\s*[=:])))\s*"
)
# Quotes, and the colour codes of a terminal.
_DECORATION = re.compile(r'"|\x1b\[[\d;]*m')
_VALUE = r"([-−]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)"
_PAIR = re.compile(rf"(?<![\w.+-])([A-Za-z_]\w*(?: [A-Za-z]+)*)\s*[=:\[]\s*{_VALUE}(?![\d:])")
_SPACED_PAIR = re.compile(rf"([A-Za-z_]\w*) +{_VALUE}")
_SPACED_LINE = re.compile(rf"(?:{_SPACED_PAIR.pattern}(?:[\s,;]+|$))+")


def fits(head: Head) -> bool:
    sample = _sample(head)[-40:] if head.table.rows else []
    stamped = sum(bool(_STAMP.match(line)) for line in sample)
    return stamped > len(sample) / 2 or sum(bool(_pairs(line)) for line in sample) > max(3, len(sample) / 2)


def tables(head: Head, context: Context) -> list[Source]:
    sample = [_parts(line) for line in _sample(head)]
    stamped = sum(bool(stamp) for stamp, _ in sample) > len(sample) / 2
    seen = Counter(label for _, rest in sample for label, _ in _pairs(rest))
    lines = map(_parts, writing.lines(head.source))
    if sum(bool(_pairs(rest)) for _, rest in sample[-40:]) > len(sample[-40:]) / 2:
        labels = [label for label, count in seen.items() if count > 1][:MAX_LABELS]
        header = ["timestamp", *(LIGHTS.get(label.lower(), label) for label in labels)]
        rows = _labelled(lines, labels)
    else:
        width = Counter(len(_cells(rest)) for _, rest in sample).most_common(1)[0][0]
        names = (cells for _, rest in sample if len(cells := _cells(rest)) == width)
        named = next((cells for cells in names if any(map(roles.names_pulse, cells))), None)
        header = ["timestamp", *named] if named and all(len(name) < 20 for name in named) else []
        rows = _unlabelled(lines, width)
    return [writing.table(_under(_remarks(sample), header, rows, stamped), head.source, context)]


def _under(
    remarks: list[str], header: list[str], rows: Iterable[list[str]], stamped: bool
) -> Iterator[list[str]]:
    yield from ([f"# {remark}"] for remark in remarks)
    yield header[not stamped :]
    yield from (row[not stamped :] for row in rows)


def _remarks(sample: list[tuple[str, str]]) -> list[str]:
    """The first lines may state the sampling rate."""
    return [rest.replace("\t", " ") for _, rest in sample[:20] if preamble.rate_in(rest)][:1]


def _sample(head: Head) -> list[str]:
    return [line for line in head.text.split("\n", HEAD_ROWS)[:-1] if line.strip()]


def _parts(line: str) -> tuple[str, str]:
    line = _DECORATION.sub("", line[:MAX_LINE_CHARS])
    match = _STAMP.match(line)
    return (match[1] or match[2], line[match.end() :].strip()) if match else ("", line.strip())


def _pairs(rest: str) -> list[tuple[str, str]]:
    rest = rest[:MAX_LINE_CHARS]
    return _PAIR.findall(rest) or (_SPACED_PAIR.findall(rest) if _SPACED_LINE.fullmatch(rest) else [])


def _cells(rest: str) -> list[str]:
    return re.split(r"[\s;|]+" if re.search(r"[\t;]", rest) else r"[\s,|]+", rest.strip(" \t,;"))


def _labelled(lines: Iterable[tuple[str, str]], labels: list[str]) -> Iterator[list[str]]:
    """A sample may take several lines, so a row ends when one of its labels comes again."""
    places = {label: place for place, label in enumerate(labels, 1)}
    row = [""] * (len(labels) + 1)
    for stamp, rest in lines:
        pairs = [(places[label], value) for label, value in _pairs(rest) if label in places]
        if any(row[place] for place, _ in pairs):
            yield row
            row = [""] * len(row)
        for place, value in pairs:
            row[0], row[place] = row[0] or stamp, value
    yield row


def _unlabelled(lines: Iterable[tuple[str, str]], width: int) -> Iterator[list[str]]:
    for stamp, rest in lines:
        if len(cells := _cells(rest)) == width and numbers.is_number(cells[0]):
            yield [stamp, *cells]
