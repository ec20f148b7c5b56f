"""Says what an upload is, when it holds nothing to read, and what to send in its place."""

import re

from rrcore.errors import RefusedFile
from rrcore.readers.containers.source import Source
from rrcore.readers.context import NoSignal, no_waveform
from rrcore.readers.formats import plain_table
from rrcore.readers.tables.table import Head

SEND_INSTEAD = "send the files that the watch's app exported, or a table with time and PPG columns"
OTHER_KINDS = {
    (b"%PDF",): f"This is a PDF document; {SEND_INSTEAD}.",
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8"): f"This is a picture; {SEND_INSTEAD}.",
    (b"7z\xbc\xaf", b"Rar!", b"\x28\xb5\x2f\xfd"): (
        "This archive is not a zip; unpack it and send the files, or choose zip when exporting."
    ),
    (b"\xd0\xcf\x11\xe0",): "This is an old or password-protected Office file; save it as xlsx or CSV.",
    (b"SQLite format 3",): f"This database is not an export of Health Connect; {SEND_INSTEAD}.",
    (b"\x89HDF",): "This is an HDF5 file, which cannot be read; export the recording as text or EDF.",
}
# The device, a pattern for the names or the opening of its files, and where its respiratory rates are.
EXPORTS = (
    (
        "Samsung Health",
        r"com\.samsung\.s?health",
        "wear the watch asleep, and send the file named com.samsung.health.respiratory_rate",
    ),
    (
        "Whoop",
        r"cycle start time|startzeit des zyklus|cycle timezone",
        "send sleeps.csv or physiological_cycles.csv",
    ),
    (
        "Oura",
        r"(?<![a-z])oura(?![a-z])|bedtime.start|dailyreadiness",
        "send sleepmodel.csv, or the trends with Respiratory Rate ticked",
    ),
    (
        "Withings",
        r"withings|raw_(sleep-monitor|tracker|bed|hr)_|^\W*start\W+duration\W+value",
        "send raw_sleep-monitor_respiratory-rate.csv under that name, as the others look the same",
    ),
    (
        "Garmin",
        r"di[_-]connect|sleepdata\.json|sleepstarttimestampgmt|udsfile",
        "send the files that end in sleepData.json, or .fit files",
    ),
    (
        "EmbracePlus",
        r"participant_full_id",
        "send the file that ends in respiratory-rate.csv, or the raw .avro files",
    ),
    (
        "Fitbit",
        r"fitbit|global export data",
        "send the files with Respiratory Rate in their names, or the whole Takeout",
    ),
    (
        "Apple Health",
        r"hk(quantity|category)typeidentifier|count/min",
        "send export.xml, or the table named RespiratoryRate",
    ),
)
MAX_FILES_TO_OPEN = 20
OPENING_CHARS = 600


def of_known_export(sources: list[Source]) -> NoSignal | None:
    """The refusal for a maker's export that lacks the file with the rates."""
    clues = [source.name for source in sources] + sorted({source.inner_folder for source in sources})
    clues += [_opening(source) for source in sources[:MAX_FILES_TO_OPEN]]
    for device, pattern, needed in EXPORTS:
        if any(re.search(pattern, clue, re.IGNORECASE) for clue in clues):
            return NoSignal(
                f"This is from {device}, but holds no respiratory rate or pulse waveform; {needed}."
            )
    return None


def of_unknown(sources: list[Source]) -> RefusedFile:
    largest = max(sources, key=lambda source: source.size, default=None)
    if largest is None:
        return RefusedFile(f"There are no files here; {SEND_INSTEAD}.")
    head = Head(largest)
    if not head.raw.strip(b"\xef\xbb\xbf\xff\xfe \t\r\n"):
        return RefusedFile("The file is empty; export it again.")
    if "<ClinicalDocument" in head.text:
        return RefusedFile("This is Apple Health's clinical document; send export.xml, or the whole zip.")
    if kind := next((message for magic, message in OTHER_KINDS.items() if head.raw.startswith(magic)), None):
        return RefusedFile(kind)
    if known := of_known_export(sources):
        return known
    if re.search(r'(?i)"(bpm|heart_?rate)"', head.text):
        return no_waveform("heart rate", plain_table.NEEDED)
    if largest.name.lower().endswith(".dat") and not head.text:
        return RefusedFile("This may be the samples of a WFDB record; send its .hea file along with it.")
    return RefusedFile(f"This is not a format that can be read; {SEND_INSTEAD}.")


def _opening(source: Source) -> str:
    try:
        return Head(source).text[:OPENING_CHARS]
    except RefusedFile:
        return ""
