"""Saves only what has changed in a row, because each column adds to the time that an update takes."""

import contextlib
from collections.abc import Iterator

from django.db.models import Model


@contextlib.contextmanager
def saving_changes(row: Model) -> Iterator[None]:
    """Save the fields to which the block gives another value, without the model's signals.

    Read the row under a lock that outlasts the block. Replace a list, because a change inside it is not seen.
    A row that is not stored yet is left for the caller to save.
    """
    before = vars(row).copy()
    yield
    changed = {
        name: value for name, value in vars(row).items() if name not in before or value != before[name]
    }
    if changed and row.pk:
        type(row)._default_manager.filter(pk=row.pk).update(**changed)
