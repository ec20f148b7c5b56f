"""Decodes text in whatever encoding and line ending it was saved with."""

import codecs
import io
import re
from collections.abc import Iterator

from rrcore.readers.containers.source import Source

HEAD_BYTES = 65_536
BLOCK_CHARS = 2 * 1024**2

# UTF-32 comes first, because its mark begins with that of UTF-16.
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def encoding_of(head: bytes) -> str:
    for mark, encoding in MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Digits and separators are the same in every legacy code page, so the choice only affects labels.
        return "cp1252"
    return "utf-8"


def decode(head: bytes) -> str | None:
    """The start of a file as text, or None if it is binary."""
    text = head.decode(encoding_of(head), errors="replace").replace("\r\n", "\n").replace("\r", "\n")
    opening = text[:2000]
    controls = len(re.findall(r"[\x00-\x08\x0b-\x1f]", opening))
    return None if controls > 0.03 * len(opening) + 1 else text


def blocks(source: Source) -> Iterator[str]:
    """The whole text, piece by piece, with every line ending as a line feed."""
    encoding = encoding_of(source.head(HEAD_BYTES))
    with source.open() as file:
        text = io.TextIOWrapper(file, encoding, errors="replace")
        while block := text.read(BLOCK_CHARS):
            yield block


def line_blocks(source: Source) -> Iterator[str]:
    """Blocks of whole lines. Only the last can lack its line feed. A line longer than a block is dropped."""
    rest: str | None = ""
    for block in blocks(source):
        end = block.rfind("\n") + 1
        tail = block[end:]
        if end:
            yield "\n" + block[block.index("\n") + 1 : end] if rest is None else rest + block[:end]
            rest = tail
        elif rest is not None:
            rest = rest + tail if len(rest) + len(tail) < BLOCK_CHARS else None
    if rest:
        yield rest
