"""An admin sets limits for the site, a ward or a patient."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from monitor.alerts import preview
from monitor.alerts.forms import ThresholdForm
from monitor.alerts.models import Preview, Threshold
from monitor.alerts.thresholds import Levels, threshold_of, what_gives_way
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for, role_required, wards_for
from monitor.patients.forms.editing import edit_view
from monitor.patients.models import Role
from monitor.patients.search import by_name_or_number

MOST_MATCHES = 20
admin_only = role_required(Role.ADMIN)
page_with_form = require_http_methods(["GET", "HEAD", "POST"])


@admin_only
@require_safe
def overview(request: SignedInRequest) -> HttpResponse:
    rows = list(Threshold.objects.current())
    levels = Levels(rows)
    on_wards = patients_for(request.user).filter(ward__isnull=False).select_related("ward").order_by("name")
    if query := request.GET.get("q", "").strip():
        patients = by_name_or_number(on_wards, query)[:MOST_MATCHES]
    else:
        patients = on_wards.filter(pk__in=[row.patient_id for row in rows if any(row.values.values())])
    audit.record_view(request, "viewed thresholds")
    context = {
        "site": levels.of_ward(),
        "wards": [(ward, levels.of_ward(ward.pk), levels.own(ward.pk)) for ward in wards_for(request.user)],
        "patients": [
            (one, levels.of(one, one.ward_id, timezone.now()), levels.own(None, one.pk)) for one in patients
        ],
        "site_values": levels.own(),
        "query": query,
    }
    return render(request, "alerts/thresholds.html", context)


@admin_only
@page_with_form
@edit_view
def for_site(request: SignedInRequest) -> HttpResponse:
    return _edit(request, threshold_of())


@admin_only
@page_with_form
@edit_view
def for_ward(request: SignedInRequest, pk: int) -> HttpResponse:
    return _edit(request, threshold_of(ward=get_object_or_404(wards_for(request.user), pk=pk)))


@admin_only
@page_with_form
@edit_view
def for_patient(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    audit.record_view(request, "viewed thresholds", patient)
    return _edit(request, threshold_of(patient=patient))


@admin_only
@require_safe
def progress(request: SignedInRequest, pk: int) -> HttpResponse:
    return render(request, "alerts/_preview.html", _shown(get_object_or_404(Preview, pk=pk)))


def _shown(replay: Preview) -> dict[str, object]:
    return {"preview": replay, "rows": preview.table(replay), "chosen": replay.replayed + len(replay.waiting)}


def _edit(request: SignedInRequest, threshold: Threshold) -> HttpResponse:
    form = ThresholdForm(request.POST if request.method == "POST" else None, instance=threshold)
    context: dict[str, object] = {"form": form, "threshold": threshold}
    if threshold.patient:
        context["clash"] = what_gives_way(threshold.patient, threshold.patient.ward_id)
    if form.is_valid():
        # Values are saved only from the page that shows their own preview.
        values = repr(list(threshold.values.values()))
        if "save" in request.POST and request.POST.get("previewed") == values:
            form.save_by(request.user)
            messages.success(request, "The thresholds are saved.")
            return redirect("alerts:thresholds")
        context |= _shown(preview.begin(threshold)) | {"values": values, "unsaved": "save" in request.POST}
    return render(request, "alerts/threshold_form.html", context)
