from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema, Status
from ninja.errors import HttpError
from ninja.pagination import paginate

from monitor.api.rest.inputs import Pages, require_staff
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for
from monitor.uploads import intake, receiving, sampling_check
from monitor.uploads.models import WatchSession

router = Router(tags=["Sessions"])

# Described by hand, because a declared file parameter would have the body read before access is checked.
UPLOAD = {
    "type": "object",
    "required": ["files"],
    "properties": {
        "files": {"type": "array", "items": {"type": "string", "format": "binary"}},
        "fs": {"type": "string", "default": "", "description": "The sampling rate in Hz."},
        "start": {"type": "string", "default": "", "description": "When the recording began, in ISO 8601."},
        "date_order": {"type": "string", "enum": ["dmy", "mdy"]},
        "column": {"type": "string", "default": "", "description": "The column with the pulse signal."},
        "timezone": {"type": "string", "default": "", "description": "Such as Europe/London."},
    },
}


class Question(Schema):
    option: str = Field(description="The form field that answers it when the same files are sent again.")
    choices: list[tuple[str, str]] = Field(description="Value and label. Empty where the answer is free.")


class SessionOut(Schema):
    id: int
    patient_id: int
    status: WatchSession.Status
    progress: float = Field(description="From 0 to 1.")
    error: str | None = Field(description="Why it failed, and what to do.")
    question: Question | None = Field(description="Set when the file is ambiguous, or an answer is in doubt.")
    format: str | None
    notes: list[str] = Field(description="What was left out or assumed.")
    created_at: datetime
    started_at: datetime | None = Field(description="When the recording began.")
    ended_at: datetime | None
    withdrawn_at: datetime | None
    is_in_doubt: bool = Field(description="Its pulse does not fit the patient's. The last note says how.")
    rate_confirmed_at: datetime | None

    @staticmethod
    def resolve_error(session: WatchSession) -> str | None:
        return session.error or None

    @staticmethod
    def resolve_question(session: WatchSession) -> dict[str, Any] | None:
        return session.question or None

    @staticmethod
    def resolve_format(session: WatchSession) -> str | None:
        return session.format or None


@router.post(
    "/patients/{int:patient_id}/sessions",
    response={202: SessionOut, 200: SessionOut},
    openapi_extra={"requestBody": {"required": True, "content": {"multipart/form-data": {"schema": UPLOAD}}}},
    url_name="sessions",
)
def upload(request: SignedInRequest, patient_id: int) -> Status[WatchSession]:
    """Send the files of one recording. The same content again gives 200 with the same `id`."""
    patient = patient_or_404(request.user, patient_id)
    files = receiving.receive(request)
    session, created = intake.accept(patient, files, request.user, request.POST)
    return Status(202 if created else 200, session)


@router.get("/patients/{int:patient_id}/sessions", response=list[SessionOut], url_name="sessions")
@paginate(Pages)
def list_sessions(request: SignedInRequest, patient_id: int) -> QuerySet[WatchSession]:
    """Newest first."""
    patient = patient_or_404(request.user, patient_id)
    audit.record_view(request, "viewed uploads by API", patient)
    return patient.sessions.uploads()


@router.get("/sessions/{int:session_id}", response=SessionOut)
def get_session(request: SignedInRequest, session_id: int) -> WatchSession:
    """Poll this until `status` is `done` or `failed`. It holds no vital signs, so it is not audited."""
    return get_object_or_404(WatchSession, pk=session_id, patient__in=patients_for(request.user))


@router.post("/sessions/{int:session_id}/confirm", response=SessionOut)
def confirm_sampling_rate(request: SignedInRequest, session_id: int) -> WatchSession:
    """Say that a sampling rate in doubt is right, and that the pulse has changed. For nurses and admins."""
    session = get_object_or_404(WatchSession, pk=session_id, patient__in=patients_for(request.user))
    require_staff(request.user)
    if not (sampling_check.confirm(session, request.user) or session.rate_confirmed_at):
        raise HttpError(409, "The sampling rate of this session is not in doubt.")
    return session
