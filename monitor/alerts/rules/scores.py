"""When a NEWS2 score is worth an alert."""

from monitor.alerts.rules.kinds import Severity
from monitor.alerts.rules.limits import Limits
from rrcore import news2


def news2_severity(score: news2.Score, limits: Limits, *, red_rate: bool = False) -> Severity | None:
    """None if there is no cause. An incomplete score alerts once its known parts are enough.

    Unless `red_rate`, a red respiratory rate alone is left to the rate's own alerts, so as not to raise two.
    """
    red = any(part == news2.RED for name, part in score.parts.items() if red_rate or name != "rr")
    if not red and score.lower_bound < limits.news2_total:
        return None
    if score.least_risk == "high":
        return Severity.CRITICAL
    return Severity.URGENT if red or score.least_risk == "medium" else Severity.WARNING
