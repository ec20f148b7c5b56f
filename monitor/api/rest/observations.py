from datetime import datetime
from typing import Literal

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema, Status
from ninja.pagination import paginate
from pydantic import SkipValidation

from monitor.api.rest.errors import cleaned
from monitor.api.rest.inputs import Body, Moment, Pages, Span, require_staff
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for
from monitor.vitals import observations
from monitor.vitals.forms import ObservationForm, StrikeForm
from monitor.vitals.models import Consciousness, Observation
from monitor.vitals.precedence import Origin

router = Router(tags=["Observations"])


# The form's own fields read the numbers, as they do for the pages.
_Whole = SkipValidation[int | None]
_Decimal = SkipValidation[float | None]


class VitalSignsIn(Body):
    taken_at: Moment | None = Field(None, description="Now by default. Without an offset it is UTC.")
    rr: _Whole = Field(None, description="Breaths per minute, counted by hand.", examples=[16])
    spo2: _Whole = Field(None, description="Per cent.", examples=[97])
    on_oxygen: bool | None = Field(None, examples=[False])
    systolic_bp: _Whole = Field(None, description="In mmHg.", examples=[124])
    diastolic_bp: _Whole = Field(None, description="In mmHg. No part of NEWS2.", examples=[78])
    pulse: _Whole = Field(None, description="Beats per minute.", examples=[72])
    acvpu: Consciousness | None = None
    temperature_c: _Decimal = Field(None, examples=[36.8])


class ObservationIn(VitalSignsIn):
    unrecordable: list[Literal["systolic_bp", "pulse"]] | None = Field(
        None, description="What was tried and could not be found. It raises a critical alert.", examples=[[]]
    )


class StrikeIn(Body):
    reason: str


class ObservationOut(Schema):
    id: int
    patient_id: int
    taken_at: datetime
    entered_at: datetime
    entered_by: str | None = Field(None, validation_alias="entered_by.username")
    origin: Origin = Field(description="A nurse (hand), the patient or a carer, or a device.")
    device_id: int | None = Field(description="The device that sent it, where that is known.")
    lasted_s: int | None = Field(
        description="For how many seconds of the three minutes around it a device's value was as bad."
    )
    rr: int | None
    spo2: int | None
    spo2_scale: int
    on_oxygen: bool | None
    systolic_bp: int | None
    diastolic_bp: int | None
    pulse: int | None
    acvpu: Consciousness | None
    temperature_c: float | None
    unrecordable: list[str] = Field(description="What was tried and could not be found, and so is null.")
    news2_total: int | None = Field(
        None, validation_alias="charted.score.total", description="Set if it completed a set of seven."
    )
    struck_at: datetime | None
    struck_by: str | None = Field(None, validation_alias="struck_by.username")
    struck_reason: str

    @staticmethod
    def resolve_systolic_bp(entry: Observation) -> int | None:
        return None if "systolic_bp" in entry.unrecordable else entry.systolic_bp

    @staticmethod
    def resolve_pulse(entry: Observation) -> int | None:
        return None if "pulse" in entry.unrecordable else entry.pulse


@router.get("/patients/{int:patient_id}/observations", response=list[ObservationOut], url_name="observations")
@paginate(Pages)
def list_observations(
    request: SignedInRequest, patient_id: int, span: Query[Span], include_struck: bool = False
) -> QuerySet[Observation]:
    """Newest first."""
    patient = patient_or_404(request.user, patient_id)
    audit.record_view(request, "viewed observations by API", patient)
    entries = Observation.objects.filter(patient=patient).select_related("entered_by", "struck_by", "charted")
    return span.narrow(entries if include_struck else entries.not_struck(), "taken_at")


@router.post(
    "/patients/{int:patient_id}/observations", response={201: ObservationOut}, url_name="observations"
)
def record_observation(request: SignedInRequest, patient_id: int, body: ObservationIn) -> Status[Observation]:
    """Record any of the seven vital signs. For nurses and admins."""
    patient = patient_or_404(request.user, patient_id)
    require_staff(request.user)
    cleaned(form := ObservationForm(dict(body)))
    recorded = observations.record(patient, request.user, **form.values)
    return Status(201, Observation.objects.get(pk=recorded.pk))


@router.post("/observations/{int:observation_id}/strike", response=ObservationOut)
def strike_observation(request: SignedInRequest, observation_id: int, body: StrikeIn) -> Observation:
    """Strike out a mistaken entry. It stays on record, but counts towards nothing."""
    observation = get_object_or_404(Observation, pk=observation_id, patient__in=patients_for(request.user))
    require_staff(request.user)
    observations.strike(observation, request.user, **cleaned(StrikeForm(body.model_dump())))
    return observation
