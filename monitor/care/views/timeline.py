"""The timeline, and the notes and calls that nurses add to it."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from monitor.alerts.forms import versions_shown
from monitor.alerts.models import Alert
from monitor.care import notes, timeline
from monitor.care.forms.notes import CallForm, NoteForm
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, role_required
from monitor.patients.forms import posted
from monitor.patients.models import Role

PER_PAGE = 50
ward_staff = role_required(Role.NURSE, Role.ADMIN)
page_with_form = require_http_methods(["GET", "HEAD", "POST"])


@ward_staff
@page_with_form
def whole(request: SignedInRequest, pk: int) -> HttpResponse:
    patient, form = patient_or_404(request.user, pk), NoteForm(posted(request))
    if form.is_valid():
        notes.write(patient, request.user, **form.cleaned_data)
        messages.success(request, "The note is saved.")
        return redirect("dashboard:patient" if "from_patient" in request.POST else "care:timeline", pk)
    audit.record_view(request, "viewed timeline", patient)
    page = Paginator(timeline.keys(patient), PER_PAGE).get_page(request.GET.get("page"))
    context = {"patient": patient, "form": form, "page": page, "entries": timeline.entries(patient, page)}
    return render(request, "care/timeline.html", context)


@ward_staff
@page_with_form
def call(request: SignedInRequest, pk: int) -> HttpResponse:
    """Speaking to the patient acknowledges the alerts that the page showed. No answer opens them."""
    patient, form = patient_or_404(request.user, pk), CallForm(posted(request))
    unresolved = patient.alerts.unresolved().urgent_first()
    if not form.is_valid():
        audit.record_view(request, "viewed patient details", patient)
        return render(request, "care/call.html", {"patient": patient, "form": form, "alerts": unresolved})
    note = notes.write(patient, request.user, **form.cleaned_data, shown=versions_shown(request.POST))
    messages.success(request, "The call is recorded.")
    if unresolved.filter(state=Alert.State.OPEN).exists():
        why = "It is new, or has got worse." if note.was_answered else "Nobody was reached."
        messages.warning(request, f"An alert is still open, and will escalate. {why}")
    return redirect("dashboard:patient", pk)
