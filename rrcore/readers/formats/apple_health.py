"""Apple Health: the watch's own respiratory rates, among gigabytes of other records.

Real exports have broken DTDs, control characters and spaces in the names of attributes, which stop any XML
parser. So the text is searched for the few records that matter. No DTD is read and no entity is resolved.
"""

import re
from collections.abc import Iterator

import numpy as np

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.clocks import dates
from rrcore.readers.clocks.times import Clock, from_spelled
from rrcore.readers.containers.source import Source
from rrcore.readers.context import Context
from rrcore.readers.streams import rates
from rrcore.readers.tables import numbers, text
from rrcore.readers.tables.table import Head
from rrcore.recording import DeviceRate, RateKind, Recording

FORMAT = "apple_health"
TYPE = "HKQuantityTypeIdentifierRespiratoryRate"
PER_MINUTE = {"count/min": 1, "count/s": 60, "count/hr": 1 / 60}
MAX_TAG_CHARS = 65_536
DAMAGED_RECORDS = "Some damaged records were left out."
MISSING = (
    "This Apple Health export holds no respiratory rate; an Apple Watch records it during sleep, "
    "with sleep tracking switched on."
)

_ATTRIBUTE = re.compile(r"""\s++([^=<>"'\s][^=<>"']*+)=\s*+(?:"([^"]*+)"|'([^']*+)')""")
_TAG = re.compile(rf"<Record(?:{_ATTRIBUTE.pattern})++")
_COMMENT = re.compile(r"<!--[^!]*?-->")


def recognises(head: Head) -> bool:
    return bool(re.search(r"<(!DOCTYPE\s+)?HealthData\b", head.text))


def read(sources: list[Source], context: Context) -> Recording:
    return rates.recording(FORMAT, context.each(sources, _rates), Clock.UTC, context, MISSING)


def _rates(source: Source, context: Context) -> list[DeviceRate]:
    values, stamps = [], []
    for record in _records(source, context):
        value = numbers.number(record.get("value", "").replace(",", "."))
        values.append(value * PER_MINUTE.get(record.get("unit", ""), 1))
        stamps += [record.get("startDate", ""), record.get("endDate", "")]
        limits.check_rates(len(values))
    spelled = dates.SpelledTimes()
    spelled.add(stamps)
    times = from_spelled(spelled, context)
    if values and (times.clock is not Clock.UTC or np.isnan(times.seconds).all()):
        raise RefusedFile(
            "This Apple Health export holds respiratory rates, but their dates cannot be read; "
            "set the iPhone to 24-hour time and the Gregorian calendar, and export it again."
        )
    if np.isnan(times.seconds[::2]).any():
        context.note(DAMAGED_RECORDS)
    spans = times.seconds.reshape(-1, 2).tolist()
    return [
        rate
        for (start, end), value in zip(spans, values, strict=True)
        for rate in rates.rate(start, value, RateKind.SPOT, end)
    ]


def _records(source: Source, context: Context) -> Iterator[dict[str, str]]:
    rest, closed = "", False
    for block in text.blocks(source):
        block = rest + block
        closed = closed or "</HealthData" in block
        # The last tag may continue in the next block.
        cut = block.rfind("<", max(0, len(block) - MAX_TAG_CHARS))
        whole, rest = (block, "") if cut < 0 else (block[:cut], block[cut:])
        yield from _records_in(whole, context)
    if not closed:
        context.note("The export was cut short; the records before the cut were read.")
        if rest.rstrip().endswith(">"):
            yield from _records_in(rest, context)


def _records_in(block: str, context: Context) -> Iterator[dict[str, str]]:
    if TYPE not in block:
        return
    block = _COMMENT.sub("", block)
    end = 0
    while (found := block.find(TYPE, end)) >= 0:
        tag = _TAG.match(block, max(0, block.rfind("<", end, found)), found + MAX_TAG_CHARS)
        end = max(tag.end() if tag else 0, found + len(TYPE))
        if not tag or tag.end() < found:
            continue
        record = {name.strip(): double or single for name, double, single in _ATTRIBUTE.findall(tag[0])}
        if record.get("type") == TYPE and "value" not in record:
            context.note(DAMAGED_RECORDS)
            continue
        if record.get("type") == TYPE:
            yield record
