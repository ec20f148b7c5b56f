import pytest

from monitor.vitals.precedence import Origin, Value, counting
from rrcore import news2
from tests.monitor.vitals.builders import ago


@pytest.mark.parametrize(
    ("oldest_first", "expected"),
    [
        ("hand 28, watch 16", 28),
        ("hand 28, patient 16", 28),
        ("hand 16, patient 22", 22),
        ("hand 16, patient 22, device 14", 22),
        ("hand 10, patient 14, watch 22", 22),
        ("patient 28, hand 16", 16),
        ("patient 28, watch 16", 28),
        ("watch 28, patient 16", 16),
        ("watch 28, device 16", 16),
        ("hand 22, device 28, watch 16", 22),
    ],
)
def test_which_value_counts(oldest_first, expected):
    values = []
    for number, entry in enumerate(oldest_first.split(", ")):
        origin, rr = entry.split()
        score = news2.rr_score(int(rr))
        values.append(Value("rr", int(rr), ago(30 - number), Origin(origin), 0, score=score, weight=score))
    assert counting(values).value == counting(reversed(values)).value == expected
