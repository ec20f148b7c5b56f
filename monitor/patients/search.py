"""Finding a patient whatever the case and accents, which neither database does by itself everywhere."""

import unicodedata
from collections.abc import Callable

from django.db.models import QuerySet

from monitor.patients.models import Patient

# Unicode does not take these apart.
_UNACCENTED = str.maketrans({**dict(zip("’øłđıħ", "'oldih", strict=True)), "æ": "ae", "œ": "oe"})


def matcher(search: str) -> Callable[[str], bool]:
    """Tells whether a text holds every word of the search."""
    words = _plain(search).replace(",", " ").split()
    return lambda text: not words or all(map(_plain(text).__contains__, words))


def by_name_or_number(patients: QuerySet[Patient], search: str) -> QuerySet[Patient]:
    if not search.strip():
        return patients
    matches, rows = matcher(search), patients.values_list("pk", "name", "mrn")
    return patients.filter(pk__in=[pk for pk, name, mrn in rows if matches(f"{name} {mrn}")])


def _plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_UNACCENTED))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
