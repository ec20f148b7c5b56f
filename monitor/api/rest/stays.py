"""Admitting, updating and discharging, for a hospital's own system."""

from datetime import date
from typing import Any

from django.db import transaction
from ninja import Field, Status
from ninja.errors import HttpError

from monitor.api.rest.errors import Invalid, cleaned
from monitor.api.rest.inputs import Body, Whole, require_admin, require_staff
from monitor.api.rest.patients import RecordOut, router
from monitor.care.forms.record import RecordForm, WholeRecordForm
from monitor.patients import details, stays
from monitor.patients.access import SignedInRequest, active_nurses, patient_or_404, wards_for
from monitor.patients.forms.patients import FlagsForm
from monitor.patients.models import Patient, User, Ward

_FOR_NURSES = {*RecordForm.Meta.fields, *FlagsForm.Meta.fields}


class ChangesIn(Body):
    """What is left out stays as it is, and null clears a value."""

    mrn: str | None = None
    name: str | None = None
    ward_id: Whole | None = Field(
        None, ge=0, lt=2**31, description="Another ward transfers or readmits them."
    )
    bed: str | None = Field(None, description="The label of a free bed on that ward.")
    birth_date: date | None = None
    pregnant: bool | None = None
    spo2_scale: Whole | None = None
    timezone: str | None = Field(None, description="An IANA name. Null is the ward's.")
    phone: str | None = None
    address: str | None = None
    next_of_kin: str | None = None
    next_of_kin_phone: str | None = None
    reason: str | None = Field(None, description="Why they are monitored.")
    allergies: str | None = None
    resuscitation: Patient.Resuscitation | None = None
    named_nurse: str | None = Field(None, description="The username of a nurse of that ward.")


class AdmissionIn(ChangesIn):
    """A new patient."""

    mrn: str
    name: str
    ward_id: Whole = Field(ge=0, lt=2**31)


class DischargeIn(Body):
    confirm: bool = Field(False, description="Needed if the patient has open alerts, which discharge closes.")


_UNCONFIRMED = DischargeIn(confirm=False)


@router.post("/patients", response={201: RecordOut}, url_name="list_patients")
def admit_patient(request: SignedInRequest, body: AdmissionIn) -> Status[Patient]:
    """Admit a new patient. A nurse may, to their own wards. To readmit one, set their ward_id."""
    require_staff(request.user)
    patient, given = Patient(), body.model_dump(exclude_unset=True, mode="json")
    place = _place(request.user, patient, given)
    _form(patient, place.ward, given)
    _move(patient, place, request.user)
    return Status(201, patient)


@router.patch("/patients/{int:patient_id}", response=RecordOut, url_name="get_patient")
@transaction.atomic
def update_patient(request: SignedInRequest, patient_id: int, body: ChangesIn) -> Patient:
    """Change the fields given. Only an admin may change the name, record number, time zone, ward or bed."""
    patient, given = (
        patient_or_404(request.user, patient_id),
        body.model_dump(exclude_unset=True, mode="json"),
    )
    (require_staff if _FOR_NURSES.issuperset(given) else require_admin)(request.user)
    if given.keys() & {"ward_id", "bed"}:
        _move(patient, _place(request.user, patient, given), request.user)
    details.save(_form(patient, patient.ward, given), request.user)
    return patient


@router.post("/patients/{int:patient_id}/discharge", response=RecordOut)
def discharge_patient(request: SignedInRequest, patient_id: int, body: DischargeIn = _UNCONFIRMED) -> Patient:
    """End the stay. With open alerts it answers 409, unless confirmed. For nurses and admins."""
    patient = patient_or_404(request.user, patient_id)
    require_staff(request.user)
    if not body.confirm and patient.alerts.unresolved().exists():
        warnings = stays.warnings(patient, None)
        raise HttpError(409, f"{' '.join(warnings)} Send confirm: true to discharge them anyway.")
    stays.discharge(patient, request.user)
    return patient


def _place(user: User, patient: Patient, given: dict[str, Any]) -> stays.Place:
    ward = wards_for(user).filter(pk=given.get("ward_id", patient.ward_id) or 0).first()
    if ward is None:
        raise Invalid({"ward_id": ["Give the id of one of your wards. Discharge has a route of its own."]})
    if "bed" not in given:
        return stays.Place(ward, patient.bed if ward == patient.ward else None)
    bed = next((bed for bed in ward.beds.all() if bed.label == given["bed"]), None)
    if given["bed"] and bed is None:
        raise Invalid({"bed": ["That ward has no such bed."]})
    return stays.Place(ward, bed)


def _move(patient: Patient, place: stays.Place, user: User) -> None:
    try:
        stays.move(patient, place, user)
    except stays.Conflict as conflict:
        raise HttpError(409, str(conflict)) from None


def _form(patient: Patient, ward: Ward | None, given: dict[str, Any]) -> WholeRecordForm:
    """The pages' own form, found valid, with only the fields that were given."""
    data = dict(given)
    if username := given.get("named_nurse"):
        data["named_nurse"] = next((one.pk for one in active_nurses() if one.username == username), 0)
    form = WholeRecordForm(data, instance=patient)
    form.offer_nurses_of(Ward.objects.filter(pk=ward.pk if ward else 0))
    form.fields = {name: field for name, field in form.fields.items() if name in given}
    cleaned(form)
    return form
