"""What follows an upload: watching it, answering its question, confirming its rate, and withdrawing it."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe
from django_htmx.http import trigger_client_event

from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for, role_required
from monitor.patients.models import Role
from monitor.uploads import intake, outcome, sampling_check, storage, withdrawal
from monitor.uploads.forms import AnswerForm, WithdrawalForm
from monitor.uploads.models import WatchSession


@role_required(*Role.values)
@require_safe
def sessions(request: SignedInRequest, pk: int) -> HttpResponse:
    """The list of uploads. `watched` holds the ids of those that the page last saw in progress."""
    patient = patient_or_404(request.user, pk)
    audit.record_view(request, "viewed uploads", patient)
    page = Paginator(patient.sessions.listed(), outcome.PAGE_SIZE).get_page(request.GET.get("page"))
    with timezone.override(outcome.zone_shown(request.user, patient)):
        response = render(request, "uploads/_sessions.html", {"patient": patient, "sessions": page})
    watched = request.GET.getlist("watched")
    if not watched or set(watched) - {str(session.pk) for session in page if session.in_progress}:
        trigger_client_event(response, "readings-changed", {"target": "body"})
    return response


@role_required(*Role.values)
@require_http_methods(["GET", "HEAD", "POST"])
def answer(request: SignedInRequest, pk: int) -> HttpResponse:
    session = _session_or_404(request, pk)
    back = _upload_page(request, session)
    if not session.question:
        return redirect(back)
    form = AnswerForm(session, request.POST if request.method == "POST" else None)
    if form.is_valid():
        intake.answer(session, form.value, request.user)
        messages.info(request, "Thank you. The file is being read again with your answer.")
        return redirect(back)
    audit.record_view(request, "viewed uploads", session.patient)
    context = {
        "form": form,
        "session": session,
        "preview": storage.load_preview(session.folder),
        "back": back,
    }
    return render(request, "uploads/answer.html", context)


@role_required(Role.NURSE, Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def confirm(request: SignedInRequest, pk: int) -> HttpResponse:
    """For an upload or a stream's hour. `seen` holds the finding that the page showed."""
    session = _session_or_404(request, pk)
    back = reverse("dashboard:patient", args=[session.patient_id])
    if not session.is_in_doubt:
        messages.info(request, "The sampling rate of that recording is no longer in doubt.")
        return redirect(back)
    if request.method == "POST":
        if not sampling_check.confirm(session, request.user, request.POST.get("seen", "")):
            messages.warning(request, "Nothing was confirmed, because this has changed. Read it again.")
            return redirect(request.path)
        messages.info(request, "The sampling rate is confirmed, and the readings count again.")
        return redirect(back)
    audit.record_view(request, "viewed uploads", session.patient)
    with timezone.override(outcome.zone_shown(request.user, session.patient)):
        return render(request, "uploads/confirm.html", {"session": session, "back": back})


@role_required(Role.NURSE, Role.ADMIN)
@require_http_methods(["GET", "HEAD", "POST"])
def withdraw(request: SignedInRequest, pk: int) -> HttpResponse:
    session = _session_or_404(request, pk)
    back = _upload_page(request, session)
    if session.withdrawn_at:
        return redirect(back)
    form = WithdrawalForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        withdrawal.withdraw(session, request.user, form.cleaned_data["reason"])
        messages.info(request, "The upload was withdrawn. Check this patient's alerts.")
        return redirect(back)
    with timezone.override(outcome.zone_shown(request.user, session.patient)):
        return render(request, "uploads/withdraw.html", {"form": form, "session": session, "back": back})


def _session_or_404(request: SignedInRequest, pk: int) -> WatchSession:
    return get_object_or_404(WatchSession, pk=pk, patient__in=patients_for(request.user))


def _upload_page(request: SignedInRequest, session: WatchSession) -> str:
    if request.user.is_ward_staff:
        return reverse("uploads:for_patient", args=[session.patient_id])
    return reverse("uploads:mine")
