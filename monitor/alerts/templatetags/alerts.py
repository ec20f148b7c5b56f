from typing import Any

from django import template

from monitor.accounts.second_factor import OPEN_WHILE_ENROLLING
from monitor.alerts import coverage
from monitor.alerts.alarm import Alarm, alarm_of
from monitor.patients.access import wards_for

register = template.Library()


@register.simple_tag(takes_context=True)
def current_alarm(context: template.Context) -> Alarm | None:
    """The view's own if it gave one. None for anybody but staff who have passed every check of sign-in."""
    if "alarm" in context:
        return context["alarm"]
    request = context.get("request")
    # An address that matches no view has met neither the idle timeout nor the second factor.
    view = getattr(request, "resolver_match", None)
    if not (request and view and getattr(getattr(request, "user", None), "is_ward_staff", False)):
        return None
    return None if view.view_name in OPEN_WHILE_ENROLLING else alarm_of(wards_for(request.user))


@register.inclusion_tag("alerts/_coverage.html")
def coverage_warning(brief: bool = False) -> dict[str, Any]:
    """For admins. The brief one leaves out empty wards, and the reasons."""
    return {"gaps": [gap for gap in coverage.gaps() if gap.has_patients or not brief], "brief": brief}
