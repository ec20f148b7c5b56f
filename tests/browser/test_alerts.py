"""An admin sets up alerting, and a nurse answers what it raises."""

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from monitor.alerts import answers, preview
from monitor.vitals import observations
from monitor.work import runner
from tests.browser.checks import PHONE, assert_accessible, assert_fits_phone, sign_in
from tests.monitor.alerts import servers
from tests.monitor.alerts.bedside import Bedside
from tests.monitor.alerts.courses import MINUTE
from tests.monitor.conftest import admin, nurse, patient, ward

__all__ = ["admin", "nurse", "patient", "ward"]  # Fixtures.

PASSWORD = "correct horse battery"
# Counts the tones that are played. Like a browser that forbids autoplay, it allows none before a click.
LISTEN = """
    window.tones = 0;
    const start = OscillatorNode.prototype.start;
    OscillatorNode.prototype.start = function (at) { window.tones += 1; start.call(this, at); };
    window.AudioContext = class extends AudioContext {
        constructor() { super(); this.suspend(); }
    };
"""


@pytest.fixture
def arrive(page, live_server):
    def as_user(user):
        user.set_password(PASSWORD)
        user.save()
        sign_in(page, live_server.url, user.username, PASSWORD)

    return as_user


def check(page):
    assert_accessible(page)
    assert_fits_phone(page)


def test_an_admin_sets_thresholds_and_a_channel(page, arrive, admin, patient, nurse):
    Bedside(patient, nurse, None).upload([23] * 10)
    arrive(admin)
    page.get_by_role("link", name="Thresholds").click()
    page.get_by_role("link", name="Change Alder Ward").click()
    page.get_by_label("High limit").fill("12")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("must be at least 5 above the low limit (8)")
    page.get_by_label("High limit").fill("22")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Replayed 0 of 1 patient")).to_be_visible()
    runner.run_next(kind=preview.REPLAY)
    expect(page.get_by_role("row", name="High respiratory rate").get_by_role("cell")).to_have_text(["0", "1"])
    check(page)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("row", name="Alder Ward")).to_contain_text("≥ 22")
    check(page)

    page.get_by_role("link", name="Notifications").click()
    page.get_by_role("link", name="Add a channel").click()
    with servers.webhook() as hook:
        page.get_by_label("Name").fill("Ward pager")
        page.get_by_label("Kind").select_option("apprise")
        page.get_by_label("Addresses or URL").fill(hook.url)
        check(page)
        page.get_by_role("button", name="Save").click()
        page.get_by_role("button", name="Send a test").click()
        expect(page.get_by_role("status")).to_contain_text("A test was sent to Ward pager")
    assert len(hook.received) == 1
    check(page)

    page.get_by_role("link", name="Statistics").click()
    expect(page.get_by_role("region", name="Overall")).to_contain_text("Alerts per patient-day")
    check(page)

    observations.record(patient, nurse, rr=21)
    page.get_by_role("link", name="Accuracy").click()
    expect(page.locator(".annotation-text")).to_have_text(["Bias +2.0"])
    check(page)


def test_a_nurse_acknowledges_snoozes_and_resolves(page, arrive, patient, nurse):
    bedside = Bedside(patient, nurse, None)
    bedside.upload([28] * 10)
    page.clock.install()
    arrive(nurse)
    page.get_by_role("link", name="Alerts", exact=True).click()
    high = page.get_by_role("article", name="High respiratory rate")
    expect(high).to_contain_text("25 or more in 10 trusted minutes")
    check(page)

    bedside.upload([7] * 10, timezone.now() - 3000 * MINUTE)
    page.clock.fast_forward("00:16")
    expect(page.get_by_role("article", name="Low respiratory rate")).to_contain_text("Retrospective")

    high.get_by_label("Note").fill("Sat her up")
    bedside.upload([31] * 5, timezone.now())
    page.clock.fast_forward("00:16")
    expect(high).to_contain_text("Up to 31/min")
    page.keyboard.press("Enter")
    expect(high).to_contain_text("Acknowledged by nina")
    high.get_by_text("Snooze", exact=True).click()
    high.get_by_role("button", name="For 1 hour").click()
    expect(high.get_by_label("Note")).to_be_focused()
    page.keyboard.type("Doctor has seen her")
    high.get_by_role("button", name="For 1 hour").click()
    expect(high).to_contain_text("Snoozed until")
    high.get_by_role("link", name="History").click()
    high.get_by_label("Note").fill("Moved to high dependency")
    high.get_by_role("button", name="Resolve").click()
    expect(page.get_by_role("rowheader")).to_have_text(["Raised", "Acknowledged", "Snoozed", "Resolved"])
    expect(page.get_by_role("row", name="Acknowledged")).to_contain_text("Sat her up")
    check(page)


@pytest.mark.parametrize("address", ["/accounts/", "/board/wall/"])
@pytest.mark.usefixtures("workers")
def test_an_urgent_alert_sounds_until_it_is_acknowledged(page, arrive, live_server, patient, nurse, address):
    page.add_init_script(LISTEN)
    page.clock.install()
    arrive(nurse)
    page.goto(live_server.url + address)
    plain_title = page.title()
    muted = page.get_by_role("button", name="The browser has muted the alarm")
    muted.click()
    expect(muted).to_be_hidden()
    assert page.evaluate("tones") == 0

    observations.record(patient, nurse, acvpu="U")
    page.clock.fast_forward(10_000)
    expect(page.get_by_role("banner")).to_contain_text("1 urgent alert Alder Ward, bed A1")
    expect(page).to_have_title(f"(1) Urgent · {plain_title}")
    assert page.evaluate("tones") == 10

    answers.acknowledge(patient.alerts.get(), nurse)
    page.clock.fast_forward(10_000)
    expect(page).to_have_title(plain_title)
    page.clock.fast_forward(30_000)
    assert page.evaluate("tones") == 10


def test_on_a_phone_patients_come_first_and_a_name_stays_over_the_form(page, arrive, patient, nurse):
    page.set_viewport_size(PHONE)
    arrive(nurse)
    name = page.get_by_role("link", name="Ada Example")
    controls = [page.get_by_role("searchbox"), page.get_by_role("link", name="Wall screen")]
    assert name.bounding_box()["y"] < min(control.bounding_box()["y"] for control in controls)
    name.click()
    # What a phone's keyboard leaves of the screen.
    page.set_viewport_size(PHONE | {"height": 320})
    page.get_by_label("Temperature").fill("37")
    expect(page.get_by_role("heading", name="Record observations for Ada Example")).to_be_in_viewport(ratio=1)
