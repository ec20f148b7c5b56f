from django import template

from monitor.dashboard import wording
from monitor.dashboard.trend import window
from monitor.vitals.exclusions import years_old
from monitor.vitals.models import MEASUREMENTS, Observation
from rrcore import news2

register = template.Library()

register.filter("ago", wording.ago)
register.filter("confidence", wording.confidence)
register.filter("percent", wording.percent)
register.filter("tone", wording.tone)
register.filter("years_old", years_old)


@register.filter
def rate(value: float | None) -> str:
    return "–" if value is None else str(news2.round_rate(value))


@register.filter
def lacks_a_sign(observation: Observation) -> bool:
    return any(getattr(observation, name) is None for name in MEASUREMENTS)


@register.simple_tag
def trend_ranges() -> dict[str, window.Range]:
    return window.RANGES
