from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from ninja import Field, Router, Schema
from ninja.pagination import paginate

from monitor.alerts.board import status_now
from monitor.alerts.rules.status import LOOKS
from monitor.api.rest.inputs import Pages, matching
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for, wards_for
from monitor.patients.models import Patient, Ward
from monitor.vitals.assessment import Part
from monitor.vitals.precedence import Origin, Value
from monitor.vitals.signs import is_unrecordable

router = Router(tags=["Patients"])
STATUSES = dict.fromkeys(looks.api_name for looks in LOOKS.values())


class WardOut(Schema):
    id: int
    name: str
    timezone: str


class PatientOut(Schema):
    id: int
    mrn: str = Field(description="The record number.")
    name: str
    birth_date: date | None
    ward_id: int | None = Field(description="Null once discharged.")
    bed: str | None
    simulated: bool

    @staticmethod
    def resolve_bed(patient: Patient) -> str | None:
        return patient.bed.label if patient.bed else None


class RecordOut(PatientOut):
    pregnant: bool
    spo2_scale: int
    timezone: str = Field(description="Empty is the ward's. Other empty text means not recorded.")
    admitted_at: datetime
    discharged_at: datetime | None
    phone: str
    address: str
    next_of_kin: str
    next_of_kin_phone: str
    reason: str
    allergies: str
    resuscitation: str
    named_nurse: str | None = Field(None, validation_alias="named_nurse.username")


class CurrentRateOut(Schema):
    rr: int
    time: datetime = Field(description="When it was measured. It may be old.")
    origin: Origin
    confidence: float | None
    agreement: float | None
    csr: float | None


def _value_of(measured: Part | Value) -> Any:
    return "unrecordable" if is_unrecordable(measured.name, measured.value) else measured.value


class ValueOut(Schema):
    value: bool | int | float | str
    origin: Origin
    time: datetime

    resolve_value = staticmethod(_value_of)


class PartOut(Schema):
    name: str
    value: bool | int | float | str | None
    score: int | None
    origin: Origin | None
    time: datetime | None
    recent: bool = Field(description="Only recent parts count towards the total and the lower bound.")
    caveat: str | None = Field(description="Why this value completes no total of low risk.")
    outranked: list[ValueOut] = Field(description="Values from other origins, which do not count.")

    resolve_value = staticmethod(_value_of)

    @staticmethod
    def resolve_caveat(part: Part) -> str | None:
        return part.caveat or None


class CompleteScoreOut(Schema):
    time: datetime
    total: int = Field(validation_alias="score.total")
    risk: str = Field(validation_alias="score.risk")


class ResponseOut(Schema):
    frequency: str
    advice: str


class News2Out(Schema):
    status: str = Field(description=f"As on the board: {', '.join(STATUSES)}.")
    reasons: list[str] = Field(description="The signs that are wrong, and what is in doubt.")
    current: CurrentRateOut | None = Field(description="The current respiratory rate.")
    not_applicable: str | None = Field(description="Why NEWS2 is not for this patient.")
    spo2_scale: int
    parts: list[PartOut]
    total: int | None = Field(description="Null unless all seven parts are recent.")
    risk: str | None
    lower_bound: int = Field(description="The sum of the recent parts. It may raise concern, never reassure.")
    response: ResponseOut | None
    due_at: datetime | None
    last_complete: CompleteScoreOut | None


@router.get("/wards", response=list[WardOut])
@paginate(Pages)
def list_wards(request: SignedInRequest) -> QuerySet[Ward]:
    return wards_for(request.user)


@router.get("/patients", response=list[PatientOut], url_name="list_patients")
@paginate(Pages)
def list_patients(
    request: SignedInRequest, mrn: str | None = None, ward_id: int | None = None
) -> QuerySet[Patient]:
    audit.record_view(request, "listed patients by API")
    return (
        matching(patients_for(request.user), mrn=mrn, ward__pk=ward_id).select_related("bed").order_by("pk")
    )


@router.get("/patients/{int:patient_id}", response=RecordOut, url_name="get_patient")
def get_patient(request: SignedInRequest, patient_id: int) -> Patient:
    patient = patient_or_404(request.user, patient_id)
    audit.record_view(request, "viewed patient by API", patient)
    return patient


@router.get("/patients/{int:patient_id}/news2", response=News2Out, summary="Get current rate and NEWS2")
def get_news2(request: SignedInRequest, patient_id: int) -> dict[str, Any]:
    patient = patient_or_404(request.user, patient_id)
    audit.record_view(request, "viewed NEWS2 by API", patient)
    status = status_now(patient)
    assessment = status.assessment
    scored = ("current", "spo2_scale", "parts", "total", "risk", "lower_bound")
    return {name: getattr(assessment, name) for name in scored} | {
        "status": status.looks.api_name,
        "reasons": [status.worded(reason) for reason in status.reasons],
        "not_applicable": assessment.not_applicable or None,
        "response": status.response,
        "due_at": status.due_at,
        "last_complete": assessment.charted,
    }
