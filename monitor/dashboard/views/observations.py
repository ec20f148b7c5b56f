"""Entering, listing and striking out bedside observations."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_POST

from monitor.care.views.striking import strike_out
from monitor.dashboard.views.guards import patient_for_staff, signed_in
from monitor.dashboard.views.patient import observations_of, render_page
from monitor.dashboard.wording import ward_zone
from monitor.patients import audit
from monitor.patients.access import SignedInRequest
from monitor.patients.locks import locked
from monitor.patients.models import Patient
from monitor.vitals import observations as charting
from monitor.vitals.exclusions import exclusion_of
from monitor.vitals.forms import BedsideForm

PER_PAGE = 50


@require_http_methods(["GET", "HEAD", "POST"])
@signed_in
def observations(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_for_staff(request, pk)
    if request.method == "POST":
        return _record(request, patient)
    audit.record_view(request, "viewed observations", patient)
    page = Paginator(observations_of(patient), PER_PAGE).get_page(request.GET.get("page"))
    context = {"patient": patient, "zone": ward_zone(patient), "page": page, "observations": page}
    scored = exclusion_of(patient, timezone.now()) is None
    return render(request, "dashboard/observations.html", context | {"scored": scored})


@require_POST
@signed_in
def strike(request: SignedInRequest, pk: int, observation_pk: int) -> HttpResponse:
    patient = patient_for_staff(request, pk)
    observation = get_object_or_404(patient.observations, pk=observation_pk)
    strike_out(
        request, observation, charting.strike, "The entry is struck out, and no longer counts towards NEWS2."
    )
    return redirect("dashboard:patient", pk)


def _record(request: SignedInRequest, patient: Patient) -> HttpResponse:
    form = BedsideForm(request.POST, zone=ward_zone(patient))
    if form.is_valid():
        with locked(patient.pk):
            if saved := form.saved_before(patient):
                at = saved.entered_at.astimezone(form.zone)
                messages.success(request, f"Observations saved already, at {at:%H:%M}.")
            else:
                charting.record(patient, request.user, form_key=form.cleaned_data["form_key"], **form.values)
                messages.success(request, "Observations saved.")
        return redirect("dashboard:patient", patient.pk)
    # The form is far down the page, and a refusal must not be mistaken for a save.
    first_wrong = next((field for field in form if field.errors), form["rr"])
    first_wrong.field.widget.attrs["autofocus"] = True
    audit.record_view(request, "viewed patient", patient)
    return render_page(request, patient, form)
