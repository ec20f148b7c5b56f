from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from monitor.dashboard.observation_chart import chart
from monitor.dashboard.views.guards import patient_for_staff, signed_in
from monitor.dashboard.wording import ward_zone
from monitor.patients import audit
from monitor.patients.access import SignedInRequest
from monitor.vitals.exclusions import exclusion_of


class PageForm(forms.Form):
    """`before` is the id of an observation. The page ends just before its time."""

    before = forms.IntegerField(min_value=1, max_value=2**62)


@require_safe
@signed_in
def observation_chart(request: SignedInRequest, pk: int) -> HttpResponse:
    patient, form, now = patient_for_staff(request, pk), PageForm(request.GET), timezone.now()
    audit.record_view(request, "viewed observation chart", patient)
    edge = patient.observations.filter(pk=form.cleaned_data["before"]).first() if form.is_valid() else None
    context = {
        "patient": patient,
        "zone": ward_zone(patient),
        "now": now,
        "chart": chart(patient, edge.taken_at if edge else None),
        "is_latest": edge is None,
        "exclusion": exclusion_of(patient, now),
    }
    return render(request, "dashboard/observation_chart.html", context)
