import pytest
from django.core.exceptions import ValidationError

from monitor.alerts.forms import ThresholdForm
from monitor.patients.forms.numbers import DecimalNumber, WholeNumber


@pytest.mark.parametrize(
    ("field", "typed", "number"),
    [(WholeNumber(), "\u200f٢٦ ", 26), (DecimalNumber(), "38,5", 38.5), (DecimalNumber(), "২৫.৬", 25.6)],
)
def test_a_number_is_read_as_it_was_meant(field, typed, number):
    assert field.clean(typed) == number


@pytest.mark.parametrize("typed", ["1,000", "2,5", "many"])
def test_what_is_not_surely_a_whole_number_is_refused(typed):
    with pytest.raises(ValidationError):
        WholeNumber().clean(typed)


def test_no_threshold_is_a_box_that_a_scroll_wheel_changes():
    assert {field.widget.input_type for field in ThresholdForm.base_fields.values()} == {"text"}
