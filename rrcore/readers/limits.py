"""How much one upload may hold. docs/formats.md explains each limit."""

from rrcore.errors import RefusedFile

MB = 1024**2
GB = 1024**3

MAX_UPLOAD_BYTES = 8 * GB
MAX_UNPACKED_BYTES = 16 * GB
MAX_FILES = 50_000
MAX_ZIP_DEPTH = 2
MAX_FOLDER_DEPTH = 20

MAX_SPAN_DAYS = 15
MAX_SPAN_S = MAX_SPAN_DAYS * 86_400
MAX_SAMPLES = 160_000_000
MAX_DEVICE_RATES = 1_000_000

# Gaps take memory too, so a small file may not be mostly gap.
MAX_GAP_SAMPLES = 20_000_000
MAX_GAP_RATIO = 10

# Real signals shrink about fivefold in a zip.
MAX_PACKING_RATIO = 300
PACKING_RATIO_FROM_BYTES = 256 * MB

# These formats are decoded whole, or slowly.
MAX_WORKBOOK_BYTES = 512 * MB
MAX_AVRO_BYTES = 64 * MB
MAX_FIT_BYTES = 64 * MB
MAX_JSON_BYTES = 128 * MB
MAX_MATLAB_BYTES = 512 * MB
MAX_LINE_BYTES = 64 * MB


class OverLimit(RefusedFile):
    """Refuses the whole upload, where a damaged file is merely left out."""


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        amount = f"{limit // GB} GB" if limit >= GB else f"{limit // MB} MB"
        raise OverLimit(f"{what} is larger than the limit of {amount}; export a shorter period.")


def check_packing(size: int, packed_size: int) -> None:
    """Refuse a zip bomb before it is loaded. A reader that only streams has no need to."""
    if size > max(PACKING_RATIO_FROM_BYTES, MAX_PACKING_RATIO * packed_size):
        raise OverLimit(
            f"The archive unpacks to more than {MAX_PACKING_RATIO} times its size, which is too large for a "
            "real recording; export it again."
        )


def check_files(count: int) -> None:
    if count > MAX_FILES:
        raise OverLimit(f"There are more than {MAX_FILES:,} files; send only those from the watch.")


def check_samples(count: float) -> None:
    if count > MAX_SAMPLES:
        raise OverLimit(f"The recording has more than {MAX_SAMPLES:,} samples; send it in shorter parts.")


def check_span(seconds: float) -> None:
    if seconds > MAX_SPAN_S:
        raise OverLimit(f"The recording spans more than {MAX_SPAN_DAYS} days; send it in shorter parts.")


def check_grid(size: int, filled: int, fs: float) -> None:
    """Refuse an even grid of `size` samples, `filled` of them measured, before it is allocated."""
    check_span(size / fs)
    check_samples(size)
    if size - filled > max(MAX_GAP_SAMPLES, MAX_GAP_RATIO * filled):
        raise OverLimit("The parts of this recording are too far apart in time; send them one at a time.")


def check_rates(count: int) -> None:
    if count > MAX_DEVICE_RATES:
        raise OverLimit(f"The export has more than {MAX_DEVICE_RATES:,} rates; export a shorter period.")
