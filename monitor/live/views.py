"""A patient's devices, for the patient and their nurses alike."""

import base64
from typing import Any

import qrcode
from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse, HttpResponseBadRequest
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from qrcode.image.svg import SvgPathFillImage

from monitor.accounts.sent_forms import show_once
from monitor.live import breaks, devices, status, withdrawal
from monitor.live.errors import Refused
from monitor.live.forms import BreakForm, DeviceForm, RemovalForm
from monitor.live.models import Device
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404, patients_for, role_required
from monitor.patients.models import Patient, Role
from monitor.uploads.outcome import zone_shown

REMOVED_SHOWN = 5

signed_in = role_required(*Role.values)


@signed_in
@require_http_methods(["GET", "HEAD", "POST"])
def device_list(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    form = DeviceForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            device, key = devices.add(patient, form.cleaned_data["name"], request.user)
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            shown = {"device": device, "key": key, "qr_code": _qr_code(key), "site_url": settings.SITE_URL}
            return show_once(request, _render(request, "live/key.html", patient, shown), request.path)
    audit.record_view(request, "viewed devices", patient)
    now = timezone.now()
    listed = [
        (device, device.sampled_until and status.status_of(device, now))
        for device in patient.devices.active().order_by("-pk")
    ]
    removed = patient.devices.exclude(revoked_at=None).exclude(heard_at=None).order_by("-revoked_at")
    context = {"form": form, "devices": listed, "removed": removed[:REMOVED_SHOWN]}
    return _render(request, "live/devices.html", patient, context)


@signed_in
@require_safe
def panel(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    audit.record_view(request, "viewed devices", patient)
    return _render(request, "live/_panel_refresh.html", patient, {"back": request.GET.get("back", "")})


@signed_in
@require_POST
def take_break(request: SignedInRequest, pk: int) -> HttpResponse:
    patient, form = patient_or_404(request.user, pk), BreakForm(request.POST)
    if not form.is_valid():
        return HttpResponseBadRequest(f"A break can last up to {breaks.LONGEST_MINUTES} minutes.")
    breaks.announce(patient, form.cleaned_data["minutes"], request.user)
    back = request.POST.get("back", "")
    is_ours = back.startswith("/") and url_has_allowed_host_and_scheme(back, None)
    return redirect(back if is_ours else reverse("live:devices", args=[pk]))


@signed_in
@require_http_methods(["GET", "HEAD", "POST"])
def remove(request: SignedInRequest, pk: int) -> HttpResponse:
    device = get_object_or_404(Device, pk=pk, patient__in=patients_for(request.user))
    with timezone.override(zone_shown(request.user, device.patient)):
        form = RemovalForm(device, request.POST if request.method == "POST" else None)
    if not form.is_valid():
        return _render(request, "live/remove.html", device.patient, {"device": device, "form": form})
    if request.user.is_ward_staff and (since := form.cleaned_data["since"]):
        withdrawal.withdraw(device, since, request.user)
        messages.info(
            request, "The device was removed and its readings withdrawn. Check this patient's alerts."
        )
    else:
        devices.revoke(device, request.user)
        messages.info(request, "The device was removed. Its key no longer works.")
    return redirect("live:devices", device.patient_id)


def _render(
    request: SignedInRequest, template: str, patient: Patient, context: dict[str, Any]
) -> HttpResponse:
    with timezone.override(zone_shown(request.user, patient)):
        return render(request, template, {"patient": patient, **context})


def _qr_code(key: str) -> str:
    svg = qrcode.make(key, image_factory=SvgPathFillImage).to_string()
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
