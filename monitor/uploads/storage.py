"""An upload's files in Django's storage, which is all that workers share besides the database.

Each upload has a randomly named folder. It holds the originals under numbers, the names they came with, and
the signals of its chunks.

A storage can take half a minute to fail, so nothing here may be called inside a transaction. When it fails,
these functions raise `StorageUnavailable`.
"""

import contextlib
import io
import json
import os
import re
import shutil
import tempfile
import time
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from django.conf import settings
from django.core.files import File
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.db.models.signals import post_delete
from django.dispatch import receiver

from monitor.uploads.errors import StorageUnavailable
from monitor.uploads.models import WatchSession, random_key
from monitor.work.outages import out_of_space
from rrcore import chunks
from rrcore.signals import Signals

ROOT = "sessions"
NAMES = "names.json"
PREVIEW = "preview.json"
SIGNALS_SUFFIX = ".npz"
SCRATCH_LIFETIME_S = 6 * 3600
PIECE_BYTES = 2**20


@contextlib.contextmanager
def outages_named() -> Iterator[None]:
    """Each storage backend has errors of its own. All but a missing file or a full disk become one."""
    try:
        yield
    except Exception as error:
        if isinstance(error, FileNotFoundError | StorageUnavailable) or out_of_space(error):
            raise
        # An OSError's own text may hold the name that a file came with.
        cause = getattr(error, "strerror", None) or str(error)
        raise StorageUnavailable(f"The file storage failed: {cause.rstrip('.')}.") from error


def save_originals(folder: str, files: Sequence[File]) -> None:
    for number, file in enumerate(files):
        _save(folder, str(number), file)
    _save(folder, NAMES, ContentFile(json.dumps([safe_name(file.name) for file in files]).encode()))
    _flush(f"{ROOT}/{folder}")
    _flush(ROOT)


def originals(session: WatchSession) -> list[tuple[str, str]]:
    """Each file as (a distinct relative path that ends in the name it came with, its name in the storage)."""
    if session.files_removed_at or session.stream_hour:
        return []
    seen: Counter[str] = Counter()
    found = []
    for number, name in enumerate(_load_json(session.folder, NAMES)):
        seen[name.lower()] += 1
        found.append((f"{seen[name.lower()]}/{name}", _path(session.folder, str(number))))
    return found


def safe_name(name: str | None) -> str:
    base = re.split(r"[/\\]", name or "")[-1]
    cleaned = re.sub(r"[^\w .()+-]", "_", base).encode()[-200:].decode(errors="ignore")
    return cleaned if cleaned.strip(". ") else "file"


@contextlib.contextmanager
def local_copies(session: WatchSession) -> Iterator[list[Path]]:
    """The originals as local files under the names they came with, which readers use as hints."""
    with tempfile.TemporaryDirectory(dir=scratch()) as directory:
        paths = []
        for name, stored in originals(session):
            paths.append(Path(directory, name))
            paths[-1].parent.mkdir(exist_ok=True)
            _fetch(stored, paths[-1])
        yield paths


def scratch() -> Path:
    """This machine's folder for files in transit."""
    folder = Path(settings.FILE_UPLOAD_TEMP_DIR or Path(settings.DATA_DIR, "tmp"))
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def clear_scratch() -> None:
    """Remove what killed processes left behind."""
    for entry in scratch().iterdir():
        with contextlib.suppress(FileNotFoundError):
            if entry.stat().st_mtime > time.time() - SCRATCH_LIFETIME_S:
                continue
            if entry.is_dir():
                shutil.rmtree(entry)
            else:
                entry.unlink()


def save_signals(folder: str, chunk: chunks.Chunk) -> str:
    """Store a chunk without loss, and return its file's name."""
    signals = chunk.signals
    arrays = {"place": [chunk.first_minute, chunk.minutes, chunk.lead], "ppg": signals.ppg, "fs": signals.fs}
    if signals.acc is not None:
        arrays |= {"acc": signals.acc, "acc_fs": signals.acc_fs}
    buffer = io.BytesIO()
    # numpy.savez_compressed offers only a level that costs more than estimating the chunk.
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for key, values in arrays.items():
            with archive.open(f"{key}.npy", "w") as member:
                np.save(member, _narrowed(np.asarray(values, dtype=np.float64)))
    name = random_key() + SIGNALS_SUFFIX
    _save(folder, name, ContentFile(buffer.getvalue()))
    return name


