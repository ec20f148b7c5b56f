import pytest

from monitor.alerts.rules.kinds import Severity
from monitor.alerts.rules.limits import Limits
from monitor.alerts.rules.scores import news2_severity
from rrcore import news2


@pytest.mark.parametrize(
    ("measured", "severity"),
    [
        ({"rr": 22, "pulse": 115}, None),
        ({"rr": 30}, None),
        ({"spo2": 90}, Severity.URGENT),
        ({"rr": 30, "on_oxygen": True}, Severity.URGENT),
        ({"spo2": 90, "on_oxygen": True, "systolic_bp": 88}, Severity.CRITICAL),
    ],
)
def test_severity_follows_the_risk_that_the_known_parts_prove(measured, severity):
    assert news2_severity(news2.score(**measured), Limits()) == severity


def test_a_higher_total_never_mutes_a_red_score():
    limits = Limits(news2_total=7)
    assert news2_severity(news2.score(rr=22, pulse=115, temperature_c=38.5), limits) is None
    assert news2_severity(news2.score(acvpu="V"), limits) == Severity.URGENT


def test_a_lowered_total_only_warns():
    assert news2_severity(news2.score(rr=22, pulse=95), Limits(news2_total=3)) == Severity.WARNING
