from datetime import datetime

from django.db.models import QuerySet
from ninja import Field, Query, Router, Schema, Status
from ninja.pagination import paginate

from monitor.alerts.board import status_now
from monitor.api.rest.errors import cleaned
from monitor.api.rest.inputs import Pages, Span
from monitor.api.rest.observations import ObservationIn, ObservationOut
from monitor.care import check_ins
from monitor.care.models import CheckIn
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404
from monitor.vitals.forms import FullObservationForm

router = Router(tags=["Check-ins"])


class CheckInIn(ObservationIn):
    feeling: CheckIn.Feeling
    breathless: CheckIn.Breathless | None = None
    chest_pain: bool | None = None
    confusion: bool | None = Field(None, description="Newly confused or hard to wake. It sets acvpu.")


class CheckInOut(Schema):
    id: int
    patient_id: int
    time: datetime
    feeling: str = Field(description="Empty where it was not answered, as is breathless.")
    breathless: str
    chest_pain: bool | None
    confusion: bool | None
    warnings: list[str] = Field(description="The answers that alert the nurses.")
    observation: ObservationOut | None


class RecordedOut(CheckInOut):
    ring: str | None = Field(description="Tell the patient to ring now: ward or emergency. Null is not well.")


class _Measurements(FullObservationForm):
    needs_measurement = False


@router.get("/patients/{int:patient_id}/check-ins", response=list[CheckInOut], url_name="check_ins")
@paginate(Pages)
def list_check_ins(request: SignedInRequest, patient_id: int, span: Query[Span]) -> QuerySet[CheckIn]:
    """Newest first."""
    patient = patient_or_404(request.user, patient_id)
    audit.record_view(request, "viewed check-ins by API", patient)
    related = (f"observation__{name}" for name in ("entered_by", "struck_by", "charted"))
    return span.narrow(patient.check_ins.select_related(*related), "time")


@router.post("/patients/{int:patient_id}/check-ins", response={201: RecordedOut}, url_name="check_ins")
def record_check_in(request: SignedInRequest, patient_id: int, body: CheckInIn) -> Status[CheckIn]:
    """How the patient feels, with anything that they measured. The values count as the patient's own."""
    patient = patient_or_404(request.user, patient_id)
    answers = body.model_dump(include=set(check_ins.ANSWERS), exclude_none=True, mode="json")
    values = cleaned(_Measurements(body.model_dump()))
    check_in = CheckIn.objects.get(pk=check_ins.record(patient, request.user, **answers, **values).pk)
    ring = status_now(patient).ring
    check_in.ring = ring and ring.name.lower()  # type: ignore[attr-defined]
    return Status(201, check_in)
