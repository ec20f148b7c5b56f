"""Whatever is done to a file, the outcome is a sound recording or a plain refusal."""

import os
import tempfile
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rrcore import RefusedFile, read
from tests.rrcore.readers import exports

EXAMPLES = int(os.environ.get("DAMAGE_EXAMPLES", "15"))
JUNK = [
    b"\0" * 9,
    b'"',
    b"\n",
    b",",
    b";",
    b"-",
    b".",
    b"9" * 30,
    b"1e999",
    b"nan",
    b"\xff\xfe",
    b"<",
    b":",
    b" ",
]


def e4_zip(folder):
    return [exports.zipped(folder / "e4.zip", {path.name: path.read_bytes() for path in exports.e4(folder)})]


def tgz(folder):
    return [exports.tarred(folder / "e4.tgz", exports.e4(folder))]


def deflate64_zip(folder):
    return [exports.zipped_by_windows(folder / "e4.zip", exports.e4(folder)[0])]


def spelled_dates(folder):
    return exports.plain(folder, stamp=lambda t: exports.wall(t, "%d/%m/%Y %H:%M:%S.%f"))


def uncompressed_avro(folder):
    return exports.embraceplus(folder, seconds=1, codec="null")


def workbook(folder):
    book = openpyxl.Workbook()
    for line in exports.plain_lines(seconds=2):
        book.active.append(line.split(","))
    book.save(folder / "book.xlsx")
    return [folder / "book.xlsx"]


@cache
def contents(writer):
    with tempfile.TemporaryDirectory() as folder:
        return [(path.name, path.read_bytes()) for path in writer(Path(folder))]


@st.composite
def damaged(draw, content):
    """Up to four bytes or runs changed, half of them near the header, and perhaps the end cut off."""
    places = st.integers(0, len(content)) | st.integers(0, min(300, len(content)))
    insertions = st.sampled_from(JUNK) | st.binary(max_size=4)
    for at, removed, added in draw(st.lists(st.tuples(places, st.integers(0, 40), insertions), max_size=4)):
        content = content[:at] + added + content[at + (removed if removed % 2 else len(added)) :]
    return content[: draw(st.none() | places)]


def assert_sound(recording):
    assert 0 <= recording.duration_s < np.inf
    if recording.ppg is None:
        assert all(0 < rate.rr <= 100 and 0 <= rate.start_s < rate.end_s for rate in recording.device_rates)
        assert recording.device_rates
    else:
        assert len(recording.ppg) == round(recording.duration_s * recording.ppg_fs)
        assert recording.ppg_fs >= 10
        assert not np.isinf(recording.ppg).any()
        assert recording.acc is None or recording.acc.shape[1] == 3


@pytest.mark.parametrize(
    "writer",
    [
        *exports.TEXT_WRITERS,
        *exports.LOG_WRITERS,
        tgz,
        deflate64_zip,
        *exports.BINARY_WRITERS,
        e4_zip,
        spelled_dates,
        uncompressed_avro,
        workbook,
    ],
)
@settings(max_examples=EXAMPLES, derandomize=True, database=None, deadline=None)
@given(data=st.data())
def test_a_damaged_file_is_read_or_plainly_refused(writer, data):
    files = contents(writer)
    victim = data.draw(st.integers(0, len(files) - 1))
    with (
        tempfile.TemporaryDirectory() as folder,
        warnings.catch_warnings(action="error", category=RuntimeWarning),
    ):
        for number, (name, content) in enumerate(files):
            Path(folder, name).write_bytes(data.draw(damaged(content)) if number == victim else content)
        try:
            assert_sound(read(folder, timezone=data.draw(st.sampled_from([None, "Europe/London"]))))
        except RefusedFile as refusal:
            assert str(refusal).endswith((".", "?"))
            assert "\n" not in str(refusal)
