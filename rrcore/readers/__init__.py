"""Turns a watch's export into a `Recording`. `formats` has the readers, and the rest serves them."""

import os
from collections.abc import Iterable
from datetime import date, tzinfo

from rrcore.recording import Recording

PathLike = str | os.PathLike[str]


def read(
    paths: PathLike | Iterable[PathLike],
    *more_paths: PathLike,
    fs: float | str | None = None,
    start: date | str | None = None,
    date_order: str | None = None,
    column: str | int | None = None,
    timezone: tzinfo | str | None = None,
    scratch: PathLike | None = None,
) -> Recording:
    """Read files, folders or zips as one recording. The format is recognised by content.

    Args:
        fs: The sampling rate in Hz of a table that has no usable times.
        start: When the recording began, in place of what the file says. A date alone is enough for a
            file that gives times of day.
        date_order: "dmy" or "mdy", for dates such as 01/02/2024.
        column: The column or EDF channel that holds the pulse, by name or by number from 1.
        timezone: The zone of times that carry none, such as "Europe/London". Without it, such times
            give a naive `start`.
        scratch: The folder in which to unpack, in place of the system's temporary one. Nothing is left there.

    Raises:
        AmbiguousFile: One of the options above is needed.
        RefusedFile: The files cannot be read.
    """
    # Imported here, because pandas takes longer to load than all the rest of rrcore.
    from rrcore.readers.dispatch import read_paths
    from rrcore.readers.options import Options

    first = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    return read_paths([*first, *more_paths], Options.parse(fs, start, date_order, column, timezone), scratch)
