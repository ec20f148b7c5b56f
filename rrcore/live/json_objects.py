"""Goes through a JSON document of any size an object at a time, in little memory."""

import codecs
import json
from collections.abc import Collection, Iterable, Iterator
from itertools import chain
from typing import Any

import ijson

DEEPEST = 32
LIST, OBJECT = list, dict
"""What stands among an object's fields for a value that has been gone through already."""

Fields = dict[str, Any]


class NotJson(ValueError):
    pass


def walk(
    blocks: Iterable[bytes], keys: Collection[str], *, whole: bool = True
) -> Iterator[tuple[str, Fields]]:
    """Each object as it ends, with its path, such as ".data.metrics[]", and those of `keys` that it has.

    Keys are matched in lower case. A list's other items come as `{"": item}`. Without `whole`, the blocks are
    only the start of the document. Objects that are still open when the text ends or goes wrong come too.

    Raises:
        NotJson: After all that could be read.
    """
    path, key, is_broken = "", "", False
    # None inside a list.
    fields: Fields | None = None
    outer: list[tuple[str, Fields | None]] = []
    try:
        for event, value in chain.from_iterable(_events(blocks, whole)):
            if event == "map_key":
                key = value if value in keys else value[:64].strip().lower()
            elif event in ("end_map", "end_array"):
                if fields is not None:
                    yield path, fields
                path, fields = outer.pop()
            elif event in ("start_map", "start_array"):
                if fields is not None and key in keys:
                    fields[key] = OBJECT if event == "start_map" else LIST
                elif fields is None and event == "start_array":
                    yield path, {"": LIST}
                outer.append((path, fields))
                if len(outer) > DEEPEST:
                    raise NotJson
                path += "" if fields is None else f".{key}"
                path, fields = (path, {}) if event == "start_map" else (f"{path}[]", None)
            elif fields is None:
                yield path, {"": value}
            elif key in keys:
                fields[key] = value
    except (ijson.JSONError, ValueError):
        is_broken = True
    yield from ((at, unended) for at, unended in [(path, fields), *reversed(outer)] if unended)
    if is_broken:
        raise NotJson


def _events(blocks: Iterable[bytes], whole: bool) -> Iterator[list[tuple[str, Any]]]:
    blocks = iter(blocks)
    first = next(blocks, b"")
    decoder = codecs.getincrementaldecoder(json.detect_encoding(first))()
    events = ijson.sendable_list()
    parser = ijson.basic_parse_coro(events, use_float=True)
    try:
        for block in chain([first], blocks):
            # The parser takes an empty block for the end.
            if text := decoder.decode(block):
                parser.send(text.encode())
            yield events
            events.clear()
        if whole:
            parser.close()
    except ijson.JSONError:
        yield events
        raise
    yield events
