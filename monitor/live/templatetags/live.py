from typing import Any

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from monitor.live.status import State, Status, statuses
from monitor.patients.durations import duration
from monitor.patients.models import Patient

register = template.Library()

BREAKS = ((15, "15 min"), (30, "30 min"), (60, "1 hour"), (120, "2 hours"))
_TONES = {State.LIVE: "live", State.BREAK: "break", State.NOT_WORN: "lost", State.SILENT: "lost"}


@register.simple_tag
def live_status(status: Status) -> SafeString:
    """Such as "Silent 4 min · battery 12%"."""
    minutes = (timezone.now() - status.signal_at).total_seconds() / 60
    lasted = "" if status.state == State.LIVE or minutes < 1 else f" {duration(minutes)}"
    battery = "" if status.battery is None else f"battery&nbsp;{status.battery:d}%"
    if status.battery_low:
        battery = f'<b class="battery-low">{battery}</b>'
    parts = " · ".join(filter(None, [f"<b>{status.label}{lasted}</b>", battery]))
    return SafeString(f'<span class="stream stream-{_TONES[status.state]}">{parts}</span>')


@register.filter
def live_cell(streams: dict[int, Status], patient: Patient) -> str:
    status = streams.get(patient.pk)
    return format_html("<div>{}</div>", live_status(status)) if status else ""


@register.simple_tag
def live_link(patient: Patient) -> str:
    if not (status := statuses([patient], timezone.now()).get(patient.pk)):
        return ""
    return format_html('<a href="{}">{}</a>', reverse("live:devices", args=[patient.pk]), live_status(status))


@register.inclusion_tag("live/_panel.html", takes_context=True)
def live_panel(context: template.RequestContext, patient: Patient, back: str = "") -> dict[str, Any]:
    """A card that refreshes itself. `back` is the page that holds it."""
    request = context["request"]
    back = back or request.path
    return {
        "patient": patient,
        "status": statuses([patient], timezone.now()).get(patient.pk),
        "staff": request.user.is_ward_staff,
        "breaks": BREAKS,
        "back": back,
        "on_its_page": back == reverse("live:devices", args=[patient.pk]),
        "csrf_token": context.get("csrf_token"),
    }
