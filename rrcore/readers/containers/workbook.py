"""Turns each sheet of an Excel workbook into a text table, so that every reader takes workbooks."""

import csv
import warnings
import zipfile
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path

from rrcore.errors import RefusedFile
from rrcore.readers import limits
from rrcore.readers.containers.source import Source

MAX_ROWS = 1_048_576  # Excel's own limit.
MAX_COLUMNS = 256
# openpyxl streams the sheets, but holds the other parts in memory.
MAX_OTHER_BYTES = limits.MAX_WORKBOOK_BYTES // 8


def sheets(archive: zipfile.ZipFile, path: Path, source: Source, folder: Path) -> list[Source]:
    import openpyxl  # Slow to load, and seldom needed.

    sizes = {member.filename: member.file_size for member in archive.infolist()}
    other = sum(size for part, size in sizes.items() if not part.startswith("xl/worksheets/"))
    limits.check_bytes(sum(sizes.values()), limits.MAX_WORKBOOK_BYTES, "The unpacked workbook")
    limits.check_bytes(other, MAX_OTHER_BYTES, "The text in the workbook")
    try:
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            for number, sheet in enumerate(book.worksheets):
                sheet.reset_dimensions()  # Some writers declare the wrong ones.
                _write(sheet.iter_rows(values_only=True), folder / f"{number:05}")
    except limits.OverLimit:
        raise
    except Exception:  # openpyxl has no error of its own for a damaged file.
        raise RefusedFile("The workbook is damaged; save it again, or as CSV.") from None
    return [source.derived(file) for file in sorted(folder.iterdir())]


def _write(rows: Iterable[tuple[object, ...]], path: Path) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write("sep=\t\n")
        writer = csv.writer(file, delimiter="\t", lineterminator="\n")
        written = 0
        for row in islice(rows, MAX_ROWS):
            written += writer.writerow([_text(cell) for cell in row[:MAX_COLUMNS]])
            limits.check_bytes(written, limits.MAX_WORKBOOK_BYTES, "The unpacked workbook")


def _text(cell: object) -> str:
    if isinstance(cell, datetime | time):
        return cell.isoformat(timespec="milliseconds")
    if isinstance(cell, timedelta):
        return str(cell.total_seconds())
    return "" if cell is None else " ".join(str(cell).splitlines())
