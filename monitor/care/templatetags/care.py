import re
from typing import Any
from zoneinfo import ZoneInfo

from django import template
from django.utils import timezone
from django.utils.html import format_html

from monitor.accounts.second_factor import OPEN_WHILE_ENROLLING
from monitor.alerts.board import status_now
from monitor.care import setting_up, timeline
from monitor.care.models import CheckIn, Schedule
from monitor.notifications import coverage
from monitor.patients.access import patients_for
from monitor.patients.models import Patient, Ward
from monitor.vitals import signs
from monitor.vitals.exclusions import exclusion_of

LATEST_ENTRIES = 5

register = template.Library()
register.filter("briefs", signs.briefs)


@register.filter
def doubted(check_in: CheckIn) -> list[str]:
    doubts = check_in.doubts or {}
    return [signs.as_typed(name, doubts[field]) for name, field in signs.FIELDS.items() if doubts.get(field)]


@register.filter
def dial(number: str) -> str:
    """The address that rings the first number in the text. In +44 (0)20, the 0 is not dialled."""
    first = next(iter(re.findall(r"\+?\(?[0-9][0-9 ().-]*", number)), "")
    return "tel:" + re.sub(r"[^+0-9]", "", first.replace("(0)", "") if "+" in first else first)


@register.filter
def phone_link(number: str) -> str:
    return format_html('<a class="nowrap" href="{}">{}</a>', dial(number), number)


@register.filter
def is_scored(patient: Patient) -> bool:
    return exclusion_of(patient, timezone.now()) is None


@register.filter
def staff_zone(patient: Patient) -> ZoneInfo:
    return patient.ward.zone if patient.ward else patient.zone


@register.inclusion_tag("care/_advice.html", takes_context=True)
def advice(context: template.Context) -> dict[str, Any]:
    """For a patient who has passed every check of sign-in, which an address without a view has not made."""
    request = context["request"]
    view = request.resolver_match
    if not view or view.view_name in OPEN_WHILE_ENROLLING:
        return {}
    patient = patients_for(request.user).select_related("ward").first()
    return {"patient": patient, "ring": patient and status_now(patient).ring}


@register.simple_tag
def check_in_status(patient: Patient) -> dict[str, Any]:
    schedule = Schedule.objects.filter(patient=patient).first()
    return {
        "schedule": schedule,
        "is_due": schedule and schedule.due_at <= timezone.now(),
        "last": patient.check_ins.not_struck().first(),
    }


@register.simple_tag
def latest_entries(patient: Patient) -> list[timeline.Entry]:
    return timeline.entries(patient, timeline.keys(patient)[:LATEST_ENTRIES])


@register.inclusion_tag("care/_setting_up.html")
def setup_checklist() -> dict[str, Any]:
    """Once there are patients, it gives way to the warning that alerts may reach nobody."""
    steps = setting_up.steps()
    if all(step.done for step in steps) or any(gap.has_patients for gap in coverage.gaps(Ward.objects.all())):
        return {}
    return {"steps": steps, "next": next(step for step in steps if not step.done)}
