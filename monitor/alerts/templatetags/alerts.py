from typing import Any

from django import template

from monitor.alerts.rules.limits import SIGN_LIMITS, Limits
from monitor.vitals import signs

register = template.Library()


@register.filter
def sign_limits(limits: Limits, own: dict[str, Any] | None = None) -> list[tuple[str, bool]]:
    """Each in words, such as "SpO2 ≤ 92", and whether it is among the values that are set at this level."""
    found = []
    for name, limit in limits.on_signs.items():
        sign, side = SIGN_LIMITS[name]
        words = signs.brief(sign, limit).replace(" ", " ≥ " if side > 0 else " ≤ ")
        found.append((words, bool(own and own.get(name))))
    return found
