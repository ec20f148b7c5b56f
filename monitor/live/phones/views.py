"""The set-up of a phone app."""

from typing import Any
from urllib.parse import quote, urlencode

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from monitor.accounts.sent_forms import show_once
from monitor.live import devices
from monitor.live.errors import Refused
from monitor.live.models import Sync
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404

ROUTES = {Sync.App.IPHONE: "api:ingest_health_auto_export", Sync.App.ANDROID: "api:ingest_hc_webhook"}
# Health Auto Export sends one type of data in each automation.
READINGS = {
    "name": "Breathboard",
    "datatype": "healthMetrics",
    "metrics": "Respiratory Rate,Heart Rate,Blood Oxygen Saturation,Body Temperature,Blood Pressure",
    "aggregatedata": "true",
    "interval": "minutes",
}
WORKOUTS = {"name": "Breathboard workouts", "datatype": "workouts"}


@login_required
@require_http_methods(["GET", "POST"])
def apps(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    context: dict[str, Any] = {"patient": patient}
    if (phone := request.POST.get("phone", "")) in ROUTES:
        app = Sync.App(phone)
        try:
            _, key = devices.add(patient, app.label, request.user)
        except Refused as refusal:
            messages.error(request, str(refusal))
        else:
            url = settings.SITE_URL + reverse(ROUTES[app])
            context |= {"phone": phone, "key": key, "url": url, "link": _automation_link(url, key, READINGS)}
            context["workouts_link"] = _automation_link(url, key, WORKOUTS)
    audit.record_view(request, "opened the set-up of phone apps", patient)
    page = render(request, "live/phone_apps.html", context)
    return show_once(request, page, request.path) if "key" in context else page


def _automation_link(url: str, key: str, data: dict[str, str]) -> str:
    """Opens Health Auto Export with everything filled in."""
    options = {
        **data,
        "url": url,
        "headers": f"Authorization,Bearer {key}",
        "format": "json",
        "syncinterval": "minutes",
        "syncquantity": "5",
        "enabled": "true",
    }
    return "com.HealthExport://automation?" + urlencode(options, safe=",", quote_via=quote)
