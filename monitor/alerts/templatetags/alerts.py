from typing import Any

from django import template

from monitor.accounts.idle import locked_user
from monitor.accounts.second_factor import OPEN_WHILE_ENROLLING
from monitor.alerts.alarm import Alarm, alarm_of
from monitor.alerts.rules.limits import SIGN_LIMITS, Limits
from monitor.patients.access import wards_for
from monitor.vitals import signs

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


@register.filter
def sign_limits(limits: Limits, own: dict[str, Any] | None = None) -> list[tuple[str, bool]]:
    """Each in words, such as "SpO2 ≤ 92", and whether it is among the values that are set at this level."""
    found = []
    for name, limit in limits.on_signs.items():
        sign, side = SIGN_LIMITS[name]
        words = signs.brief(sign, limit).replace(" ", " ≥ " if side > 0 else " ≤ ")
        found.append((words, bool(own and own.get(name))))
    return found
