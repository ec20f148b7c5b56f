"""Writing and striking out notes and calls."""

from collections.abc import Iterable, Mapping

from django.db.models import OuterRef, Subquery

from monitor.alerts import answers
from monitor.care.models import Note
from monitor.patients import audit
from monitor.patients.locks import locked
from monitor.patients.models import Patient, User
from monitor.patients.signals import facts_changed


def write(
    patient: Patient, user: User, text: str, outcome: str = "", shown: Mapping[int, int] | None = None
) -> Note:
    """With an `outcome` it is a call, about the alerts that were `shown` by id and version, or else all."""
    with locked(patient.pk):
        note = Note.objects.create(patient=patient, author=user, text=text, outcome=outcome)
        audit.record(user, "recorded a call" if outcome else "wrote a note", patient, str(note))
        if outcome:
            answers.record_call(note, user, shown)
    return note


def strike(note: Note, user: User, reason: str) -> bool:
    """False if somebody already has, whose name and reason then stay."""
    with locked(note.patient_id):
        if struck := note.mark_struck(user, reason, "struck out a note"):
            facts_changed.send(Note, patient_id=note.patient_id, since=note.time, is_new=False)
    return struck


def latest_of(patients: Iterable[Patient]) -> dict[int, list[Note]]:
    """By patient id, the latest note and the latest call, newest first: neither may hide the other."""
    theirs = Note.objects.not_struck().filter(patient=OuterRef("pk")).values("pk")
    each = Patient.objects.filter(pk__in=[patient.pk for patient in patients])
    pairs = each.values_list(
        Subquery(theirs.filter(outcome="")[:1]), Subquery(theirs.exclude(outcome="")[:1])
    )
    found: dict[int, list[Note]] = {}
    for note in Note.objects.filter(pk__in=[pk for pair in pairs for pk in pair if pk]).select_related(
        "author"
    ):
        found.setdefault(note.patient_id, []).append(note)
    return found
