"""An admin sets limits for the site, a ward or a patient."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from monitor.alerts.forms import ThresholdForm
from monitor.alerts.models import Threshold
from monitor.alerts.preview import preview
from monitor.alerts.thresholds import Levels, threshold_of
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for, role_required, wards_for
from monitor.patients.models import Role
from monitor.patients.search import by_name_or_number

MOST_MATCHES = 20
admin_only = role_required(Role.ADMIN)
page_with_form = require_http_methods(["GET", "HEAD", "POST"])


@admin_only
@require_safe
def overview(request: SignedInRequest) -> HttpResponse:
    rows = list(Threshold.objects.all())
    levels = Levels(rows)
    on_wards = patients_for(request.user).filter(ward__isnull=False).select_related("ward").order_by("name")
    if query := request.GET.get("q", "").strip():
        patients = by_name_or_number(on_wards, query)[:MOST_MATCHES]
    else:
        patients = on_wards.filter(pk__in=[row.patient_id for row in rows if any(row.values.values())])
    audit.record_view(request, "viewed thresholds")
    context = {
        "site": levels.stacked(),
        "wards": [(ward, levels.stacked(ward.pk), levels.own(ward.pk)) for ward in wards_for(request.user)],
        "patients": [(patient, levels.of(patient), levels.own(None, patient.pk)) for patient in patients],
        "site_values": levels.own(),
        "query": query,
    }
    return render(request, "alerts/thresholds.html", context)


@admin_only
@page_with_form
def for_site(request: SignedInRequest) -> HttpResponse:
    return _edit(request, threshold_of())


@admin_only
@page_with_form
def for_ward(request: SignedInRequest, pk: int) -> HttpResponse:
    return _edit(request, threshold_of(ward=get_object_or_404(wards_for(request.user), pk=pk)))


@admin_only
@page_with_form
def for_patient(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    audit.record_view(request, "viewed thresholds", patient)
    return _edit(request, threshold_of(patient=patient))


def _edit(request: SignedInRequest, threshold: Threshold) -> HttpResponse:
    form = ThresholdForm(request.POST if request.method == "POST" else None, instance=threshold)
    context: dict[str, object] = {"form": form, "threshold": threshold}
    if form.is_valid():
        # Values are saved only once their own preview has been shown.
        values = repr(list(threshold.values.values()))
        if "save" in request.POST and request.POST.get("previewed") == values:
            form.save_by(request.user)
            messages.success(request, "The thresholds are saved.")
            return redirect("alerts:thresholds")
        context |= {
            "preview": preview(threshold, timezone.now()),
            "values": values,
            "unsaved": "save" in request.POST,
        }
    return render(request, "alerts/threshold_form.html", context)
