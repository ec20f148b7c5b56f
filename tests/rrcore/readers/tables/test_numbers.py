import math

import pytest

from rrcore.readers.tables.numbers import decimal_mark, number


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["12,5", "1,234"], [12.5, 1.234]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["2.100.450", "2.100"], [2_100_450, 2100]),
        (["987", "1.002"], [987, 1002]),
        (["987", "1,002"], [987, 1002]),
        (["1\u202f234,5", "1'234"], [1234.5, 1234]),
        (["−1.5", "(2.5)", "3.5-", "１.５", "1.5E3", "0.98 g"], [-1.5, -2.5, -3.5, 1.5, 1500, 0.98]),
    ],
)
def test_a_column_shows_how_its_numbers_are_written(cells, values):
    assert [number(cell, decimal_mark(cells)) for cell in cells] == values


def test_three_digits_after_a_mark_prove_nothing():
    assert decimal_mark(["1,234", "2,345"]) is None


@pytest.mark.parametrize("cell", ["", "n/a", "#DIV/0!", "about 5", "15.03.2024", "13:00", "inf"])
def test_anything_else_is_missing(cell):
    assert math.isnan(number(cell))
