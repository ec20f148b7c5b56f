"""Each text format gives the same recording however it was saved again."""

import re

import numpy as np
import pytest

from rrcore import read
from tests.rrcore.readers import exports

TABLES = [writer for writer in exports.TEXT_WRITERS if writer is not exports.apple]


def separator(text):
    return next(mark for mark in "\t;,\n" if mark in text.splitlines(keepends=True)[-1]).replace("\n", ",")


def with_separator(text, mark):
    return text.replace(separator(text), mark)


def with_decimal_commas(text):
    return re.sub(r"(?<![:\d])(\d+)\.(\d)", r"\1,\2", with_separator(text, ";"))


def with_empty_rows(text):
    lines = text.splitlines()
    return "\n".join([*lines[:3], "", *lines[3:], separator(text) * 3, "", ""])


def with_quotes(text):
    mark = separator(text)
    lines = (line for line in text.splitlines() if "sep=" not in line)
    return "".join(mark.join(f'"{cell}"' for cell in line.split(mark)) + "\n" for line in lines)


ENCODINGS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final line feed": lambda text: text.rstrip("\n").encode(),
    "code page": lambda text: text.encode("cp1252"),
}
LAYOUTS = {
    "tabs": lambda text: with_separator(text, "\t"),
    "decimal commas": with_decimal_commas,
    "capitals": str.upper,
    "title": lambda text: f"Résumé of the night\nRows,200\n\n{text}",
    "empty rows": with_empty_rows,
    "quotes": with_quotes,
    "typographic minus": lambda text: re.sub(r"(?<![\w ])-(?=\d)", "−", text),
}


def assert_same_after(change, paths):
    clean = read(paths)
    for path in paths:
        path.write_bytes(change(path.read_text(encoding="utf-8")))

    again = read(paths)

    assert (again.format, again.start, again.notes) == (clean.format, clean.start, clean.notes)
    assert (again.duration_s, again.device_rates) == (pytest.approx(clean.duration_s), clean.device_rates)
    for name in ("ppg", "acc") if clean.ppg is not None else ():
        if getattr(clean, name) is None:
            assert getattr(again, name) is None
            continue
        np.testing.assert_allclose(getattr(again, name), getattr(clean, name), atol=1e-4)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("writer", exports.TEXT_WRITERS + exports.LOG_WRITERS)
def test_another_encoding_or_line_ending_changes_nothing(tmp_path, writer, encoding):
    assert_same_after(ENCODINGS[encoding], writer(tmp_path))


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("writer", TABLES)
def test_another_layout_changes_nothing(tmp_path, writer, layout):
    assert_same_after(lambda text: LAYOUTS[layout](text).encode(), writer(tmp_path))
