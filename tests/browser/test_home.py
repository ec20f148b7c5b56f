"""A virtual ward's day, on phones and by keyboard alone."""

import re

import pytest
from playwright.sync_api import expect

from monitor.patients.models import Patient, Ward
from tests.browser.checks import PHONE, assert_accessible, assert_fits_phone, sign_in
from tests.browser.test_alerts import LISTEN
from tests.monitor.alerts.bedside import Bedside
from tests.monitor.conftest import nurse, patient, ward

__all__ = ["nurse", "patient", "ward"]  # Fixtures.

PASSWORD = "correct horse battery staple"


@pytest.fixture
def open_as(new_page, live_server, patient):
    Ward.objects.update(emergency_phone="999")
    Patient.objects.update(bed=None, phone="07700 900123")

    def signed_in(user):
        user.set_password(PASSWORD)
        user.save()
        page = new_page(PHONE)
        page.add_init_script(LISTEN)
        page.clock.install()
        sign_in(page, live_server.url, user.username, PASSWORD)
        return page

    return signed_in


def tab_to(target):
    for _ in range(60):
        if target.evaluate("element => element === document.activeElement"):
            return
        target.page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {target}")


def follow(target):
    tab_to(target)
    with target.page.expect_navigation():
        target.page.keyboard.press("Enter")


def keys(page, presses):
    for key in presses.split():
        page.keyboard.press(key)


def looks_right(page):
    assert_accessible(page)
    assert_fits_phone(page)


@pytest.mark.usefixtures("workers")
def test_a_patient_feels_worse_and_a_nurse_hears_rings_records_and_hands_over(open_as, patient, nurse):
    desk, phone = open_as(nurse), open_as(patient.user)
    keys(desk, "Tab")
    follow(phone.get_by_role("link", name="Check in"))
    tab_to(phone.get_by_label("Better"))
    keys(phone, "ArrowDown ArrowDown Tab ArrowDown Tab Space Tab Space Tab 9 4")
    looks_right(phone)
    follow(phone.get_by_role("button", name="Send my check-in"))
    expect(phone.get_by_role("alert")).to_contain_text("Ring your ward now")
    expect(phone.get_by_role("link", name="Ring 020 7946 0123")).to_be_in_viewport()
    looks_right(phone)

    assert desk.evaluate("window.tones") == 0
    desk.clock.fast_forward("00:11")
    row = desk.get_by_role("row", name="Ada Example")
    expect(row).to_contain_text(re.compile("Urgent.*More breathless Feels worse SpO2 94", re.S))
    expect(desk).to_have_title(re.compile("Urgent"))
    assert desk.evaluate("window.tones") > 0
    ring = row.get_by_role("link", name="Ring 07700 900123")
    expect(ring).to_have_attribute("href", "tel:07700900123")
    tab_to(ring)

    follow(row.get_by_role("link", name="Record a call"))
    tab_to(desk.get_by_label("staying at home"))
    keys(desk, "ArrowDown Tab")
    desk.keyboard.type("Wheezy since lunch.")
    looks_right(desk)
    follow(desk.get_by_role("button", name="Save the call"))
    expect(desk.get_by_role("article", name="Patient feels unwell")).to_contain_text("Acknowledged by nina")
    expect(desk.locator("#timeline")).to_contain_text("Wheezy since lunch.")
    follow(desk.get_by_role("link", name="Observation chart"))
    expect(desk.get_by_role("row", name="94–95")).to_contain_text("94P")
    looks_right(desk)

    follow(desk.get_by_role("link", name="Ward board"))
    follow(desk.get_by_role("link", name="Handover sheet"))
    expect(desk.get_by_role("row", name="Ada Example")).to_contain_text("visit arranged. Wheezy since lunch.")
    looks_right(desk)
    phone.clock.fast_forward("00:16")
    expect(phone.get_by_text("Ring your ward now")).to_be_hidden()


def test_warnings_come_at_once_and_a_carer_counts_by_tapping(open_as, patient, nurse):
    page = open_as(patient.user)
    page.get_by_role("link", name="Check in").click()
    page.get_by_role("group", name="chest pain").get_by_label("Yes").check()
    expect(page.get_by_role("link", name="Ring 999")).to_be_visible()

    def count(breaths):
        page.clock.fast_forward(5000)
        page.get_by_role("button", name=re.compile("^Count")).press("Enter")
        for _ in range(breaths):
            page.clock.fast_forward(2000)
            page.keyboard.press("Enter")
        page.clock.fast_forward(60_000 - 2000 * breaths)

    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 600)
    count(14)
    expect(page.get_by_text("The taps stopped early")).to_be_visible()
    expect(page.get_by_label("Breaths in one minute")).to_have_value("")
    count(29)
    expect(page.get_by_label("Breaths in one minute")).to_have_value("29")

    Bedside(patient, nurse, None).upload([33] * 12)
    page.clock.resume()
    page.clock.fast_forward("00:16")
    expect(page.get_by_role("heading", name="Ring your ward now")).to_be_in_viewport()
