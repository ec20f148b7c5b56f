"""The one lock per patient, under which their record changes."""

import contextlib
from collections.abc import Iterator

from django.db import connection, transaction

from monitor.patients.models import Patient


@contextlib.contextmanager
def locked(patient_id: int) -> Iterator[None]:
    """A transaction that is alone in changing this patient's record. On SQLite every transaction is."""
    with transaction.atomic():
        if connection.vendor != "sqlite":
            list(Patient.objects.filter(pk=patient_id).select_for_update(no_key=True).values_list("pk"))
        yield
