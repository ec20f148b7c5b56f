"""The upload page, which for a patient is their home screen."""

from django.conf import settings
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.core.paginator import Paginator
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt, csrf_protect
from django.views.decorators.http import require_http_methods, require_safe

from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for, role_required
from monitor.patients.models import Patient, Role
from monitor.uploads import intake, outcome, receiving
from monitor.uploads.errors import UploadRefused
from rrcore.readers.limits import MAX_UPLOAD_BYTES

ACCEPTED = "Upload received. You can leave this page; the reading carries on."
ALREADY_HERE = "This recording was already uploaded, so nothing was added."


# The CSRF middleware would read the whole body before the sender is known. `_accept` checks the token.
@csrf_exempt
@role_required(Role.PATIENT)
@require_http_methods(["GET", "HEAD", "POST"])
def mine(request: SignedInRequest) -> HttpResponse:
    patient = patients_for(request.user).select_related("ward").first()
    if patient is None:
        return render(request, "uploads/no_record.html")
    return _respond(request, patient, "uploads/mine.html")


@csrf_exempt
@role_required(Role.NURSE, Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def for_patient(request: SignedInRequest, pk: int) -> HttpResponse:
    return _respond(request, patient_or_404(request.user, pk), "uploads/for_patient.html")


@role_required(*Role.values)
@require_safe
def export_steps(request: SignedInRequest) -> HttpResponse:
    """Fetched when asked for, since the steps are long and name each maker's files."""
    is_part = request.headers.get("HX-Request")
    return render(request, "uploads/_export_steps.html" if is_part else "uploads/export_steps.html")


def _respond(request: SignedInRequest, patient: Patient, template: str) -> HttpResponse:
    if request.method != "POST":
        return _page(request, patient, template)
    try:
        return _accept(request, patient, receiving.receive(request))
    except UploadRefused as refusal:
        return _tell(request, refusal.message, refusal.http_status)


@csrf_protect
def _accept(request: SignedInRequest, patient: Patient, files: list[UploadedFile]) -> HttpResponse:
    session, created = intake.accept(patient, files, request.user)
    return _tell(request, ACCEPTED if session.in_progress else ALREADY_HERE, 202 if created else 200)


def _tell(request: SignedInRequest, message: str, status: int) -> HttpResponse:
    if request.headers.get("Accept") == "application/json":
        return JsonResponse({"message": message, "in_progress": message == ACCEPTED}, status=status)
    messages.add_message(request, messages.ERROR if status >= 400 else messages.INFO, message)
    return redirect(request.path)


def _page(request: SignedInRequest, patient: Patient, template: str) -> HttpResponse:
    audit.record_view(request, "viewed uploads", patient)
    page = Paginator(patient.sessions.listed(), outcome.PAGE_SIZE).get_page(request.GET.get("page"))
    caps = {
        "max_bytes": MAX_UPLOAD_BYTES,
        "too_large": receiving.too_large(),
        "max_files": settings.DATA_UPLOAD_MAX_NUMBER_FILES,
        "too_many": receiving.too_many(),
    }
    with timezone.override(outcome.zone_shown(request.user, patient)):
        return render(request, template, {"patient": patient, "sessions": page, "page": page, **caps})