def load_signals(folder: str, name: str) -> chunks.Chunk:
    with np.load(io.BytesIO(_read(folder, name))) as archive:
        arrays = {key: archive[key].astype(np.float64) for key in archive.files}
    acc_fs = float(arrays["acc_fs"]) if "acc" in arrays else None
    first_minute, minutes, lead = map(int, arrays["place"])
    signals = Signals(arrays["ppg"], float(arrays["fs"]), arrays.get("acc"), acc_fs)
    return chunks.Chunk(first_minute, minutes, lead, signals)


def save_preview(folder: str, rows: Sequence[Sequence[str]]) -> None:
    """A file's first rows may name its wearer, so they too stay out of the database."""
    if PREVIEW in listing(f"{ROOT}/{folder}")[1]:
        remove_file(folder, PREVIEW)
    _save(folder, PREVIEW, ContentFile(json.dumps(rows).encode()))


def load_preview(folder: str) -> list[list[str]]:
    try:
        return _load_json(folder, PREVIEW)
    except (FileNotFoundError, StorageUnavailable):
        return []


@outages_named()
def size_of(folder: str, name: str) -> int:
    return default_storage.size(_path(folder, name))


def signal_files(folder: str) -> set[str]:
    return {name for name in listing(f"{ROOT}/{folder}")[1] if name.endswith(SIGNALS_SUFFIX)}


@outages_named()
def remove_file(folder: str, name: str) -> None:
    default_storage.delete(_path(folder, name))


def remove_folder_on_commit(folder: str) -> None:
    """What this fails to remove, `prune_uploads` finds as a stray."""
    transaction.on_commit(lambda: remove_folder(folder), robust=True)


@outages_named()
def remove_folder(folder: str) -> None:
    # A bucket that will not list hidden versions still owns up to them when a known name is deleted.
    for name in {NAMES, *listing(f"{ROOT}/{folder}")[1]}:
        remove_file(folder, name)
    default_storage.delete(f"{ROOT}/{folder}")


def folders() -> list[str]:
    return listing(ROOT)[0]


@outages_named()
def written_since(folder: str, time: datetime) -> bool:
    for name in listing(f"{ROOT}/{folder}")[1]:
        with contextlib.suppress(FileNotFoundError):
            if default_storage.get_modified_time(_path(folder, name)) >= time:
                return True
    return False


@outages_named()
def listing(path: str) -> tuple[list[str], list[str]]:
    try:
        return getattr(default_storage, "listdir_with_hidden", default_storage.listdir)(path)
    except FileNotFoundError:
        return [], []


@outages_named()
def save_at(stored: str, content: File) -> None:
    _flush(default_storage.save(stored, content))


@outages_named()
def pieces_of(stored: str) -> Iterator[bytes]:
    """A file of any size. If it is missing, this raises at once and not at the first piece."""
    file = default_storage.open(stored)

    def pieces() -> Iterator[bytes]:
        with outages_named(), file:
            yield from file.chunks(PIECE_BYTES)

    return pieces()


def is_unmounted() -> bool:
    """A shared folder that is not mounted looks as if all its files were gone."""
    try:
        return not Path(default_storage.path(ROOT)).exists()
    except NotImplementedError:
        return False


@receiver(post_delete, sender=WatchSession)
def remove_files_of_deleted_session(instance: WatchSession, **_: Any) -> None:
    remove_folder_on_commit(instance.folder)


def _path(folder: str, name: str) -> str:
    return f"{ROOT}/{folder}/{name}"


def _save(folder: str, name: str, content: File) -> None:
    save_at(_path(folder, name), content)


def _flush(stored: str) -> None:
    """A local file must be on the disk before a committed row points to it, or a power cut could lose it."""
    try:
        descriptor = os.open(default_storage.path(stored), os.O_RDONLY)
    except NotImplementedError:
        return
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@outages_named()
def _read(folder: str, name: str) -> bytes:
    with default_storage.open(_path(folder, name)) as file:
        return file.read()


def _load_json(folder: str, name: str) -> Any:
    return json.loads(_read(folder, name))


@outages_named()
def _fetch(stored: str, target: Path) -> None:
    try:
        target.hardlink_to(default_storage.path(stored))
    except (NotImplementedError, OSError):
        with default_storage.open(stored) as source, target.open("wb") as copy:
            shutil.copyfileobj(source, copy)


def _narrowed(values: np.ndarray) -> np.ndarray:
    with np.errstate(over="ignore"):
        narrow = values.astype(np.float32)
    return narrow if np.array_equal(narrow, values, equal_nan=True) else values
