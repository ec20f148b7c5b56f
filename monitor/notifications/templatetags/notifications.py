from typing import Any

from django import template

from monitor.accounts.idle import locked_user
from monitor.accounts.second_factor import OPEN_WHILE_ENROLLING
from monitor.notifications import coverage
from monitor.notifications.alarm import Alarm, alarm_of
from monitor.patients.access import wards_for

register = template.Library()


@register.simple_tag(takes_context=True)
def current_alarm(context: template.Context) -> Alarm | None:
    """The view's own if it gave one. None for anybody but staff who have passed every check of sign-in."""
    if "alarm" in context:
        return context["alarm"]
    request = context.get("request")
    # An address that matches no view has not met the check of the second factor.
    view = getattr(request, "resolver_match", None)
    if request and view and (user := locked_user(request)):
        return alarm_of(wards_for(user))
    if not (request and view and getattr(getattr(request, "user", None), "is_ward_staff", False)):
        return None
    return None if view.view_name in OPEN_WHILE_ENROLLING else alarm_of(wards_for(request.user))


@register.inclusion_tag("notifications/_coverage.html", takes_context=True)
def coverage_warning(context: template.Context, brief: bool = False) -> dict[str, Any]:
    """About the user's own wards. The brief one leaves out empty wards, and the reasons."""
    user = context["request"].user
    gaps = [gap for gap in coverage.gaps(wards_for(user)) if gap.has_patients or not brief]
    return {"gaps": gaps, "brief": brief, "user": user}
