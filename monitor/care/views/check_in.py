"""The check-in, for the patient and for a nurse who takes it over the phone."""

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_http_methods, require_safe

from monitor.alerts.board import status_now
from monitor.care import corrections
from monitor.care.forms.check_in import CheckInPageForm
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for, role_required
from monitor.patients.forms import posted
from monitor.patients.models import Patient, Role


@role_required(Role.PATIENT)
@require_http_methods(["GET", "HEAD", "POST"])
def own(request: SignedInRequest) -> HttpResponse:
    patient = patients_for(request.user).select_related("ward").first()
    return _respond(request, patient) if patient else redirect("uploads:mine")


@role_required(Role.NURSE, Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def for_patient(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    audit.record_view(request, "viewed the check-in form", patient)
    return _respond(request, patient)


@role_required(Role.PATIENT)
@require_safe
def advice(request: SignedInRequest) -> HttpResponse:
    """What a patient's pages poll."""
    return _advice(patients_for(request.user).select_related("ward").first())


@login_required
@require_safe
def advice_for(request: SignedInRequest, pk: int) -> HttpResponse:
    """What the Connect page polls. A nurse may have opened it, and somebody else may have signed in since."""
    patient = patient_or_404(request.user, pk)
    audit.record_view(request, "opened the Connect page", patient)
    return _advice(patient)


def _advice(patient: Patient | None) -> HttpResponse:
    ring = status_now(patient).ring if patient else None
    html = render_to_string("care/_ring.html", {"patient": patient, "ring": ring})
    return JsonResponse({"ring": ring.name if ring else "", "html": html})


def _respond(request: SignedInRequest, patient: Patient) -> HttpResponse:
    form = CheckInPageForm(posted(request))
    is_saved = form.is_bound and corrections.receive(patient, request.user, form) is not None
    if not form.is_valid():
        return render(request, "care/check_in.html", {"form": form, "patient": patient, "is_saved": is_saved})
    if request.user.is_ward_staff:
        messages.success(request, "The check-in is saved as the patient’s own.")
        return redirect("dashboard:patient", patient.pk)
    if patient.ward:
        messages.info(request, "Your check-in has been sent. A nurse may not see it straight away.")
    else:
        messages.warning(
            request, "Your check-in is saved, but you are not on a ward, so no nurse will see it."
        )
    return redirect("uploads:mine")
