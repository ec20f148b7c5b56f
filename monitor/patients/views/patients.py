from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models.functions import Lower
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from monitor.patients import audit, details, stays
from monitor.patients.access import (
    SignedInRequest,
    active_nurses,
    patient_or_404,
    patients_for,
    role_required,
    wards_for,
)
from monitor.patients.forms import posted
from monitor.patients.forms.editing import edit_view
from monitor.patients.forms.filters import PatientFilter
from monitor.patients.forms.patients import AdmissionForm, FlagsForm, MoveForm, PatientForm
from monitor.patients.models import Patient, Role

PAGE_SIZE = 50


@role_required(Role.ADMIN)
def index(request: SignedInRequest) -> HttpResponse:
    form = PatientFilter(request.GET)
    patients = form.narrow(patients_for(request.user)).select_related("ward", "bed", "user")
    page = Paginator(patients.order_by(Lower("name"), "pk"), PAGE_SIZE).get_page(request.GET.get("page"))
    audit.record_view(request, "viewed the patient list")
    return render(request, "patients/list.html", {"form": form, "page": page})


@role_required(Role.ADMIN)
def admit(request: SignedInRequest) -> HttpResponse:
    form = AdmissionForm(posted(request))
    if form.is_valid() and _moved(request, form.instance, form):
        return redirect("patients:edit", form.instance.pk)
    context = {"form": form, "has_wards": wards_for(request.user).exists()}
    return render(request, "patients/admit.html", context)


@role_required(Role.ADMIN)
@edit_view
def edit(request: SignedInRequest, pk: int) -> HttpResponse:
    form = PatientForm(posted(request), instance=patient_or_404(request.user, pk))
    if not form.is_valid():
        return _patient_page(request, pk, form=form)
    _save(request, form)
    return redirect("patients:edit", pk)


@role_required(Role.NURSE, Role.ADMIN)
@edit_view
def flags(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    form = FlagsForm(posted(request), instance=patient)
    if not form.is_valid():
        audit.record_view(request, "viewed patient details", patient)
        return render(request, "patients/flags.html", {"form": form, "patient": patient})
    _save(request, form)
    return redirect("dashboard:patient", pk)


@role_required(Role.ADMIN)
@require_POST
@edit_view
def move(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    form = MoveForm(request.POST, patient=patient)
    if form.is_valid() and (question := _confirmation(request, patient, form)):
        return question
    if form.is_valid() and _moved(request, patient, form):
        return redirect("patients:edit", pk)
    return _patient_page(request, pk, move_form=form)


@role_required(Role.ADMIN)
@require_POST
def discharge(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    if question := _confirmation(request, patient, None):
        return question
    stays.discharge(patient, request.user)
    messages.success(request, "Discharged. Their readings are kept, and no ward is watching them.")
    return redirect("patients:edit", pk)


def _confirmation(request: SignedInRequest, patient: Patient, form: MoveForm | None) -> HttpResponse | None:
    """The page that asks, if there is a warning that has not been confirmed. A discharge has no form."""
    place = form.cleaned_data["place"] if form else None
    warnings = stays.warnings(patient, place.ward if place else None)
    if not warnings or "confirmed" in request.POST:
        return None
    audit.record_view(request, "viewed patient details", patient)
    verb = "Transfer" if place else "Discharge"
    context = {"patient": patient, "form": form, "place": place, "verb": verb, "warnings": warnings}
    return render(request, "patients/confirm_move.html", context)


def _moved(request: SignedInRequest, patient: Patient, form: AdmissionForm | MoveForm) -> bool:
    place = form.cleaned_data["place"]
    try:
        stays.move(patient, place, request.user)
    except stays.Conflict as conflict:
        form.add_error("place", str(conflict))
        return False
    messages.success(request, f"The patient is now on {place}.")
    if not active_nurses().filter(wards=place.ward).exists():
        messages.warning(request, f"{place.ward} has no nurse. Give it one on the Staff page.")
    return True


def _save(request: SignedInRequest, form: FlagsForm) -> None:
    details.save(form, request.user)
    messages.success(request, "Saved.")


def _patient_page(request: SignedInRequest, pk: int, **refused_forms: object) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    audit.record_view(request, "viewed patient details", patient)
    context = {
        "patient": patient,
        "form": PatientForm(instance=patient),
        "move_form": MoveForm(patient=patient),
        "discharge_warnings": stays.warnings(patient, None),
    }
    return render(request, "patients/edit.html", context | refused_forms)
