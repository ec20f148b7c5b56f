"""The Connect page."""

from django.contrib.auth.decorators import login_required
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.http import require_http_methods

from monitor.accounts import staying
from monitor.live import devices
from monitor.live.errors import Refused
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404

BAND_NAME = "Polar armband"


@login_required
@require_http_methods(["GET", "POST"])
def connect(request: SignedInRequest, pk: int) -> HttpResponse:
    """A POST gives the page a device's key of its own, with which it goes on after the session has ended."""
    patient = patient_or_404(request.user, pk)
    if request.method == "POST":
        try:
            return JsonResponse({"key": devices.add(patient, BAND_NAME, request.user)[1]}, status=201)
        except Refused as refusal:
            return JsonResponse({"detail": str(refusal)}, status=refusal.http_status)
    audit.record_view(request, "opened the Connect page", patient)
    could_stay = staying.may_stay(request.user) and not staying.was_chosen(request)
    return render(request, "live/connect.html", {"patient": patient, "could_stay": could_stay})
