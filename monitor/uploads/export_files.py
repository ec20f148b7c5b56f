"""The stored parts of patients' exports. They are copies, so backups leave them out.

A part's name begins with its patient and its export, so it can be removed even if no row names it.
"""

from typing import IO

from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage

from monitor.uploads import storage
from monitor.uploads.models import random_key

ROOT = "exports"


def save(patient_id: int, key: str, content: IO[bytes]) -> str:
    name = f"{patient_id}-{key}-{random_key()}"
    storage.save_at(path(name), File(content))
    return name


def path(name: str) -> str:
    return f"{ROOT}/{name}"


def names() -> list[str]:
    return storage.listing(ROOT)[1]


def key_of(name: str) -> str:
    return name.partition("-")[2].partition("-")[0]


def on_disk(size: int) -> int:
    """How much of this machine's disk stored parts of this size take."""
    return size if isinstance(default_storage, FileSystemStorage) else 0


@storage.outages_named()
def remove(name: str) -> None:
    default_storage.delete(path(name))


def remove_all_of(patient_id: int) -> None:
    for name in names():
        if name.startswith(f"{patient_id}-"):
            remove(name)
