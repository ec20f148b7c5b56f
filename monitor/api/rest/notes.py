from datetime import datetime

from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status

from monitor.api.rest.errors import cleaned
from monitor.api.rest.inputs import Body, Whole, require_staff
from monitor.api.rest.observations import StrikeIn
from monitor.care import notes
from monitor.care.forms.notes import CallForm, NoteForm
from monitor.care.models import Note
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for
from monitor.vitals.forms import StrikeForm

router = Router(tags=["Notes and calls"])


class SeenAlert(Body):
    id: Whole
    version: Whole


class NewNote(Body):
    text: str = Field("", description="A call may leave it out.")
    outcome: Note.Outcome | None = Field(None, description="With one, the note is a call.")
    alerts: list[SeenAlert] | None = Field(
        None, description="Those that the call was about. By default, all."
    )


class NoteOut(Schema):
    id: int
    patient_id: int
    time: datetime
    author: str | None = Field(None, validation_alias="author.username")
    text: str
    outcome: str = Field(description="Empty unless it is a call.")
    struck_at: datetime | None
    struck_reason: str


@router.post("/patients/{int:patient_id}/notes", response={201: NoteOut})
def write_note(request: SignedInRequest, patient_id: int, body: NewNote) -> Status[Note]:
    """A call in which they spoke acknowledges the alerts. One with no answer opens them again."""
    patient = patient_or_404(request.user, patient_id)
    require_staff(request.user)
    form = (CallForm if body.outcome else NoteForm)(body.model_dump(mode="json"))
    shown = None if body.alerts is None else {alert.id: alert.version for alert in body.alerts}
    return Status(201, notes.write(patient, request.user, **cleaned(form), shown=shown))


@router.post("/notes/{int:note_id}/strike", response=NoteOut)
def strike_note(request: SignedInRequest, note_id: int, body: StrikeIn) -> Note:
    """Strike out a mistaken note or call. It stays on the timeline, but answers no alert."""
    note = get_object_or_404(Note, pk=note_id, patient__in=patients_for(request.user))
    require_staff(request.user)
    notes.strike(note, request.user, **cleaned(StrikeForm(body.model_dump())))
    return note
