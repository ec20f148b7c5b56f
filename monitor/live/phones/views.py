"""The set-up of a phone app."""

from typing import Any, NamedTuple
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
from monitor.patients import audit
from monitor.patients.access import SignedInRequest, patient_or_404


class App(NamedTuple):
    name: str
    route: str


APPS = {
    "iphone": App("Health Auto Export", "api:ingest_health_auto_export"),
    "android": App("HC Webhook", "api:ingest_hc_webhook"),
}


@login_required
@require_http_methods(["GET", "POST"])
def apps(request: SignedInRequest, pk: int) -> HttpResponse:
    patient = patient_or_404(request.user, pk)
    context: dict[str, Any] = {"patient": patient}
    if app := APPS.get(phone := request.POST.get("phone", "")):
        try:
            _, key = devices.add(patient, app.name, request.user)
        except Refused as refusal:
            messages.error(request, str(refusal))
        else:
            url = settings.SITE_URL + reverse(app.route)
            context |= {"phone": phone, "key": key, "url": url, "link": _automation_link(url, key)}
    audit.record_view(request, "opened the set-up of phone apps", patient)
    page = render(request, "live/phone_apps.html", context)
    return show_once(request, page, request.path) if "key" in context else page


def _automation_link(url: str, key: str) -> str:
    """Opens Health Auto Export with everything filled in."""
    options = {
        "name": "Breathboard",
        "url": url,
        "headers": f"Authorization,Bearer {key}",
        "format": "json",
        "datatype": "healthMetrics",
        "metrics": "Respiratory Rate,Heart Rate,Blood Oxygen Saturation,Body Temperature,Blood Pressure",
        "aggregatedata": "true",
        "interval": "minutes",
        "syncinterval": "minutes",
        "syncquantity": "5",
        "enabled": "true",
    }
    return "com.HealthExport://automation?" + urlencode(options, safe=",", quote_via=quote)
