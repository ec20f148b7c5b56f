"""What a real browser does to what people type."""

import pytest
from playwright.sync_api import expect

from tests.browser.checks import DESKTOP
from tests.browser.test_home import nurse, open_as, patient, ward

__all__ = ["nurse", "open_as", "patient", "ward"]  # Fixtures.


def lose_the_answer(route):
    route.fetch()
    route.abort()


@pytest.mark.usefixtures("workers")
def test_what_a_nurse_types_is_saved_rightly_and_once(open_as, patient, nurse, problems):
    page = open_as(nurse)
    page.set_viewport_size(DESKTOP)
    page.get_by_role("link", name="Ada Example").click()
    for label, typed in (
        ("Temperature, °C", "38,5"),
        ("SpO2, %", "٩٣"),
        ("Pulse, /min", "৮৮"),
        ("RR by", "26"),
    ):
        page.get_by_label(label).click()
        page.keyboard.type(typed)
    page.mouse.wheel(0, 300)
    page.get_by_role("checkbox", name="Blood pressure").check()
    page.route("**/observations/", lose_the_answer, times=1)
    page.get_by_role("button", name="Save observations").click()
    expect(page.locator(".unsent")).to_be_visible()
    problems.clear()
    page.reload()
    page.get_by_role("button", name="Save observations").click()
    expect(page.get_by_text("Observations saved already")).to_be_visible()
    expect(page.locator("#status")).to_contain_text("Emergency")
    saved = patient.observations.get()
    assert (saved.rr, saved.spo2, saved.pulse, saved.temperature_c) == (26, 93, 88, 38.5)
    assert saved.unrecordable == ["systolic_bp"]
