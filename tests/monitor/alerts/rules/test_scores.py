import pytest

from monitor.alerts.rules.catalogue import Severity
from tests.monitor.alerts.courses import judged


def severity_of(measured, **limits):
    findings = judged([], entries=[(0, measured)], **limits).findings
    return next((one.severity for one in findings if one.kind == "news2"), None)


@pytest.mark.parametrize(
    ("measured", "severity"),
    [
        ({"rr": 22, "pulse": 115}, None),
        ({"rr": 30}, None),
        ({"spo2": 90}, Severity.URGENT),
        ({"rr": 30, "oxygen": True}, Severity.URGENT),
        ({"spo2": 90, "oxygen": True, "systolic_bp": 88}, Severity.CRITICAL),
    ],
)
def test_severity_follows_the_risk_that_the_known_parts_prove(measured, severity):
    assert severity_of(measured) == severity


@pytest.mark.parametrize(
    ("sign", "red", "grave"),
    [("spo2", 86, 85), ("systolic_bp", 81, 80), ("pulse", 36, 35), ("pulse", 149, 150)],
)
def test_a_grave_value_is_critical_on_its_own(sign, red, grave):
    assert (severity_of({sign: red}), severity_of({sign: grave})) == (Severity.URGENT, Severity.CRITICAL)


def test_a_higher_total_never_mutes_a_red_score():
    assert severity_of({"rr": 22, "pulse": 115, "temperature": 38.5}, news2_total=7) is None
    assert severity_of({"consciousness": "V"}, news2_total=7) == Severity.CRITICAL


def test_a_lowered_total_only_warns():
    assert severity_of({"rr": 22, "pulse": 95}, news2_total=3) == Severity.WARNING
