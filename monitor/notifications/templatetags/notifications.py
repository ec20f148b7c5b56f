from typing import Any

from django import template

from monitor.notifications import coverage
from monitor.patients.access import wards_for

register = template.Library()


@register.inclusion_tag("notifications/_coverage.html", takes_context=True)
def coverage_warning(context: template.Context, brief: bool = False) -> dict[str, Any]:
    """About the user's own wards. The brief one leaves out empty wards, and the reasons."""
    user = context["request"].user
    gaps = [gap for gap in coverage.gaps(wards_for(user)) if gap.has_patients or not brief]
    return {"gaps": gaps, "brief": brief, "user": user}
