from collections.abc import Callable
from datetime import datetime
from typing import Any, Self

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from ninja import Field, Query, Router, Schema, Status
from ninja.pagination import paginate
from pydantic import PrivateAttr, ValidationError, model_validator

from monitor.alerts.board import status_now
from monitor.api.rest.errors import Invalid, InvalidForm, by_field, cleaned, in_words
from monitor.api.rest.inputs import Pages, Span, require_staff
from monitor.api.rest.observations import ObservationOut, StrikeIn, VitalSignsIn
from monitor.care import check_ins, corrections
from monitor.care.forms.check_in import CheckInForm
from monitor.care.models import CheckIn
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for
from monitor.vitals.forms import StrikeForm

router = Router(tags=["Check-ins"])


class CheckInIn(VitalSignsIn):
    feeling: CheckIn.Feeling
    breathless: CheckIn.Breathless | None = None
    chest_pain: bool | None = None
    confusion: bool | None = Field(None, description="Newly confused or hard to wake. It sets acvpu.")
    confirm_no_breaths: bool | None = Field(None, description="An rr of 0 waits for this.", examples=[False])

    _slips: dict[str, list[str]] = PrivateAttr(default_factory=dict)
    _has_feeling: bool = PrivateAttr(default=True)

    @model_validator(mode="wrap")
    @classmethod
    def _set_slips_aside(cls, sent: Any, validate: Callable[[Any], Self]) -> Self:
        """A field of the wrong type or name must not take the others with it."""
        try:
            return validate(sent)
        except ValidationError as error:
            if not isinstance(sent, dict) or not all(each["loc"] for each in error.errors()):
                raise
            slips = by_field(error.errors())
        sound = {name: value for name, value in sent.items() if name not in slips}
        body = validate({"feeling": CheckIn.Feeling.SAME} | sound)
        body = body.model_copy(update=dict.fromkeys(slips.keys() & {"feeling"}))
        body._slips, body._has_feeling = slips, sent.get("feeling") is not None
        return body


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
    struck_at: datetime | None
    struck_by: str | None = Field(None, validation_alias="struck_by.username")
    struck_reason: str


class RecordedOut(CheckInOut):
    ring: str | None = Field(description="Tell the patient to ring now: ward or emergency. Null is not well.")


class SlipOut(Schema):
    detail: str
    errors: dict[str, list[str]]
    check_in: CheckInOut | None = Field(None, description="The sound part, if it could not wait.")
    ring: str | None = None


class _Form(CheckInForm):
    """With the slips that the schema has found already."""

    def __init__(self, body: CheckInIn) -> None:
        super().__init__(dict(body))
        self.slips, self.has_feeling = body._slips, body._has_feeling

    def clean(self) -> None:
        for name, messages in self.slips.items():
            self.errors[name] = self.error_class(messages)
            self.cleaned_data.pop(name, None)
        super().clean()

    @property
    def cannot_wait(self) -> bool:
        """Values that come without a word of how the patient feels are no check-in."""
        return self.has_warning or ((self.has_feeling or bool(self.answers)) and super().cannot_wait)


@router.get("/patients/{int:patient_id}/check-ins", response=list[CheckInOut], url_name="check_ins")
@paginate(Pages)
def list_check_ins(
    request: SignedInRequest, patient_id: int, span: Query[Span], include_struck: bool = False
) -> QuerySet[CheckIn]:
    """Newest first."""
    patient = patient_or_404(request.user, patient_id)
    audit.record_view(request, "viewed check-ins by API", patient)
    related = (f"observation__{name}" for name in ("entered_by", "struck_by", "charted"))
    rows = CheckIn.objects.filter(patient=patient).select_related("struck_by", *related)
    return span.narrow(rows if include_struck else rows.not_struck(), "time")


@router.post(
    "/patients/{int:patient_id}/check-ins", response={201: RecordedOut, 422: SlipOut}, url_name="check_ins"
)
def record_check_in(request: SignedInRequest, patient_id: int, body: CheckInIn) -> Status[Any]:
    """How the patient feels, with anything that they measured. The values count as the patient's own.

    A slip gets 422, but the symptoms and sound values beside it are stored. Send it all again, corrected,
    within 30 minutes, and it completes the same check-in.
    """
    patient, form = patient_or_404(request.user, patient_id), _Form(body)
    received, errors = corrections.receive(patient, request.user, form), InvalidForm(form).errors
    if received is None:
        raise Invalid(errors)
    check_in, whom = CheckIn.objects.get(pk=received.pk), status_now(patient).ring
    ring = check_in.ring = whom and whom.name.lower()  # type: ignore[attr-defined]
    if not errors:
        return Status(201, check_in)
    # An app may show no more of a refusal than its sentence.
    advice = {"emergency": "Ring your emergency number now. ", "ward": "Ring your ward now. "}.get(
        ring or "", ""
    )
    detail = f"{advice}Only part of the check-in was stored. {in_words(errors)}"
    return Status(422, {"detail": detail, "errors": errors, "check_in": check_in, "ring": ring})


@router.post("/check-ins/{int:check_in_id}/strike", response=CheckInOut)
def strike_check_in(request: SignedInRequest, check_in_id: int, body: StrikeIn) -> CheckIn:
    """Strike out a mistaken check-in, with its values. It stays on record, but counts towards nothing."""
    check_in = get_object_or_404(CheckIn, pk=check_in_id, patient__in=patients_for(request.user))
    require_staff(request.user)
    check_ins.strike(check_in, request.user, **cleaned(StrikeForm(body.model_dump())))
    return CheckIn.objects.get(pk=check_in.pk)
