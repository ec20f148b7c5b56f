from typing import Any

from django.shortcuts import get_object_or_404
from ninja import Field, Router, Schema

from monitor.alerts import thresholds
from monitor.alerts.forms import ThresholdForm
from monitor.alerts.models import Threshold
from monitor.alerts.rules.limits import combined
from monitor.api.rest.errors import cleaned
from monitor.api.rest.inputs import Body, Number, Whole, require_admin, require_staff
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, wards_for

router = Router(tags=["Thresholds"])


def _limit(name: str) -> Any:
    return Field(None, description=str(ThresholdForm.base_fields[name].help_text))


class Limits(Body):
    rr_high: Whole | None = _limit("rr_high")
    rr_low: Whole | None = _limit("rr_low")
    persistence_minutes: Whole | None = _limit("persistence_minutes")
    min_confidence: Number | None = _limit("min_confidence")
    rise: Whole | None = _limit("rise")
    news2_total: Whole | None = _limit("news2_total")
    stale_minutes: Whole | None = _limit("stale_minutes")
    escalate_minutes: Whole | None = _limit("escalate_minutes")
    silence_minutes: Whole | None = _limit("silence_minutes")
    spo2_low: Whole | None = _limit("spo2_low")
    pulse_low: Whole | None = _limit("pulse_low")
    pulse_high: Whole | None = _limit("pulse_high")
    systolic_low: Whole | None = _limit("systolic_low")
    systolic_high: Whole | None = _limit("systolic_high")
    temperature_low: Number | None = _limit("temperature_low")
    temperature_high: Number | None = _limit("temperature_high")


class ThresholdsOut(Schema):
    own: Limits = Field(description="What is set at this level. Null is inherited.")
    effective: Limits = Field(description="What is in force.")


@router.get("/thresholds", response=ThresholdsOut, url_name="site_thresholds")
def get_site_thresholds(request: SignedInRequest) -> ThresholdsOut:
    return _show(request, thresholds.threshold_of())


@router.put("/thresholds", response=ThresholdsOut, url_name="site_thresholds")
def set_site_thresholds(request: SignedInRequest, body: Limits) -> ThresholdsOut:
    """Replace the site's values. One that is left out goes back to its default. For admins."""
    return _replace(request, thresholds.threshold_of(), body)


@router.get("/wards/{int:ward_id}/thresholds", response=ThresholdsOut, url_name="ward_thresholds")
def get_ward_thresholds(request: SignedInRequest, ward_id: int) -> ThresholdsOut:
    return _show(request, _of_ward(request, ward_id))


@router.put("/wards/{int:ward_id}/thresholds", response=ThresholdsOut, url_name="ward_thresholds")
def set_ward_thresholds(request: SignedInRequest, ward_id: int, body: Limits) -> ThresholdsOut:
    """Replace the ward's values. One that is left out is inherited from the site. For admins."""
    return _replace(request, _of_ward(request, ward_id), body)


@router.get("/patients/{int:patient_id}/thresholds", response=ThresholdsOut, url_name="patient_thresholds")
def get_patient_thresholds(request: SignedInRequest, patient_id: int) -> ThresholdsOut:
    patient = patient_or_404(request.user, patient_id)
    shown = _show(request, thresholds.threshold_of(patient=patient))
    audit.record_view(request, "viewed thresholds by API", patient)
    return shown


@router.put("/patients/{int:patient_id}/thresholds", response=ThresholdsOut, url_name="patient_thresholds")
def set_patient_thresholds(request: SignedInRequest, patient_id: int, body: Limits) -> ThresholdsOut:
    """Replace the patient's values. One that is left out is inherited from the ward. For admins."""
    return _replace(request, thresholds.threshold_of(patient=patient_or_404(request.user, patient_id)), body)


def _of_ward(request: SignedInRequest, ward_id: int) -> Threshold:
    return thresholds.threshold_of(ward=get_object_or_404(wards_for(request.user), pk=ward_id))


def _show(request: SignedInRequest, row: Threshold) -> ThresholdsOut:
    require_staff(request.user)
    if row.patient:
        limits = thresholds.limits_of(row.patient)
    else:
        limits = combined(*thresholds.inherited_by(row), row.values)
    effective = {name: getattr(limits, name) for name in row.values}
    return ThresholdsOut(own=Limits(**row.values), effective=Limits(**effective))


def _replace(request: SignedInRequest, row: Threshold, body: Limits) -> ThresholdsOut:
    require_admin(request.user)
    form = ThresholdForm(body.model_dump(), instance=row)
    cleaned(form)
    return _show(request, form.save_by(request.user))
